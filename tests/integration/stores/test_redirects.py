"""Redirects, by what each status promises."""

import itertools
import json

import pytest
from aiohttp import web

from coverprobe.access.cost import Budget
from coverprobe.access.memory import Copies, MemoryBackend
from coverprobe.errors import StoreError
from coverprobe.mock.behaviour import Behaviour
from coverprobe.mock.generators import power_law
from coverprobe.mock.server import MockServer
from tests.support.stores import lists_of, run_job

GRAPH = power_law(100, 200)
LISTS = lists_of(GRAPH)


@pytest.fixture(scope="module")
def expected():
    return run_job(MemoryBackend(GRAPH)).result


def redirect(status, target):
    return web.Response(status=status, headers={"Location": target})


class Front:
    """The protocol with small batches, so that several are under way at once, behind `divert`."""

    def __init__(self, http_server, divert):
        self._mock, self._divert = MockServer(Copies(GRAPH), Behaviour(max_batch=5)), divert
        self.requests, self.source = 0, {"backend": "http", "url": http_server(self._handle)}

    async def _handle(self, request):
        self.requests += 1
        diverted = await self._divert(request)
        return await self._mock.handle(request) if diverted is None else diverted


@pytest.mark.parametrize("status", [302, 307])
@pytest.mark.parametrize("outage", [0, 7], ids=["steady", "failing"])
def test_a_temporary_target_is_used_once(http_server, expected, status, outage):
    numbers, unused = itertools.count(1), set()

    async def by_ticket(request):
        if "ticket" not in request.query:
            unused.add(ticket := next(numbers))
            return redirect(status, f"{request.path}?ticket={ticket}")
        if (ticket := int(request.query["ticket"])) not in unused:
            return web.Response(status=410)
        unused.remove(ticket)
        return web.Response(status=503) if outage and ticket % outage == 0 else None

    front = Front(http_server, by_ticket)
    job = run_job(front.source)
    assert (job.result, job.cost.requests, unused) == (expected, front.requests, set())


def test_a_303_turns_a_post_into_a_get_of_its_own_answer(http_server, expected):
    answers = {}

    async def see_other(request):
        if request.path == "/batch":
            asked = await request.json()
            answers[path := f"/answers/{len(answers)}"] = {
                "degree": [len(LISTS[v]) for v in asked.get("degree", [])],
                "neighbors": [LISTS[v][at : at + n] for v, at, n in asked.get("neighbors", [])],
            }
            return redirect(303, path)
        if request.path in answers:
            plain = request.method == "GET" and "Content-Type" not in request.headers
            return web.Response(
                text=json.dumps(answers[request.path]), status=200 if plain else 405
            )
        return None

    assert run_job(Front(http_server, see_other).source).result == expected


@pytest.mark.parametrize("status", [301, 308])
def test_a_permanent_target_is_remembered_and_may_move_again_and_again(
    http_server, expected, status
):
    served = 0

    async def moving(request):
        nonlocal served
        if request.query.get("home") != str(served // 4):
            return redirect(status, f"{request.path}?home={served // 4}")
        served += 1
        return None

    front = Front(http_server, moving)
    assert run_job(front.source | {"concurrency": 1}).result == expected
    assert served // 4 > 5
    assert front.requests <= served + served // 4 + 3


def chain(length, status):
    async def divert(request):
        hop = int(request.query.get("hop", 0))
        return redirect(status, f"{request.path}?hop={hop + 1}") if hop < length else None

    return divert


@pytest.mark.parametrize("status", [307, 308])
def test_one_chain_may_have_five_redirects_and_no_more(http_server, expected, status):
    assert run_job(Front(http_server, chain(5, status)).source).result == expected
    with pytest.raises(StoreError, match="without end"):
        run_job(Front(http_server, chain(6, status)).source)


def test_redirects_stay_within_the_budget(http_server):
    front = Front(http_server, chain(2, 307))
    job = run_job(front.source, budget=Budget(requests=30))
    assert (job.result.stopped_by, job.cost.requests) == ("budget", front.requests)
    assert front.requests <= 30
