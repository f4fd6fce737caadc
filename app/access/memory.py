"""A graph held in this process, alone or as many disjoint copies."""

from bisect import bisect_left

import numpy as np

from ..errors import InvalidRequest
from .adjacency import Adjacency
from .backend import Answers, Batch, GraphBackend, GraphInfo, Query, Vertex


class Copies:
    """Disjoint copies of a graph that take the memory of one. Vertices are 0 to `vertices` - 1."""

    def __init__(self, graph: Adjacency, copies: int = 1) -> None:
        self.vertices = graph.vertices * copies
        self.edges = graph.edges * copies
        self.max_degree = int(np.diff(graph.offsets).max(initial=0))
        self._size = graph.vertices
        # A memoryview hands out Python ints several times faster than an array does.
        self._offsets, self._targets = graph.offsets.data, graph.targets.data

    def degree(self, v: int) -> int:
        v %= self._size
        return self._offsets[v + 1] - self._offsets[v]

    def neighbors(self, v: int, offset: int, limit: int) -> list[int]:
        original = v % self._size
        start, end = self._offsets[original] + offset, self._offsets[original + 1]
        shift = v - original
        return [w + shift for w in self._targets[start : min(start + limit, end)]]

    def adjacent(self, u: int, v: int) -> bool:
        original = u % self._size
        wanted, end = v - (u - original), self._offsets[original + 1]
        at = bisect_left(self._targets, wanted, self._offsets[original], end)
        return at < end and self._targets[at] == wanted


class MemoryBackend(GraphBackend):
    """Answers from an `Adjacency` under its own labels. Several copies are numbered from 0."""

    describe_requests = 0
    at_hand = False
    """As in `GraphInfo`. Without it, this stands in for a remote store."""

    def __init__(self, graph: Adjacency, copies: int = 1) -> None:
        self._graph = Copies(graph, copies)
        self._labels = graph.labels if copies == 1 else range(self._graph.vertices)
        self._positions: dict[Vertex, int] = {}
        if not isinstance(self._labels, range):
            self._positions = {label: i for i, label in enumerate(self._labels)}

    async def describe(self) -> GraphInfo:
        graph, labels = self._graph, self._labels
        queries: tuple[Query, ...] = ("degree", "neighbor", "pair")
        return GraphInfo(
            graph.vertices,
            queries if isinstance(labels, range) else (*queries, "vertex"),
            first=labels.start if isinstance(labels, range) else 0,
            max_batch=100_000,
            edges=graph.edges,
            max_degree=graph.max_degree,
            at_hand=self.at_hand,
        )

    async def fetch(self, batch: Batch) -> Answers:
        graph, labels, at = self._graph, self._labels, self._position
        return Answers(
            degree=[graph.degree(at(v)) for v in batch.degree],
            neighbors=[
                [labels[w] for w in graph.neighbors(at(v), offset, limit)]
                for v, offset, limit in batch.neighbors
            ],
            pair=[graph.adjacent(at(u), at(v)) for u, v in batch.pair],
            vertex=[labels[position] for position in batch.vertex],
        )

    def _position(self, v: Vertex) -> int:
        if isinstance(self._labels, range):
            return int(v) - self._labels.start
        if v not in self._positions:
            raise InvalidRequest(f"The graph has no vertex {v!r}. Check the id's spelling.")
        return self._positions[v]
