"""The bracket's upper bound: the vertices outside the greedy independent set form a cover."""

from .calls import Call, Steps, wait_for
from .knowledge import Vertex
from .order import DegreeOrder


class IndependentSetOracle:
    def __init__(self, order: DegreeOrder) -> None:
        self._order = order
        self._calls: dict[Vertex, Call] = {}

    def in_cover(self, v: Vertex) -> Steps[bool]:
        yield from wait_for(self._order.known.degree, v)
        return not (yield [self._member(v)])

    def _member(self, v: Vertex) -> Call:
        return self._calls.get(v) or self._calls.setdefault(v, Call(self._decide(v)))

    def _decide(self, v: Vertex) -> Steps[bool]:
        """v is in the set if no earlier neighbour is, and it has no loop."""
        if (yield from self._order.any_before(v, v, self._member)):
            return False
        return v not in (yield from self._order.neighbors(v))
