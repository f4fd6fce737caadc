"""What the adapters for stored graphs share: we stored them, and so need not survey them."""

from ..access.backend import GraphInfo, Query, Vertex
from ..access.stores import TRUSTED, RedisSource
from ..access.stores.redis.backend import MAX_BATCH, PAGE_SIZE, RedisBackend
from ..access.stores.redis.layouts import LIST
from ..access.stores.redis.survey import Survey
from ..errors import InvalidRequest
from .layout import prefix
from .record import StoredGraph


class UploadBackend(RedisBackend):
    def __init__(self, url: str, graph: StoredGraph, some_keys: list[str]) -> None:
        self._graph, self._prefix = graph, prefix(graph.version)
        vertices: dict[str, object] = {"count": graph.vertices, "first": graph.first_id}
        if graph.first_id is None:
            vertices = {"key": f"{self._prefix}.index"}
        source = {"backend": "redis", "url": url, "key": f"{self._prefix}:{{v}}"}
        super().__init__(RedisSource.model_validate({**source, "vertices": vertices}), TRUSTED)
        self.describe_requests = 0
        self._survey = Survey(graph.vertices, LIST, [LIST], some_keys)
        self._connected = False

    async def describe(self) -> GraphInfo:
        if not self._connected:
            await self._router.look([])  # logs in and finds a cluster's nodes, but reads no key
            self._router.witnesses, self._connected = self._survey.keys, True
        graph = self._graph
        queries: tuple[Query, ...] = ("degree", "neighbor", "list", "pair")
        return GraphInfo(
            graph.vertices,
            (*queries, "vertex") if graph.first_id is None else queries,
            first=graph.first_id or 0,
            max_batch=MAX_BATCH,
            page_size=PAGE_SIZE,
            edges=graph.edges,
            max_degree=graph.max_degree,
            version=graph.version,
            at_hand=True,
            rows=graph.rule is not None,
        )


def no_such_vertex(name: Vertex) -> InvalidRequest:
    """A misspelt name must not pass for an isolated vertex."""
    return InvalidRequest(f"The graph has no vertex {name!r}. Check the id's spelling.")
