"""A server of the neighbour-query protocol. A single query is answered as a batch of one."""

import asyncio
import random
import re
import socket
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import Annotated, Any

import orjson
from aiohttp import web
from pydantic import Field, StrictInt, TypeAdapter, ValidationError, with_config
from typing_extensions import TypedDict

from ..access.memory import Copies
from ..access.stores.guard import host_and_port
from ..errors import InvalidRequest
from .behaviour import Behaviour, Fault
from .faults import falsify, misdeliver
from .tally import Tally

_Number = Annotated[StrictInt, Field(ge=0, lt=2**53)]


@with_config(extra="forbid")
class _Probes(TypedDict, total=False):
    degree: list[_Number]
    neighbors: list[tuple[_Number, _Number, _Number]]
    pair: list[tuple[_Number, _Number]]


_PROBES = TypeAdapter(_Probes)
_VERTEX_ROUTE = re.compile(r"/vertices/([0-9]{1,16})/(degree|neighbors)")
_EDGE_ROUTE = re.compile(r"/edges/([0-9]{1,16})/([0-9]{1,16})")
_MAX_BODY_BYTES = 64 * 2**20


class _Refusal(Exception):
    def __init__(self, status: int, detail: str) -> None:
        self.status, self.detail = status, detail


class MockServer:
    def __init__(self, graph: Copies, behaviour: Behaviour) -> None:
        self.tally = Tally()
        self._graph, self._behaviour = graph, behaviour
        self._random = random.Random(behaviour.seed)
        self._version = 1

    async def handle(self, request: web.BaseRequest) -> web.StreamResponse:
        try:
            if request.path == "/stats":
                return self._stats(request)
            self.tally.requests += 1
            return await self._serve(request)
        except _Refusal as refusal:
            return _json({"status": refusal.status, "detail": refusal.detail}, refusal.status)

    def _stats(self, request: web.BaseRequest) -> web.Response:
        if request.method == "DELETE":
            self.tally, self._random = Tally(), random.Random(self._behaviour.seed)
        return _json(self.tally.report())

    async def _serve(self, request: web.BaseRequest) -> web.StreamResponse:
        behaviour = self._behaviour
        if behaviour.latency:
            await asyncio.sleep(behaviour.latency)
        if behaviour.token and request.headers.get("Authorization") != f"Bearer {behaviour.token}":
            raise _Refusal(401, "Send the header Authorization: Bearer TOKEN.")
        fault = self._draw_fault()
        if (
            fault
            and (instead := await misdeliver(fault, request, behaviour.retry_after)) is not None
        ):
            return instead
        if fault is Fault.NEW_VERSION:
            self._version += 1
        if (request.method, request.path) == ("GET", "/graph"):
            return _json(self._description())
        if (request.method, request.path) == ("POST", "/batch") and behaviour.max_batch:
            return _json(self._answer(self._batch(await request.read()), fault))
        answers = self._answer(_single(request), fault)
        return _json({"edge" if kind == "pair" else kind: a[0] for kind, a in answers.items() if a})

    def _draw_fault(self) -> Fault | None:
        faults = self._behaviour.faults
        if not faults or self._random.random() >= self._behaviour.fault_rate:
            return None
        fault = Fault(self._random.choice(faults))
        self.tally.faults[fault.value] += 1
        return fault

    def _description(self) -> dict[str, Any]:
        graph, behaviour = self._graph, self._behaviour
        return {
            "vertices": graph.vertices,
            "edges": graph.edges,
            "max_degree": graph.max_degree,
            "version": str(self._version),
            "queries": behaviour.queries,
            **({"max_batch": behaviour.max_batch} if behaviour.max_batch else {}),
        }

    def _batch(self, body: bytes) -> dict[str, Any]:
        try:
            probes: dict[str, Any] = dict(_PROBES.validate_json(body))
        except ValidationError as error:
            fault = error.errors()[0]
            raise _Refusal(400, f"At {list(fault['loc'])}: {fault['msg']}.") from error
        limit = min(filter(None, (self._behaviour.max_batch, self._behaviour.reject_above)))
        if sum(map(len, probes.values())) > limit:
            raise _Refusal(413, f"Send at most {limit} items in a batch.")
        return probes

    def _answer(self, probes: dict[str, Any], fault: Fault | None) -> dict[str, list[Any]]:
        answers = {kind: self._look_up(kind, asked) for kind, asked in probes.items()}
        self.tally.count(probes, answers)
        if fault:
            falsify(fault, answers, self._graph.vertices)
        return answers

    def _look_up(self, kind: str, probes: list[Any]) -> list[Any]:
        graph, queries = self._graph, self._behaviour.queries
        if probes and kind.removesuffix("s") not in queries:
            raise _Refusal(400, f"This server answers only these queries: {', '.join(queries)}.")
        if kind == "degree":
            self._require(max(probes, default=-1))
            return list(map(graph.degree, probes))
        if kind == "pair":
            self._require(max(map(max, probes), default=-1))
            return [graph.adjacent(u, v) for u, v in probes]
        self._require(max((v for v, _, _ in probes), default=-1))
        page = self._behaviour.page_size or graph.max_degree
        return [graph.neighbors(v, offset, min(limit, page)) for v, offset, limit in probes]

    def _require(self, v: int) -> None:
        if v >= self._graph.vertices:
            raise _Refusal(404, f"There is no vertex {v}; ids are below {self._graph.vertices}.")


@asynccontextmanager
async def listening(handler: Any, host: str, port: int) -> AsyncIterator[str]:
    """Serve an aiohttp handler, such as `MockServer.handle`, and yield its URL."""
    application = web.Application(client_max_size=_MAX_BODY_BYTES)
    application.router.add_route("*", "/{path:.*}", handler)
    runner = web.AppRunner(
        application, access_log=None, handler_cancellation=True, shutdown_timeout=0.1
    )
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        listener = socket.create_server((host, port), family=family)
    except OSError as error:
        raise InvalidRequest(
            f"Cannot listen on {host_and_port(host, port)}: {error.strerror}. Try another --port."
        ) from error
    await runner.setup()
    try:
        await web.SockSite(runner, listener, backlog=1024).start()
        yield f"http://{host_and_port(host, listener.getsockname()[1])}"
    finally:
        await runner.cleanup()


def _single(request: web.BaseRequest) -> dict[str, Any]:
    if request.method == "GET" and (edge := _EDGE_ROUTE.fullmatch(request.path)):
        return {"pair": [(int(edge[1]), int(edge[2]))]}
    if request.method != "GET" or not (route := _VERTEX_ROUTE.fullmatch(request.path)):
        raise _Refusal(404, "There is no such route. Start with GET /graph.")
    if route[2] == "degree":
        return {"degree": [int(route[1])]}
    window = request.query.get("offset", "0"), request.query.get("limit", "100")
    if not all(number.isdecimal() and len(number) <= 16 for number in window):
        raise _Refusal(400, "offset and limit must be whole numbers.")
    return {"neighbors": [(int(route[1]), *map(int, window))]}


def _json(content: object, status: int = 200) -> web.Response:
    return web.Response(body=orjson.dumps(content), status=status, content_type="application/json")
