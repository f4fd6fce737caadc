"""The LP rule of Nemhauser and Trotter, which removes crowns.

Give each vertex a left and a right copy, and join each left copy to the right copies of its
neighbours. A matching of k edges there shows that every cover has k/2 vertices. If it is a largest
one, the left copies that alternating paths reach from unmatched ones are an independent set whose
neighbours are matched into it: a crown. Some smallest cover holds those neighbours.
"""

from typing import NamedTuple, Self

from .loops import Array, Fuel, has_fuel, integers, loop
from .shrinking import MARK, Shrinking, neighbors, take


class Matching(NamedTuple):
    right_of: Array
    """The partner of each left copy, or -1."""
    left_of: Array
    reached_from: Array
    root: Array

    @classmethod
    def empty(cls, n: int) -> Self:
        return cls(integers(n, -1), integers(n, -1), integers(n), integers(n))


@loop
def take_crown(fuel: Fuel, g: Shrinking, matching: Matching) -> int:
    """Return how many vertices were taken. If the fuel ends first, the matching is still one."""
    _match_greedily(fuel, g, matching)
    while _augment(fuel, g, matching):
        if not has_fuel(fuel):
            return 0
    taken = 0
    for w in range(len(g.degree)):
        if g.marks[w] == g.tops[MARK]:
            take(fuel, g, w)
            taken += 1
    return taken


@loop
def _match_greedily(fuel: Fuel, g: Shrinking, matching: Matching) -> None:
    """Keep the pairs that are still there, and give each other vertex its neediest neighbour."""
    right_of, left_of = matching.right_of, matching.left_of
    for v in range(len(g.degree)):
        w = right_of[v]
        if w >= 0 and not (g.degree[v] and g.degree[w]):
            right_of[v] = left_of[w] = -1
    for v in range(len(g.degree)):
        if right_of[v] < 0:
            for w in neighbors(g, v):
                if left_of[w] < 0 and (right_of[v] < 0 or g.degree[w] < g.degree[right_of[v]]):
                    right_of[v] = w
            if right_of[v] >= 0:
                left_of[right_of[v]] = v
            fuel[0] -= 2 * g.degree[v]


@loop
def _augment(fuel: Fuel, g: Shrinking, matching: Matching) -> bool:
    """Grow disjoint trees from all unmatched left copies at once, and augment once in each.

    The right copies that are reached get a mark.
    """
    right_of, left_of, reached_from, root = matching
    queue, end, augmented = g.scratch, 0, False
    g.tops[MARK] += 1
    for v in range(len(g.degree)):
        if g.degree[v] and right_of[v] < 0:
            queue[end], root[v] = v, v
            end += 1
    fuel[0] -= len(g.degree)
    at = 0
    while at < end:
        v, at = queue[at], at + 1
        if right_of[root[v]] >= 0:
            continue
        fuel[0] -= 8 + 2 * g.degree[v]
        for w in neighbors(g, v):
            if g.marks[w] != g.tops[MARK]:
                g.marks[w], reached_from[w] = g.tops[MARK], v
                if left_of[w] < 0:
                    _flip_path(matching, w)
                    augmented = True
                    break
                queue[end], root[left_of[w]] = left_of[w], root[v]
                end += 1
    return augmented


@loop
def _flip_path(matching: Matching, w: int) -> None:
    while w >= 0:
        v = matching.reached_from[w]
        matching.left_of[w] = v
        matching.right_of[v], w = w, matching.right_of[v]
