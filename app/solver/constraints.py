"""The rows of the MILP: maximal cliques that together hold every edge.

An independent set has at most one vertex of each. One large clique says more than all its edges.
"""

from typing import NamedTuple

import numpy as np

from .graph import Graph, neighbors
from .loops import Array, Fuel, Work, has_fuel, integers, loop

_ENTRIES_AN_ENTRY = 8  # of the graph: rows that are longer in all would only slow the LP down


class Rows(NamedTuple):
    offsets: Array
    members: Array


class _Growing(NamedTuple):
    joined: Array
    """To how many of the clique's vertices each vertex is adjacent."""
    in_clique: Array
    candidates: Array
    promise: Array
    """A candidate's neighbours among the first candidates."""
    held: Array
    """For each list entry, whether a row holds its edge."""


def edge_clique_cover(graph: Graph, work: Work, limit: int) -> Rows:
    """If work or room ends first, some edges are in no row. The MILP's bound still holds."""
    n, entries = graph.vertices, len(graph.heads)
    rows = Rows(integers(entries // 2 + 1), integers(_ENTRIES_AN_ENTRY * entries + n))
    growing = _Growing(
        integers(n), np.zeros(n, bool), integers(n), integers(n), np.zeros(entries, bool)
    )
    count = work.run(_cover_edges, limit, min(limit, 50 * entries), graph, growing, rows)
    return Rows(rows.offsets[: count + 1], rows.members[: rows.offsets[count]])


@loop
def _cover_edges(fuel: Fuel, graph: Graph, growing: _Growing, rows: Rows) -> int:
    offsets, heads = graph
    count = 0
    for v in range(len(offsets) - 1):
        for at in range(offsets[v], offsets[v + 1]):
            free = rows.members[rows.offsets[count] :]
            if not growing.held[at] and has_fuel(fuel) and len(free) >= len(offsets):
                free[0], free[1] = v, heads[at]
                size = _grow(fuel, graph, growing, free)
                _hold_edges(fuel, graph, growing, free[:size])
                rows.offsets[count + 1] = rows.offsets[count] + size
                count += 1
    return count


@loop
def _grow(fuel: Fuel, graph: Graph, growing: _Growing, clique: Array) -> int:
    """Make a maximal clique of the first two, adding the most promising candidate each time."""
    joined, candidates, promise = growing.joined, growing.candidates, growing.promise
    _join(graph, joined, clique[0])
    _join(graph, joined, clique[1])
    size, count = 2, 0
    for v in neighbors(graph, clique[0]):
        if joined[v] == 2:
            candidates[count], promise[v], count = v, 0, count + 1
            for w in neighbors(graph, v):
                promise[v] += joined[w] == 2
            fuel[0] -= len(neighbors(graph, v))
    while True:
        best = -1
        for v in candidates[:count]:
            if joined[v] == size and (best < 0 or promise[v] > promise[best]):
                best = v
        fuel[0] -= count
        if best < 0:
            return size
        clique[size], size = best, size + 1
        _join(graph, joined, best)


@loop
def _join(graph: Graph, joined: Array, v: int) -> None:
    for w in neighbors(graph, v):
        joined[w] += 1


@loop
def _hold_edges(fuel: Fuel, graph: Graph, growing: _Growing, clique: Array) -> None:
    for v in clique:
        growing.in_clique[v] = True
    for v in clique:
        for at in range(graph.offsets[v], graph.offsets[v + 1]):
            growing.held[at] |= growing.in_clique[graph.heads[at]]
            growing.joined[graph.heads[at]] = 0
        fuel[0] -= 3 * len(neighbors(graph, v))
    for v in clique:
        growing.in_clique[v] = False
