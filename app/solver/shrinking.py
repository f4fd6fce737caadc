"""A graph that reductions can take vertices out of and add edges to, with a trail to undo them.

All lists lie in one array. Each entry knows its *twin*, the entry for the same edge at the other
end, so an edge leaves in constant time and no list ever holds a dead entry. A list that outgrows
its room moves to the end of the array. A vertex of degree 0 is gone.
"""

from typing import NamedTuple, Self

import numpy as np

from .graph import Graph
from .loops import UNLIMITED, Array, Fuel, Work, integers, loop

# Places in `Shrinking.tops`.
HEADS, WAITING, TRAIL, MARK, SETTLED = range(5)
_SCATTERED = 4  # work: an entry far from the last one costs this many that are side by side


class Shrinking(NamedTuple):
    start: Array
    degree: Array
    room: Array
    heads: Array
    twins: Array
    taken: Array
    """Whether a vertex went into the cover."""
    waiting: Array
    """A stack of the vertices whose degree has fallen to 2 or less."""
    is_waiting: Array
    trail: Array
    """Choices that were put off, each as: its witnesses, their number, and the two vertices."""
    marks: Array
    touches: Array
    scratch: Array
    tops: Array
    """How far `heads`, `waiting` and `trail` are filled, the last mark, and the cover so far."""

    @classmethod
    def of(cls, graph: Graph, work: Work) -> Self:
        """The lists must be in rising order. Vertices with loops are in every cover, and go."""
        n, degrees = graph.vertices, np.diff(graph.offsets).astype(np.int32)
        space = 2 * graph.size + 64
        shrinking = cls(
            start=graph.offsets[:-1].astype(np.int32),
            degree=integers(n),
            room=degrees,
            heads=integers(space),
            twins=integers(space),
            taken=np.zeros(n, bool),
            waiting=integers(n),
            is_waiting=np.zeros(n, bool),
            trail=integers(space),
            marks=np.zeros(n, np.int64),
            touches=integers(n),
            scratch=integers(n),
            tops=np.array([len(graph.heads), 0, 0, 0, 0], np.int64),
        )
        work.run(_fill, UNLIMITED, 4 * graph.size, shrinking, graph)
        return shrinking


@loop
def _fill(fuel: Fuel, g: Shrinking, graph: Graph) -> None:
    for v in range(len(g.degree)):
        earlier = graph.heads[graph.offsets[v] : graph.offsets[v + 1]]
        for w in earlier:
            if w == v:
                g.taken[v] = True
                g.tops[SETTLED] += 1
        for w in earlier:
            if w >= v or g.taken[v]:
                break
            if not g.taken[w]:
                join(g, v, w)
        fuel[0] -= 1 + _SCATTERED * len(earlier)


@loop
def neighbors(g: Shrinking, v: int) -> Array:
    return g.heads[g.start[v] : g.start[v] + g.degree[v]]


@loop
def adjacent(fuel: Fuel, g: Shrinking, u: int, v: int) -> bool:
    shorter, other = (u, v) if g.degree[u] < g.degree[v] else (v, u)
    fuel[0] -= _SCATTERED + g.degree[shorter] // _SCATTERED
    found = False
    for w in neighbors(g, shorter):
        found |= w == other
    return found


@loop
def join(g: Shrinking, u: int, v: int) -> None:
    """Add an edge. Both lists must have room for it."""
    at_u, at_v = g.start[u] + g.degree[u], g.start[v] + g.degree[v]
    g.heads[at_u], g.twins[at_u] = v, at_v
    g.heads[at_v], g.twins[at_v] = u, at_u
    g.degree[u] += 1
    g.degree[v] += 1


@loop
def make_room(fuel: Fuel, g: Shrinking, v: int, more: int) -> bool:
    """See to it that the list of v can grow by `more`, unless the array is full."""
    needed, start = g.degree[v] + more, g.tops[HEADS]
    if needed <= g.room[v]:
        return True
    if start + 2 * needed > len(g.heads):
        return False
    for i in range(g.degree[v]):
        _move(g, g.start[v] + i, start + i)
    g.start[v], g.room[v] = start, 2 * needed
    g.tops[HEADS] += 2 * needed
    fuel[0] -= _SCATTERED * g.degree[v]
    return True


@loop
def remove(fuel: Fuel, g: Shrinking, v: int) -> None:
    for at in range(g.start[v], g.start[v] + g.degree[v]):
        w = g.heads[at]
        g.degree[w] -= 1
        last = g.start[w] + g.degree[w]
        if last != g.twins[at]:
            _move(g, last, g.twins[at])
        if g.degree[w] <= 2 and not g.is_waiting[w]:
            g.is_waiting[w] = True
            g.waiting[g.tops[WAITING]] = w
            g.tops[WAITING] += 1
    fuel[0] -= 1 + 2 * _SCATTERED * g.degree[v]
    g.degree[v] = 0


@loop
def take(fuel: Fuel, g: Shrinking, v: int) -> None:
    """Put v into the cover."""
    g.taken[v] = True
    g.tops[SETTLED] += 1
    remove(fuel, g, v)


@loop
def put_off(g: Shrinking, witnesses: Array, first: int, second: int) -> None:
    """Note that `first` joins the cover if all the witnesses end up in it, and `second` if not."""
    end = g.tops[TRAIL] + len(witnesses)
    for i in range(len(witnesses)):
        g.trail[g.tops[TRAIL] + i] = witnesses[i]
    g.trail[end], g.trail[end + 1], g.trail[end + 2] = len(witnesses), first, second
    g.tops[TRAIL] = end + 3
    g.tops[SETTLED] += 1


def undo(trail: memoryview, cover: memoryview) -> None:
    """Make the choices that were put off, the latest first."""
    end = len(trail)
    while end:
        start = end - 3 - trail[end - 3]
        all_in = all(map(cover.__getitem__, trail[start : end - 3]))
        cover[trail[end - 2] if all_in else trail[end - 1]] = True
        end = start


@loop
def _move(g: Shrinking, source: int, target: int) -> None:
    g.heads[target], g.twins[target] = g.heads[source], g.twins[source]
    g.twins[g.twins[target]] = target
