"""Ranks as the paper first has them (section 2): a vertex's whole list is read, then sorted."""

import math

from .keyed import Keyed
from .knowledge import Knowledge, Vertex
from .ranks import Edge


class EagerRanks:
    """The rank of an edge is a keyed hash of its two ends, so parallel edges act as one."""

    def __init__(self, known: Knowledge, seed: int, max_degree: float = math.inf) -> None:
        """A vertex above `max_degree` is out of the way: a loop takes it before any edge can."""
        self._known, self._random, self._max_degree = known, Keyed(seed, "edges"), max_degree
        self._sorted: dict[Vertex, list[Edge]] = {}

    def rank(self, u: Vertex, v: Vertex) -> float:
        a, b = str(u), str(v)
        return self._random.bits(f"{a}\0{b}" if a < b else f"{b}\0{a}") * 2.0**-128

    def lowest(self, v: Vertex, k: int, below: float) -> list[Edge] | None:
        if v not in self._sorted:
            if (degree := self._known.degree(v)) is None:
                return None
            if degree > self._max_degree:
                self._sorted[v] = [(-1, v)]
            elif (neighbors := self._known.neighbors(v, 0, degree)) is None:
                return None
            else:
                self._sorted[v] = sorted((self.rank(v, w), w) for w in set(neighbors))
        return [edge for edge in self._sorted[v][k : 2 * k + 8] if edge[0] < below]
