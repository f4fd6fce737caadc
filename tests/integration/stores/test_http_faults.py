"""No fault of an HTTP store turns into a wrong number."""

import asyncio
import gzip
import itertools
import socket
import time

import pytest
from aiohttp import web

from coverprobe.access.backend import Batch
from coverprobe.access.cost import Budget
from coverprobe.access.memory import Copies, MemoryBackend
from coverprobe.access.reader import Reader
from coverprobe.errors import StoreError, StoreUnavailable
from coverprobe.mock.behaviour import Behaviour
from coverprobe.mock.generators import power_law
from coverprobe.mock.server import MockServer
from tests.support.redis_servers import relay
from tests.support.stores import backend_for, describe, run_job

GRAPH = power_law(300, 600)
PASSING = ("timeout", "reset", "server-error", "truncated", "rate-limit", "quota")


@pytest.fixture(scope="module")
def expected():
    return run_job(MemoryBackend(GRAPH))


@pytest.fixture
def replying(http_server):
    """A source whose server gives the same reply to everything."""

    def start(**response):
        async def reply(request):
            return web.Response(**response)

        return {"backend": "http", "url": http_server(reply)}

    return start


def test_with_a_fifth_of_all_requests_failing_the_result_is_the_same(mock_server, expected):
    mock = mock_server(GRAPH, faults=PASSING, fault_rate=0.2, max_batch=4)
    job = run_job(mock.source | {"timeout": 0.3})
    assert job.result == expected.result
    assert job.cost.queries == len(job.log) == expected.cost.queries
    assert mock.counts()["faults"].keys() == set(PASSING)


def test_every_retry_is_counted_and_no_query_is_paid_twice(mock_server, expected):
    mock = mock_server(GRAPH, faults=PASSING[1:], max_batch=0)
    job = run_job(mock.source | {"concurrency": 128})
    counts = mock.counts()
    assert job.result == expected.result
    assert (job.cost.requests, job.cost.queries) == (counts["requests"], counts["queries"])
    assert counts["repeats"] == 0


@pytest.mark.parametrize("fault", PASSING)
def test_a_fault_that_may_pass_is_worth_another_try(mock_server, fault):
    mock = mock_server(GRAPH, faults=(fault,), fault_rate=1, retry_after=30)
    with pytest.raises(StoreUnavailable) as failure:
        describe(mock.source | {"timeout": 0.3})
    if fault in ("rate-limit", "quota"):
        assert failure.value.retry_after == pytest.approx(30, abs=5)


def test_retries_stay_within_the_budget(mock_server):
    mock = mock_server(GRAPH, faults=PASSING[1:], fault_rate=0.4, max_batch=10)
    job = run_job(mock.source, budget=Budget(requests=40))
    assert job.result.stopped_by == "budget"
    assert mock.counts()["requests"] == job.cost.requests <= 40


def test_a_limit_that_is_only_in_the_body_is_outlasted(http_server, expected):
    mock, numbers = MockServer(Copies(GRAPH), Behaviour()), itertools.count()

    async def limited(request):
        if next(numbers) % 3 == 0:
            return web.json_response({"message": "API rate limit exceeded"}, status=403)
        return await mock.handle(request)

    assert run_job({"backend": "http", "url": http_server(limited)}).result == expected.result


def test_requests_that_were_refused_together_come_back_apart_and_not_early(http_server):
    mock, refused, waits = MockServer(Copies(GRAPH), Behaviour(max_batch=0)), {}, []

    async def limited(request):
        if request.path in refused:
            waits.append(time.monotonic() - refused[request.path])
        elif request.path.endswith("degree"):
            refused[request.path] = time.monotonic()
            return web.Response(status=429, headers={"Retry-After": "1"})
        return await mock.handle(request)

    async def read_degrees():
        async with backend_for({"backend": "http", "url": http_server(limited)}) as backend:
            await Reader(backend).read(Batch(degree=list(range(30))))

    asyncio.run(read_degrees())
    assert len(waits) == 30
    assert min(waits) >= 1
    assert max(waits) - min(waits) > 0.1  # of the 0.25 s over which they are drawn


