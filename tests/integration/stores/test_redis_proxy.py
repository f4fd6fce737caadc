"""Sources behind twemproxy, which spreads keys over servers and hangs up at commands it lacks."""

import threading

import pytest
import redis

from coverprobe.access.memory import MemoryBackend
from coverprobe.access.stores import Guard
from coverprobe.errors import Forbidden, StoreError, StoreUnavailable
from coverprobe.mock.generators import power_law
from tests.support.redis_servers import RedisServer, twemproxy
from tests.support.stores import (
    awkward_graph,
    describe,
    lists_of,
    put_in_redis,
    read_lists,
    redis_source,
    run_job,
)

GRAPH = power_law(500, 2000)
LISTS = lists_of(GRAPH)


@pytest.fixture(scope="module")
def expected():
    return run_job(MemoryBackend(GRAPH)).result


@pytest.fixture
def shards():
    with RedisServer() as first, RedisServer() as second:
        yield first, second


def filled(url, lists=LISTS, **how):
    with redis.Redis.from_url(url, protocol=2, driver_info=None) as client:
        put_in_redis(client, lists, **how)
    return redis_source(url, GRAPH.vertices)


@pytest.mark.parametrize("kind", ["list", "zset", "set"])
def test_a_job_through_the_proxy_gives_the_same_result(shards, expected, kind):
    with twemproxy(shards) as url:
        source = filled(url, kind=kind)
        assert all(shard.client.dbsize() for shard in shards)
        assert run_job(source).result == expected


def test_named_vertices_and_a_password_work(shards):
    for shard in shards:
        shard.client.config_set("requirepass", "sesame")
    lists = lists_of(awkward_graph())
    with twemproxy(shards, redis_auth="sesame") as url:
        source = filled(url.replace("//", "//:sesame@"), lists) | {"vertices": {"key": "users"}}
        filled(source["url"], {"users": list(lists)}, template="{v}", kind="set")
        assert read_lists(source) == lists
        with pytest.raises(StoreError, match="wants a password"):
            describe(source | {"url": url})
        with pytest.raises(StoreError, match="refused the user name or password"):
            describe(source | {"url": url.replace("//", "//:wrong@")})
        with pytest.raises(StoreUnavailable, match="neither a user name nor a database"):
            describe(source | {"url": source["url"] + "/3"})


def test_a_restart_of_a_server_behind_it_is_survived(shards, expected):
    comeback = threading.Timer(0.1, shards[1].start)

    def restart(round_number):
        if round_number == 2:
            shards[1].client.save()
            shards[1].kill()
            comeback.start()

    with twemproxy(shards) as url:
        job = run_job(filled(url), after_round=restart)
    comeback.join()
    assert job.result == expected


@pytest.mark.parametrize("lost", [0, 1])
def test_a_server_that_the_proxy_drops_does_not_pass_for_isolated_vertices(shards, lost):
    ejecting = {"auto_eject_hosts": True, "server_failure_limit": 1}
    with twemproxy(shards, **ejecting) as url, pytest.raises(StoreError, match="has vanished"):
        run_job(filled(url), after_round=lambda _: shards[lost].kill())


def test_the_services_own_store_is_known_behind_it(shards, redis_server, expected):
    with twemproxy(shards) as url:
        source = filled(url)
        for shard in shards:
            with pytest.raises(Forbidden, match="own store"):
                describe(source, Guard(own_stores=[shard.url]))
        assert [shard.calls("type") for shard in shards] == [0, 0]
        assert run_job(source, Guard(own_stores=[redis_server.url])).result == expected
