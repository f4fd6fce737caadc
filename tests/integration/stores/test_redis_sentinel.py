"""Sources under real Sentinels."""

from contextlib import contextmanager

import pytest

from coverprobe.access.memory import MemoryBackend
from coverprobe.access.stores import Guard, parse_source
from coverprobe.errors import Forbidden, InvalidRequest, StoreError, StoreUnavailable
from coverprobe.mock.generators import power_law
from tests.support.redis_servers import RedisServer, relay, running_sentinel, wait_until
from tests.support.stores import describe, lists_of, put_in_redis, read_lists, redis_source, run_job

GRAPH = power_law(500, 2000)
LISTS = lists_of(GRAPH)


def source(*ports, path="graphs", login="", **fields):
    sentinels = ",".join(f"127.0.0.1:{port}" for port in ports)
    return redis_source(f"redis+sentinel://{login}{sentinels}/{path}", GRAPH.vertices, **fields)


@contextmanager
def replicated():
    """A master with the graph, its replica, and a Sentinel that knows both."""
    with (
        RedisServer("--repl-diskless-sync-delay", "0") as master,
        RedisServer("--replicaof", "127.0.0.1", str(master.port)) as replica,
    ):
        put_in_redis(master.client, LISTS)
        wait_until(lambda: replica.client.dbsize() == master.client.dbsize(), "the replica")
        with running_sentinel(master) as sentinel:

            def knows_replica():
                known = sentinel.client.sentinel_slaves("graphs")
                return known and known[0]["master-link-status"] == "ok"

            wait_until(knows_replica, "the Sentinel to find the replica")
            yield master, replica, sentinel


@pytest.fixture
def sentinel(redis_server):
    put_in_redis(redis_server.client, LISTS)
    with running_sentinel(redis_server) as sentinel:
        yield sentinel


@pytest.mark.parametrize("loss", [RedisServer.kill, RedisServer.freeze])
def test_a_failover_in_mid_job_is_followed(loss):
    with replicated() as (master, replica, sentinel):
        job = run_job(
            source(sentinel.port, timeout=0.5),
            after_round=lambda number: number == 3 and loss(master),
        )
        assert job.result == run_job(MemoryBackend(GRAPH)).result
        assert job.cost.queries == len(job.log)
        assert replica.client.info("replication")["role"] == "master"
        assert replica.calls("llen") > 0


def test_a_new_master_beyond_the_allowed_hosts_is_not_contacted():
    with replicated() as (master, replica, sentinel):
        guard = Guard([f"127.0.0.1:{server.port}" for server in (sentinel, master)])
        with pytest.raises(Forbidden, match=f"127.0.0.1:{replica.port}"):
            run_job(source(sentinel.port), guard, after_round=lambda _: master.kill())
        assert replica.calls("type") == 0


def test_every_sentinel_and_the_master_must_be_allowed(sentinel, redis_server):
    only_sentinel = Guard([f"127.0.0.1:{sentinel.port}"])
    for ports in [sentinel.port], [sentinel.port, redis_server.port]:
        with pytest.raises(Forbidden, match=f"127.0.0.1:{redis_server.port}"):
            describe(source(*ports), only_sentinel)
    with pytest.raises(Forbidden, match="own store"):
        describe(source(sentinel.port), Guard(own_stores=[redis_server.url]))
    assert redis_server.calls("type") == 0


def test_sentinels_that_are_down_or_hung_are_passed_over(sentinel, redis_server):
    with running_sentinel(redis_server) as hung, running_sentinel(redis_server) as down:
        hung.freeze()
        down.kill()
        assert read_lists(source(down.port, hung.port, sentinel.port, timeout=1)) == LISTS


def test_the_master_and_the_sentinels_have_logins_of_their_own():
    with RedisServer(password="one") as master, running_sentinel(master, "two") as sentinel:
        put_in_redis(master.client, LISTS)
        master.client.swapdb(0, 2)
        right = source(sentinel.port, login=":one@", path="graphs/2?sentinel_password=two")
        assert read_lists(right) == LISTS
        assert not any(secret in str(parse_source(right).redacted()) for secret in ("one", "two"))
        with pytest.raises(StoreError, match=r"refused the login.*sentinel_password"):
            describe(source(sentinel.port, login=":one@"))
        with pytest.raises(StoreError, match="master 'graphs' wants a password"):
            describe(source(sentinel.port, path="graphs?sentinel_password=two"))


def test_a_sentinel_that_tls_does_not_trust_is_named(sentinel, certificates):
    with relay(sentinel.port, certificates.server_context()) as port:
        secure = source(port)
        secure["url"] = secure["url"].replace("redis", "rediss")
        with pytest.raises(StoreError, match=r"not trusted.*ca_certificate"):
            describe(secure)


def test_a_wrong_name_and_a_wrong_kind_of_url_are_named(sentinel):
    with pytest.raises(StoreUnavailable, match="names a master 'grafs'"):
        describe(source(sentinel.port, path="grafs"))
    with pytest.raises(StoreError, match=r"redis\+sentinel://"):
        describe(redis_source(sentinel.url, 1))
    with pytest.raises(InvalidRequest, match="MASTER"):
        parse_source(source(sentinel.port, path=""))


def test_two_masters_under_the_same_sentinels_are_two_graphs():
    one, same, other = source(1, 2), source(2, 1, login=":pw@"), source(1, 2, path="other")
    assert parse_source(one).identity() == parse_source(same).identity()
    assert parse_source(one).identity() != parse_source(other).identity()