def test_a_batch_that_is_too_large_is_split(mock_server, expected):
    mock = mock_server(GRAPH, reject_above=9)
    job = run_job(mock.source)
    assert job.result == expected.result
    assert job.cost.requests == mock.counts()["requests"] > expected.cost.requests
    assert job.cost.queries == mock.counts()["queries"] == expected.cost.queries


@pytest.mark.parametrize("max_batch", [10_000, 0], ids=["batch", "single"])
@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ("not-json", "not JSON"),
        ("oversized", "oversized"),
        ("wrong-length", "answers to|without a valid"),
        ("wrong-type", "as the degree|in place of"),
        ("out-of-range", "out of range"),
        ("negative-degree", "negative degree"),
        ("inflated-degree", "exceeds its list"),
        ("new-version", "graph changed"),
    ],
)
def test_a_reply_that_cannot_be_right_fails_the_job(mock_server, fault, cause, max_batch):
    mock = mock_server(GRAPH, faults=(fault,), fault_rate=1, max_batch=max_batch)
    with pytest.raises(StoreError, match=cause) as failure:
        run_job(mock.source, epsilon=0.4)
    assert not isinstance(failure.value, StoreUnavailable)


@pytest.mark.parametrize(
    ("response", "cause"),
    [
        ({"text": "[]"}, "valid `vertices`"),
        ({"text": '{"vertices": "12"}'}, "valid `vertices`"),
        ({"text": '{"vertices": 12, "max_batch": -1}'}, "valid `max_batch`"),
        ({"text": '{"vertices": 1'}, "cut short"),
        ({"status": 404}, "404.*needs a `mapping`"),
        ({"status": 403}, "403.*credentials"),
        ({"status": 302, "headers": {"Location": "ftp://127.0.0.1/"}}, "not an HTTP URL"),
    ],
)
def test_a_server_that_does_not_speak_the_protocol_is_named(replying, response, cause):
    with pytest.raises(StoreError, match=cause):
        describe(replying(**response))


def test_a_reply_is_limited_after_unpacking(replying):
    bomb = gzip.compress(b" " * 2**20) * 70
    with pytest.raises(StoreError, match="oversized"):
        describe(replying(body=bomb, headers={"Content-Encoding": "gzip"}))


def test_a_closed_port_is_named():
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{unused.getsockname()[1]}"
        with pytest.raises(StoreUnavailable, match=f"{address} cannot be reached"):
            describe({"backend": "http", "url": f"http://{address}"})


def test_headers_are_sent_and_never_shown(mock_server):
    mock = mock_server(GRAPH, token="sesame")
    assert describe(mock.source | {"headers": {"authorization": "Bearer sesame"}})
    url = mock.url.replace("//", "//me:hunter2@") + "?key=hunter2"
    with pytest.raises(StoreError, match=r"401.*credentials") as refusal:
        describe({"backend": "http", "url": url, "headers": {"X-Key": "hunter2"}})
    assert "hunter2" not in str(refusal.value)


def test_tls_trusts_the_given_authority_and_no_other(mock_server, certificates):
    plain = int(mock_server(GRAPH).url.rpartition(":")[2])
    with relay(plain, certificates.server_context()) as port:
        source = {"backend": "http", "url": f"https://127.0.0.1:{port}"}
        assert describe(source | {"ca_certificate": certificates.ca}).vertices == GRAPH.vertices
        with pytest.raises(StoreError, match=r"not trusted.*ca_certificate"):
            describe(source)


def test_concurrency_and_rate_are_capped(http_server):
    mock, in_flight, peaks = MockServer(Copies(GRAPH), Behaviour(max_batch=0)), set(), []

    async def watch(request):
        in_flight.add(id(request))
        peaks.append(len(in_flight))
        await asyncio.sleep(0.01)
        in_flight.remove(id(request))
        return await mock.handle(request)

    source = {"backend": "http", "url": http_server(watch)}
    run_job(source | {"concurrency": 3}, epsilon=0.5, budget=Budget(requests=60))
    assert max(peaks) == 3
    started = time.monotonic()
    job = run_job(source | {"requests_per_second": 100}, epsilon=0.5, budget=Budget(requests=60))
    assert time.monotonic() - started >= (job.cost.requests - 1) / 100 > 0.1
