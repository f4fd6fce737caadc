"""Branch and bound, as in Tomita's MCQ: quick on tiny components, and on small dense ones.

A level of the search holds the vertices that could still join the independent set, sorted by their
clique in a partition. Those up to the k-th clique can add at most k, so only later ones are tried.
"""

from typing import NamedTuple

import numpy as np

from .graph import Graph, neighbors
from .loops import Array, Fuel, Work, has_fuel, integers, loop
from .partitions import Cliques, partition

MAX_VERTICES = 500  # the levels take their square, and beyond this it never ends anyway


class _Levels(NamedTuple):
    """Level d is `vertices[start[d]:stop[d]]`. The vertex at `stop[d]` is the one being tried."""

    vertices: Array
    numbers: Array
    start: Array
    stop: Array
    blocked: Array


def branch(graph: Graph, starts: Array, best: Array, work: Work, limit: int) -> Array:
    """Give each component `limit` work a vertex. Improve `best`, and say which are proved."""
    sizes = np.diff(starts)
    n, small = graph.vertices, sizes[sizes <= MAX_VERTICES]
    most, proved = int(small.max(initial=0)) + 2, np.zeros(len(sizes), bool)
    room = most * most // 2
    levels = _Levels(
        integers(room), integers(room), integers(most), integers(most), np.zeros(n, bool)
    )
    if not len(small):
        return proved
    total = limit * int(small.sum())
    arguments = graph, starts, best, proved, levels, Cliques.for_vertices(n), limit
    work.run(_search_each, total, total // 4, *arguments)
    return proved


@loop
def _search_each(
    fuel: Fuel,
    graph: Graph,
    starts: Array,
    best: Array,
    proved: Array,
    levels: _Levels,
    cliques: Cliques,
    limit: int,
) -> None:
    for component in range(len(proved)):
        first, size = starts[component], starts[component + 1] - starts[component]
        if size <= MAX_VERTICES:
            for i in range(size):
                levels.vertices[i] = first + i
            for_others, fuel[0] = fuel[0] - limit * size, limit * size
            proved[component] = _search(fuel, graph, first, best[first:][:size], levels, cliques)
            fuel[0] += for_others


@loop
def _search(
    fuel: Fuel, graph: Graph, first: int, best: Array, levels: _Levels, cliques: Cliques
) -> bool:
    vertices, numbers, start, stop, blocked = levels
    record = depth = 0
    for chosen in best:
        record += chosen
    start[0], stop[0] = 0, len(best)
    partition(fuel, graph, cliques, vertices[: stop[0]], numbers[: stop[0]])
    while depth >= 0 and has_fuel(fuel):
        if stop[depth] == start[depth] or depth + numbers[stop[depth] - 1] <= record:
            depth -= 1
            continue
        stop[depth] -= 1
        v, begin = vertices[stop[depth]], stop[depth] + 1
        around, end = neighbors(graph, v), begin
        for w in around:
            blocked[w] = True
        for w in vertices[start[depth] : stop[depth]]:
            if not blocked[w]:
                vertices[end], end = w, end + 1
        for w in around:
            blocked[w] = False
        fuel[0] -= 8 + len(around) + stop[depth] - start[depth]
        if end > begin:
            partition(fuel, graph, cliques, vertices[begin:end], numbers[begin:end])
            depth += 1
            start[depth], stop[depth] = begin, end
        elif depth + 1 > record:
            record = depth + 1
            for i in range(len(best)):
                best[i] = False
            for at in stop[:record]:
                best[vertices[at] - first] = True
    return depth < 0
