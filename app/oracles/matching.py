"""The paper's oracles for the greedy matching under a ranking, and for the cover that it gives.

The matching takes edges in order of rank whenever both ends are free. Its ends C form a cover with
OPT ≤ |C| ≤ 2·OPT. An answer for a random vertex takes O(ρ·d̄) calls (Theorem 3.1).

Algorithm 2 asks of an edge whether any lower edge beside it is in the matching. In the recursion,
the caller has come through the lower edges at its own end already, and `_free` is the other half.

Source: Onak, Ron, Rosen and Rubinfeld, SODA 2012, Algorithms 1 and 2.
"""

import math
from enum import Enum, auto
from typing import Any, Literal

from .calls import Call, Steps, wait_for
from .ranks import Edge, Ranks
from .views import Node, Shadow, View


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
        while (edges := self._ranks.lowest(v, 0, rank)) is None:
            yield None
        return not (edges and (yield self._takers(v, edges, self._taken(v, len(edges), rank))))

    def _taken(self, v: Node, k: int, rank: float) -> Steps[bool]:
        """The opposite of `_free`, for the edges from the k-th on. Look-ahead can start on it."""
        while (edges := self._ranks.lowest(v, k, rank)) is None:
            yield None
        rest = self._taken(v, k + len(edges), rank)
        return bool(edges and (yield self._takers(v, edges, rest)))

    def _role_from(self, v: Node, k: int) -> Steps[Role | Literal[False]]:
        """The role given by the first edge, from the k-th lowest on, to find its other end free."""
        edges = yield from wait_for(self._ranks.lowest, v, k, math.inf)
        if not edges:
            return False
        roles = [_role_by(v, w) for _, w in edges]
        calls = self._takers(v, edges, self._role_from(v, k + len(edges)))
        role: Role | Literal[False] = False
        while witness := (yield calls):
            at = calls.index(witness)
            role, calls = roles[at] if at < len(edges) else witness.answer, calls[:at]
            if all(earlier is role for earlier in roles[:at]):
                break  # an earlier edge may be the matched one, but it would say the same
        return role

    def _takers(self, v: Node, edges: list[Edge], rest: Steps[Any]) -> list[Call]:
        """For each edge, whether its other end is free to take v; then the rest of the edges."""
        calls = []
        for edge in edges:
            rank, w = edge
            call = self.calls.get(edge)
            if call is None:
                call = self.calls[edge] = Call(_loop() if w == v else self._free(w, rank))
            calls.append(call)
        calls.append(Call(rest))
        return calls


def _loop() -> Steps[bool]:
    """A loop has no other end that could be taken."""
    yield from ()
    return True


def _role_by(v: Node, partner: Node) -> Role:
    if isinstance(partner, Shadow):
        return Role.EXTRA
    return Role.LOOPED if partner == v else Role.MATCHED
