"""The adapter for servers of the neighbour-query protocol, with or without its batch route."""

from typing import Any

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from ....errors import StoreError
from ...backend import Answers, Batch, GraphBackend, GraphInfo, Query
from ..guard import Guard
from ..sources import HttpSource
from .client import Client
from .template import escape

_QUERIES: tuple[Query, ...] = ("degree", "neighbor", "pair")


class _Graph(BaseModel):
    """The reply to `GET /graph`. Fields and queries that we do not know are passed over."""

    model_config = ConfigDict(strict=True)

    vertices: int = Field(ge=0, lt=2**53)
    edges: int | None = Field(default=None, ge=0)
    max_degree: int | None = Field(default=None, ge=0)
    version: str | int | float | None = None
    max_batch: int | None = Field(default=None, ge=1)
    queries: list[str] | None = None


class ProtocolBackend(GraphBackend):
    def __init__(self, source: HttpSource, guard: Guard) -> None:
        self.concurrency = source.concurrency
        self.requests_per_second = source.requests_per_second
        self._source, self._client = source, Client(source, guard)
        self._batches = False

    async def describe(self) -> GraphInfo:
        reply = await self._client.ask(self._client.urls.route("/graph"), "GET /graph")
        try:
            graph = _Graph.model_validate(reply.body)
        except ValidationError as error:
            field = (*error.errors()[0]["loc"], "vertices")[0]
            raise self._malformed("GET /graph", str(field)) from None
        self._batches = graph.max_batch is not None
        offered = _QUERIES[:2] if graph.queries is None else graph.queries
        return GraphInfo(
            graph.vertices,
            self._source.narrow(query for query in _QUERIES if query in offered),
            max_batch=min(graph.max_batch or 1, self._source.max_batch or 100_000),
            edges=graph.edges,
            max_degree=graph.max_degree,
            version=None if graph.version is None else str(graph.version),
        )

    async def fetch(self, batch: Batch) -> Answers:
        if self._batches:
            return await self._post(batch)
        return Answers(
            degree=[
                await self._get(f"/vertices/{escape(v)}/degree", "degree") for v in batch.degree
            ],
            neighbors=[
                await self._get(f"/vertices/{escape(v)}/neighbors?{offset=}&{limit=}", "neighbors")
                for v, offset, limit in batch.neighbors
            ],
            pair=[
                await self._get(f"/edges/{escape(u)}/{escape(v)}", "edge") for u, v in batch.pair
            ],
        )

    async def close(self) -> None:
        await self._client.close()

    async def _post(self, batch: Batch) -> Answers:
        kinds = {"degree": batch.degree, "neighbors": batch.neighbors, "pair": batch.pair}
        asked = {kind: probes for kind, probes in kinds.items() if probes}
        reply = await self._client.ask(self._client.urls.route("/batch"), "POST /batch", asked)
        for kind in asked:
            if not (isinstance(reply.body, dict) and isinstance(reply.body.get(kind), list)):
                raise self._malformed("POST /batch", kind)
        return Answers(**{kind: reply.body[kind] for kind in asked})

    async def _get(self, target: str, field: str) -> Any:
        reply = await self._client.ask(self._client.urls.route(target), f"GET {target}")
        if not (isinstance(reply.body, dict) and field in reply.body):
            raise self._malformed(f"GET {target}", field)
        return reply.body[field]

    def _malformed(self, what: str, field: str) -> StoreError:
        return StoreError(
            f"{self._client.name} answered {what} without a valid `{field}`. It must speak the "
            "neighbour-query protocol; for any other API, give the source a `mapping`."
        )
