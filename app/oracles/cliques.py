"""The bracket's lower bound: disjoint cliques, of which a cover misses at most one vertex each.

In degree order, each vertex that is still free leads a clique: it takes its free neighbours,
earliest first, if they are adjacent to all that it has taken. A leader with a loop takes nobody,
as it is in every cover itself. So OPT ≥ taken vertices + looped leaders.

With cliques of two, and loops ignored, this is a maximal matching.
"""

from .calls import Call, Steps, first_true, wait_for
from .knowledge import Vertex
from .order import DegreeOrder


class CliqueOracle:
    def __init__(self, order: DegreeOrder, pairs_only: bool = False) -> None:
        self._order, self._pairs_only = order, pairs_only
        self._calls: dict[tuple[Vertex, Vertex], Call] = {}

    def counts(self, v: Vertex) -> Steps[bool]:
        """Whether v adds 1 to the bound."""
        yield from wait_for(self._order.known.degree, v)
        if not (yield [self._free(v, v)]):
            return True
        return v in (yield from self._order.neighbors(v))

    def accompanied(self, v: Vertex) -> Steps[bool]:
        """Whether v is in a clique of two or more, loops ignored."""
        order = self._order
        yield from wait_for(order.known.degree, v)
        if not (yield [self._free(v, v)]):
            return True
        later = {w for w in (yield from order.neighbors(v)) if order.place(w) > order.place(v)}
        return bool(later and (yield [self._free(w, v) for w in sorted(later, key=order.place)]))

    def _free(self, v: Vertex, turn: Vertex) -> Call:
        key = v, turn
        return self._calls.get(key) or self._calls.setdefault(key, Call(self._untaken(v, turn)))

    def _untaken(self, v: Vertex, turn: Vertex) -> Steps[bool]:
        """Whether no leader before `turn` has taken v."""
        return not (yield from self._order.any_before(v, turn, lambda u: Call(self._takes(u, v))))

    def _takes(self, leader: Vertex, v: Vertex) -> Steps[bool]:
        """Whether `leader` takes v, unless an earlier one has. Either way v is taken."""
        order = self._order
        if not (yield [self._free(leader, leader)]):
            return False
        neighbors = set((yield from order.neighbors(leader)))
        if leader in neighbors and not self._pairs_only:
            return False
        between = range(order.place(leader) + 1, order.place(v))
        rivals = sorted((w for w in neighbors if order.place(w) in between), key=order.place)
        if self._pairs_only:
            return not (rivals and (yield [self._free(w, leader) for w in rivals]))
        while rivals:
            first = yield from first_true([self._free(w, leader) for w in rivals])
            if first is None:
                break
            beside = set((yield from order.neighbors(rivals[first])))
            if v not in beside:
                return False
            rivals = [w for w in rivals[first + 1 :] if w in beside]
        return True
