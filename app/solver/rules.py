"""Reductions that look at one vertex and its surroundings. Each says whether it applied.

Each lowers the optimum by exactly what it adds to the cover. The proofs speak of the vertices
outside a cover, which are an independent set. Funnels and unconfined vertices are due to Xiao and
Nagamochi.
"""

from .loops import Fuel, has_fuel, loop
from .shrinking import (
    MARK,
    SETTLED,
    TRAIL,
    WAITING,
    Shrinking,
    adjacent,
    join,
    make_room,
    neighbors,
    put_off,
    remove,
    take,
)

_FUNNEL_DEGREE = 12  # the test is quadratic, and larger funnels are rare
_FUNNEL_GROWTH = 4  # edges that a funnel may add beyond those that it removes
_CONFINING_SET = 32  # vertices; along a chain it could grow for ever
# A sweep that took more work than this, and so much for each vertex that it settled, is the last.
_CHEAP_SWEEP, _WORK_A_VERTEX = 10_000_000, 20_000
_LEAVES, _FOLDS, _ALL = range(3)


@loop
def leaf(fuel: Fuel, g: Shrinking, v: int) -> bool:
    """The only neighbour of v covers all that v would, and more."""
    if g.degree[v] != 1:
        return False
    take(fuel, g, neighbors(g, v)[0])
    return True


@loop
def fold(fuel: Fuel, g: Shrinking, v: int) -> bool:
    """A vertex of degree 2 is a funnel. Bypassing it merges its two neighbours."""
    if g.degree[v] != 2:
        return False
    u, w = neighbors(g, v)[0], neighbors(g, v)[1]
    return _bypass(fuel, g, v, u if g.degree[u] < g.degree[w] else w)


@loop
def funnel(fuel: Fuel, g: Shrinking, v: int) -> bool:
    """If the neighbours of v but u are a clique, some largest independent set holds v or u.

    One that holds neither has at most one neighbour of v, and can swap it for v.
    """
    if not 3 <= g.degree[v] <= _FUNNEL_DEGREE:
        return False
    for u in _stranger_pair(fuel, g, v, v):
        # The clique's vertices are joined to the other neighbours of u.
        added, removed = (g.degree[v] - 1) * (g.degree[u] - 1), g.degree[v] + g.degree[u] - 1
        if u >= 0 and added <= removed + _FUNNEL_GROWTH and _stranger_pair(fuel, g, v, u)[0] < 0:
            return _bypass(fuel, g, v, u)
    return False


@loop
def unconfined(fuel: Fuel, g: Shrinking, v: int) -> bool:
    """Take v if it is absurd that every largest independent set holds it.

    Suppose that they all hold S, at first {v}, and that u has one neighbour in S. Swapping that
    one for u must fail, so they all hold a neighbour of u that is not next to S. If u has just
    one such, it joins S. If u has none, that is absurd: with S = {v}, v *dominates* u.
    """
    g.tops[MARK] += 1
    around, size, grown = _confine(fuel, g, v, 0), 1, g.degree[v] > 0
    while grown:
        grown, i = False, 0
        while i < around:
            u, i = g.scratch[i], i + 1
            if g.touches[u] == 1:
                beyond, w = _beyond(fuel, g, u)
                if beyond == 0:
                    take(fuel, g, v)
                    return True
                if beyond == 1 and size < _CONFINING_SET:
                    around, size, grown = _confine(fuel, g, w, around), size + 1, True
    return False


@loop
def apply_rules(fuel: Fuel, g: Shrinking) -> None:
    """Sweep over the vertices, the cheapest rules first, until little changes."""
    level = _LEAVES
    while level <= _ALL and has_fuel(fuel):
        settled, left = g.tops[SETTLED], fuel[0]
        for v in range(len(g.degree)):
            if g.degree[v] and has_fuel(fuel):
                _try_rules(fuel, g, v, level)
            while g.tops[WAITING] and has_fuel(fuel):
                g.tops[WAITING] -= 1
                w = g.waiting[g.tops[WAITING]]
                g.is_waiting[w] = False
                _try_rules(fuel, g, w, min(level, _FOLDS))
        fuel[0] -= len(g.degree)
        gain, cost = g.tops[SETTLED] - settled, left - fuel[0]
        if level < _ALL or not gain or cost > _CHEAP_SWEEP + _WORK_A_VERTEX * gain:
            level += 1


@loop
def _try_rules(fuel: Fuel, g: Shrinking, v: int, level: int) -> bool:
    return (
        leaf(fuel, g, v)
        or (level >= _FOLDS and fold(fuel, g, v))
        or (level == _ALL and (unconfined(fuel, g, v) or funnel(fuel, g, v)))
    )


@loop
def _bypass(fuel: Fuel, g: Shrinking, v: int, u: int) -> bool:
    """Remove two neighbours of which some smallest cover holds exactly one.

    Their common neighbours are in that cover, and so are all the others of v or all those of u.
    Edges between these two groups demand just that of the graph that is left.
    """
    can_undo = g.tops[TRAIL] + g.degree[v] + 3 <= len(g.trail)
    if not (can_undo and _make_room_around(fuel, g, v, u) and _make_room_around(fuel, g, u, v)):
        return False
    for i in range(g.degree[v] - 1, -1, -1):
        w = neighbors(g, v)[i]
        if w != u and adjacent(fuel, g, w, u):
            take(fuel, g, w)
    of_u = neighbors(g, u)  # a list outlives its vertex, so this one still holds v
    remove(fuel, g, u)
    of_v = neighbors(g, v)
    remove(fuel, g, v)
    for a in of_v:
        for b in of_u:
            if b != v and not adjacent(fuel, g, a, b):
                join(g, a, b)
    put_off(g, of_v, u, v)
    return True


@loop
def _make_room_around(fuel: Fuel, g: Shrinking, v: int, u: int) -> bool:
    """For each other neighbour of v to swap it for the other neighbours of u."""
    roomy = True
    for w in neighbors(g, v):
        roomy = roomy and (w == u or make_room(fuel, g, w, g.degree[u] - 2))
    return roomy


@loop
def _stranger_pair(fuel: Fuel, g: Shrinking, v: int, but: int) -> tuple[int, int]:
    """Two neighbours of v, other than `but`, that are not adjacent; or else -1 twice."""
    around = neighbors(g, v)
    for i in range(len(around)):
        for w in around[:i]:
            if around[i] != but and w != but and not adjacent(fuel, g, around[i], w):
                return around[i], w
    return -1, -1


@loop
def _confine(fuel: Fuel, g: Shrinking, v: int, around: int) -> int:
    """Add v to S. S and its neighbours are marked, and `scratch[:around]` lists the neighbours."""
    g.marks[v] = g.tops[MARK]
    for w in neighbors(g, v):
        if g.marks[w] != g.tops[MARK]:
            g.marks[w], g.touches[w], g.scratch[around] = g.tops[MARK], 0, w
            around += 1
        g.touches[w] += 1
    fuel[0] -= 2 * g.degree[v] + around
    return around


@loop
def _beyond(fuel: Fuel, g: Shrinking, u: int) -> tuple[int, int]:
    """How many neighbours of u are unmarked, counting no further than 2, and one of them."""
    count, found = 0, u
    fuel[0] -= 6
    for w in neighbors(g, u):
        fuel[0] -= 1
        if g.marks[w] != g.tops[MARK]:
            count, found = count + 1, w
            if count == 2:
                break
    return count, found
