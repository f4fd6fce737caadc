"""Ranks as the paper first has them (section 2): a vertex's whole list is read, then sorted."""

from app.oracles.calls import Steps, wait_for
from app.oracles.keyed import Keyed
from app.oracles.knowledge import Knowledge, Vertex
from app.oracles.ranks import Edge


class EagerRanks:
    """The rank of an edge is a keyed hash of its two ends, so parallel edges act as one."""

    def __init__(self, known: Knowledge, seed: int) -> None:
        self._known, self._random = known, Keyed(seed, "edges")
        self._sorted: dict[Vertex, list[Edge]] = {}

    def rank(self, u: Vertex, v: Vertex) -> float:
        ends = str(u), str(v)
        return self._random.bits(f"{min(ends)}\0{max(ends)}") * 2.0**-128

    def lowest(self, v: Vertex, k: int, below: float) -> Steps[list[Edge]]:
        if v not in self._sorted:
            degree = yield from wait_for(self._known.degree, v)
            neighbors = yield from wait_for(self._known.neighbors, v, 0, degree)
            if v not in self._sorted:  # another call may have waited for the same list
                self._sorted[v] = sorted((self.rank(v, w), w) for w in set(neighbors))
        return [edge for edge in self._sorted[v][k : k + max(k, 8)] if edge[0] < below]
