"""From above: local search for a large independent set, whose complement is a cover.

A vertex enters the set by pushing out its neighbours there. Pushing out one costs nothing, and is
done often. Pushing out two is a step back, and gets rarer with time: simulated annealing.
"""

import numpy as np

from .graph import Graph, neighbors
from .loops import Array, Fuel, Work, has_fuel, integers, loop, next_random

_SIDEWAYS = 0.5  # the chance of a swap
# The chance of a step back is at first the heat over the mean degree, and cools at each stage.
_HEAT, _COOLING = 0.4, 0.94
_LONG = 5000  # work an entry: a shorter search starts cooler, or it could not win back what it lost
_STAGES = 64


def anneal(graph: Graph, best: Array, work: Work, limit: int, seed: int) -> Array:
    """An independent set that is no smaller than `best`, from which the search starts."""
    n, best = graph.vertices, best.copy()
    hot = _HEAT * n / len(graph.heads) * min(1, (limit + 1) / graph.size / _LONG)
    chances = np.cumprod([hot, *[_COOLING] * (_STAGES - 1)])[::-1]
    arguments = graph, best, np.zeros(n, bool), integers(n), (chances * 2**32).astype(np.int64)
    work.run(_search, limit, limit, *arguments, seed)
    return best


@loop
def _search(
    fuel: Fuel, graph: Graph, best: Array, inside: Array, blockers: Array, chances: Array, bits: int
) -> None:
    """`blockers` counts each vertex's neighbours in the set."""
    n, stage_fuel, size = len(best), fuel[0] // len(chances) + 1, 0
    for v in range(n):
        if best[v]:
            size += _enter(fuel, graph, inside, blockers, v)
    record = size
    while True:
        back = chances[max(fuel[0], 0) // stage_fuel]
        for v in range(n):
            if blockers[v] <= 2 and not inside[v]:
                bits = next_random(bits)
                if not blockers[v] or bits < (_SIDEWAYS * 2**32 if blockers[v] == 1 else back):
                    size += _enter(fuel, graph, inside, blockers, v)
        fuel[0] -= 2 * n
        if size > record:
            record = size
            for v in range(n):
                best[v] = inside[v]
        if not has_fuel(fuel):
            return


@loop
def _enter(fuel: Fuel, graph: Graph, inside: Array, blockers: Array, v: int) -> int:
    """Put v into the set, and return by how much that grows."""
    growth = 1
    for w in neighbors(graph, v):
        blockers[w] += 1
        if inside[w]:
            inside[w] = False
            growth -= 1
            for x in neighbors(graph, w):
                blockers[x] -= 1
            fuel[0] -= len(neighbors(graph, w))
    inside[v] = True
    fuel[0] -= 8 + len(neighbors(graph, v))
    return growth
