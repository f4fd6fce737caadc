"""Reads format 1: a Redis list for each vertex with neighbours. Named vertices also have a list
of them all, and a set of the isolated ones."""

from ..access.backend import Answers, Batch, Vertex
from ..access.stores.redis.replies import checked
from .backend import UploadBackend, no_such_vertex
from .record import StoredGraph


class ListsBackend(UploadBackend):
    def __init__(self, url: str, graph: StoredGraph, some_keys: list[str]) -> None:
        super().__init__(url, graph, some_keys)
        self._sampled: set[Vertex] = set()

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
        if not vertices:
            return
        commands = [("SISMEMBER", f"{self._prefix}.isolated", v) for v in vertices]
        replies = checked(commands, await self._router.run(commands, quick=False))
        if 0 in replies:
            raise no_such_vertex(vertices[replies.index(0)])
