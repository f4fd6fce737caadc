"""The paper's oracles for the greedy matching under a ranking, and for the cover that it gives.

The matching takes edges in order of rank whenever both ends are free. Its ends C form a cover with
OPT ≤ |C| ≤ 2·OPT. An answer for a random vertex takes O(ρ·d̄) calls (Theorem 3.1).

Algorithm 2 asks of an edge whether any lower edge beside it is in the matching. In the recursion,
the caller has come through the lower edges at its own end already, and `_free` is the other half.

Source: Onak, Ron, Rosen and Rubinfeld, SODA 2012, Algorithms 1 and 2.
"""

import math
from enum import Enum, auto
from typing import Literal

from app.oracles.calls import TRUE, Call, Steps, wait_for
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

    def role(self, v: Node) -> Steps[Role]:
        """Algorithm 1: whether v is in the cover, which it is if one of its edges is matched."""
        yield from wait_for(self._view.slots, v)
        if self._view.removed(v):
            return Role.EXTRA
        return (yield from self._role_from(v, 0)) or Role.FREE

    def matched(self, u: Node, v: Node, rank: float) -> Steps[bool]:
        """Algorithm 2: whether the edge of this rank between u and v is in the matching."""
        return (yield from self._free(u, rank)) and (yield from self._free(v, rank))

    def _free(self, v: Node, rank: float) -> Steps[bool]:
        """Whether v is still unmatched when the edge of this rank has its turn."""
        while self._view.slots(v) is None:
            yield None
        return not self._view.removed(v) and not (yield from self._taken(v, rank, 0))

    def _taken(self, v: Node, rank: float, k: int) -> Steps[bool]:
        """Whether an edge of v below this rank, from the k-th on, finds its other end free."""
        edges = yield from self._ranks.lowest(v, k, rank)
        if not edges:
            return False
        later = Call(self._taken(v, rank, k + len(edges)))
        return bool((yield [*self._other_ends_free(v, edges), later]))

    def _role_from(self, v: Node, k: int) -> Steps[Role | Literal[False]]:
        """The role given by the first edge, from the k-th lowest on, to find its other end free."""
        edges = yield from self._ranks.lowest(v, k, math.inf)
        if not edges:
            return False
        roles = [_role_by(v, w) for _, w in edges]
        calls = [*self._other_ends_free(v, edges), Call(self._role_from(v, k + len(edges)))]
        role: Role | Literal[False] = False
        while witness := (yield calls):
            at = calls.index(witness)
            role, calls = roles[at] if at < len(edges) else witness.answer, calls[:at]
            if all(earlier is role for earlier in roles[:at]):
                break  # an earlier edge may be the matched one, but it would say the same
        return role

    def _other_ends_free(self, v: Node, edges: list[Edge]) -> list[Call]:
        calls = []
        for edge in edges:
            rank, w = edge
            call = TRUE if w == v else self.calls.get(edge)
            calls.append(call or self.calls.setdefault(edge, Call(self._free(w, rank))))
        return calls


def _role_by(v: Node, partner: Node) -> Role:
    if isinstance(partner, Shadow):
        return Role.EXTRA
    return Role.LOOPED if partner == v else Role.MATCHED
