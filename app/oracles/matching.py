"""The paper's oracles for the greedy matching under a ranking, and for the cover that it gives.

The matching takes edges in order of rank whenever both ends are free. Its ends C form a cover with
OPT ≤ |C| ≤ 2·OPT. An answer for a random vertex takes O(ρ·d̄) calls (Theorem 3.1).

Algorithm 2 asks of an edge whether any lower edge beside it is in the matching. A caller within the
recursion has come through the lower edges at its own end already, so `_free` is the half that is left.

Source: Onak, Ron, Rosen and Rubinfeld, SODA 2012, Algorithms 1 and 2.
"""

import math
from enum import Enum, auto

from app.oracles.calls import TRUE, Call, Steps, first_true, wait_for
from app.oracles.ranks import Edge, Ranks
from app.oracles.views import Node, Shadow, View


class Role(Enum):
    """Why a vertex is in the cover, if it is."""

    FREE = auto()
    MATCHED = auto()
    LOOPED = auto()
    EXTRA = auto()
    """Matched to a shadow, or removed for its degree: it proves nothing about the optimum."""


class MatchingOracle:
    def __init__(self, view: View, ranks: Ranks) -> None:
        self._view, self._ranks = view, ranks
        self.calls: dict[Edge, Call] = {}

    def partner(self, v: Node) -> Steps[Node | None]:
        """Algorithm 1: the other end of the lowest edge of v that is in the matching."""
        k = 0
        while edges := (yield from self._ranks.lowest(v, k, math.inf)):
            first = yield from first_true(self._other_ends_free(v, edges))
            if first is not None:
                return edges[first][1]
            k += len(edges)
        return None

    def role(self, v: Node) -> Steps[Role]:
        yield from wait_for(self._view.slots, v)
        if self._view.removed(v):
            return Role.EXTRA
        partner = yield from self.partner(v)
        if partner is None:
            return Role.FREE
        if isinstance(partner, Shadow):
            return Role.EXTRA
        return Role.LOOPED if partner == v else Role.MATCHED

    def matched(self, u: Node, v: Node, rank: float) -> Steps[bool]:
        """Algorithm 2: whether the edge of this rank between u and v is in the matching."""
        return (yield from self._free(u, rank)) and (yield from self._free(v, rank))

    def _free(self, v: Node, rank: float) -> Steps[bool]:
        """Whether v is still unmatched when the edge of this rank has its turn."""
        while self._view.slots(v) is None:
            yield None
        if self._view.removed(v):
            return False
        k = 0
        while edges := (yield from self._ranks.lowest(v, k, rank)):
            if (yield self._other_ends_free(v, edges)):
                return False
            k += len(edges)
        return True

    def _other_ends_free(self, v: Node, edges: list[Edge]) -> list[Call]:
        calls = []
        for edge in edges:
            rank, w = edge
            call = TRUE if w == v else self.calls.get(edge)
            calls.append(call or self.calls.setdefault(edge, Call(self._free(w, rank))))
        return calls
