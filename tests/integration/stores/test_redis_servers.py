"""Scripts and pipelines, logins, TLS and restarts."""

import socket
import threading

import pytest

from coverprobe.access.memory import MemoryBackend
from coverprobe.access.stores import TRUSTED
from coverprobe.errors import StoreError, StoreUnavailable
from coverprobe.mock.generators import power_law
from tests.support.redis_servers import RedisServer
from tests.support.stores import describe, lists_of, put_in_redis, read_lists, redis_source, run_job

GRAPH = power_law(2000, 8000)
LISTS = lists_of(GRAPH)


@pytest.fixture
def server(redis_server):
    put_in_redis(redis_server.client, LISTS)
    return redis_server


@pytest.fixture(scope="module")
def expected():
    return run_job(MemoryBackend(GRAPH)).result


def source(url, **fields):
    return redis_source(url, GRAPH.vertices, **fields)


def test_each_request_is_one_read_only_script_call(server, expected):
    job = run_job(source(server.url, queries=["degree", "neighbor"]))
    assert job.result == expected
    assert job.cost.requests == server.calls("eval_ro")
    assert job.cost.by_kind.degree == server.calls("llen")


def test_a_user_who_may_only_read_gets_pipelines(server, expected):
    assert run_job(source(server.add_user("~adj:*", "+@read"))).result == expected
    assert server.calls("eval_ro") == 0


def test_scripts_that_are_forbidden_in_mid_job_give_way_to_pipelines(server, expected):
    url = server.add_user("~adj:*", "+@read", "+eval_ro")
    user = url.removeprefix("redis://").partition(":")[0]

    def forbid(_):
        server.client.execute_command("ACL", "SETUSER", user, "-eval_ro")

    job = run_job(source(url), after_round=forbid)
    assert job.result == expected
    assert job.cost.requests == run_job(source(server.url)).cost.requests + 1


def test_a_user_who_may_not_read_the_keys_is_told_what_to_grant(server):
    with pytest.raises(StoreError, match=r"may not run TYPE on 'adj:0'.*\+@read"):
        describe(source(server.add_user("~other:*", "+@read")))


def test_a_named_type_spares_a_user_the_right_to_look(server):
    url = server.add_user("~adj:*", "+llen", "+lrange")
    assert read_lists(source(url, type="list")) == LISTS


def test_a_password_is_needed_checked_and_never_shown():
    with RedisServer(password="sesame") as server:
        server.client.config_set("requirepass", "p@ss/word")
        address = f"127.0.0.1:{server.port}"
        assert describe(source(f"redis://:p%40ss%2Fword@{address}")).vertices == GRAPH.vertices
        with pytest.raises(StoreError, match="wants a password"):
            describe(source(f"redis://{address}"))
        with pytest.raises(StoreError, match="refused the user name or password") as refusal:
            describe(source(f"redis://:hunter2@{address}"))
        assert "hunter2" not in str(refusal.value)


def test_tls_trusts_the_given_authority_and_no_other(server, redis_tls_url, certificates):
    assert read_lists(source(redis_tls_url, ca_certificate=certificates.ca)) == LISTS
    assert describe(source(f"{redis_tls_url}?ssl_ca_certs={certificates.ca_file}"), TRUSTED)
    assert describe(source(f"{redis_tls_url}?ssl_cert_reqs=none"))
    with pytest.raises(StoreError, match=r"not trusted.*ca_certificate"):
        describe(source(redis_tls_url))
    with pytest.raises(StoreUnavailable, match="rediss://"):
        describe(source(redis_tls_url.replace("rediss", "redis"), timeout=1))


def test_a_restart_in_mid_job_is_survived(expected):
    with RedisServer() as server:
        put_in_redis(server.client, LISTS)
        server.client.save()
        comeback = threading.Timer(0.1, server.start)

        def restart(round_number):
            if round_number == 3:
                server.kill()
                comeback.start()

        job = run_job(source(server.url), after_round=restart)
        comeback.join()
        assert job.result == expected
        assert job.cost.queries == len(job.log)
        assert job.cost.requests > run_job(source(server.url)).cost.requests


def test_a_server_that_loses_its_data_fails_the_job(server):
    with pytest.raises(StoreError, match="has vanished"):
        run_job(source(server.url), after_round=lambda _: server.client.flushall())


def test_a_closed_port_and_a_silent_one_are_told_apart():
    with socket.socket() as listener:
        listener.bind(("127.0.0.1", 0))
        url = f"redis://127.0.0.1:{listener.getsockname()[1]}"
        with pytest.raises(StoreUnavailable, match="cannot be reached"):
            describe(source(url))
        listener.listen()
        with pytest.raises(StoreUnavailable, match=r"did not answer within 0\.1 s"):
            describe(source(url, timeout=0.1))


def test_a_web_server_is_not_taken_for_redis(mock_server):
    with pytest.raises(StoreError, match="does not speak the Redis protocol"):
        describe(source(mock_server(GRAPH).url.replace("http", "redis")))
