"""The Redis adapter for a graph that we stored, and so need not survey."""

from ..access.backend import Answers, Batch, GraphInfo, Query, Vertex
from ..access.stores import TRUSTED, RedisSource
from ..access.stores.redis.backend import MAX_BATCH, PAGE_SIZE, RedisBackend
from ..access.stores.redis.layouts import LIST as LIST_LAYOUT
from ..access.stores.redis.replies import checked
from ..access.stores.redis.survey import Survey
from ..errors import InvalidRequest
from .lists import INDEX, ISOLATED, LIST, prefix
from .record import StoredGraph


class UploadBackend(RedisBackend):
    def __init__(self, url: str, graph: StoredGraph, some_keys: list[str]) -> None:
        self._graph, self._prefix = graph, prefix(graph.version)
        vertices: dict[str, object] = {"count": graph.vertices, "first": graph.first_id}
        if graph.first_id is None:
            vertices = {"key": self._prefix + INDEX}
        source = {"backend": "redis", "url": url, "key": f"{self._prefix}{LIST}{{v}}"}
        super().__init__(RedisSource.model_validate({**source, "vertices": vertices}), TRUSTED)
        self.describe_requests = 0
        self._survey = Survey(graph.vertices, LIST_LAYOUT, [LIST_LAYOUT], some_keys)
        self._connected = False
        self._sampled: set[Vertex] = set()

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

    async def fetch(self, batch: Batch) -> Answers:
        answers = await super().fetch(batch)
        if self._graph.first_id is None:
            self._sampled.update(answers.vertex)
            keyless = [
                v for v, degree in zip(batch.degree, answers.degree, strict=True) if not degree
            ]
            await self._check_exist([v for v in keyless if v not in self._sampled])
        return answers

    async def _check_exist(self, vertices: list[Vertex]) -> None:
        """A misspelt name has no key, and must not pass for an isolated vertex."""
        if not vertices:
            return
        commands = [("SISMEMBER", self._prefix + ISOLATED, v) for v in vertices]
        replies = checked(commands, await self._router.run(commands, quick=False))
        if 0 in replies:
            raise InvalidRequest(
                f"The graph has no vertex {vertices[replies.index(0)]!r}. Check the id's spelling."
            )
