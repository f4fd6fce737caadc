"""What is left of a graph after the reductions, and the way back from its cover to the graph's."""

from dataclasses import dataclass

import numpy as np

from .crowns import Matching, take_crown
from .graph import Graph
from .loops import UNLIMITED, Array, Fuel, Work, integers, loop
from .rules import apply_rules
from .shrinking import SETTLED, TRAIL, Shrinking, neighbors, undo


@dataclass(frozen=True)
class Kernel:
    graph: Graph
    """Numbered component by component, and by degree within each."""
    starts: Array
    """The first vertex of each component, and then the number of vertices."""
    halves: Array
    """For each component, the LP's lower bound on its cover."""
    one_side: Array
    """Of each component that is bipartite."""
    settled: int
    """The graph's optimum is the kernel's and so many more."""
    _origins: Array
    _taken: Array
    _trail: Array

    def lift(self, cover: Array) -> Array:
        """A cover of the graph, `settled` vertices larger than this one of the kernel."""
        whole = self._taken.copy()
        whole[self._origins] = cover
        undo(self._trail.data, whole.data)
        return whole


def reduce(graph: Graph, work: Work, limit: int) -> Kernel:
    """Apply every rule until none applies, or local rules and crowns have each had `limit` work."""
    g, matching = Shrinking.of(graph, work), Matching.empty(graph.vertices)
    for_rules = for_crowns = limit
    while True:
        started = work.spent
        work.run(apply_rules, for_rules, 4 * int(g.degree.sum()), g)
        for_rules -= work.spent - started
        started = work.spent
        taken = work.run(take_crown, for_crowns, 4 * int(g.degree.sum()), g, matching)
        for_crowns -= work.spent - started
        if not taken or min(for_rules, for_crowns) <= 0:
            return _kernel_of(g, matching, work)


def _kernel_of(g: Shrinking, matching: Matching, work: Work) -> Kernel:
    n, entries = len(g.degree), int(g.degree.sum())
    found, component, side = (
        integers(int(np.count_nonzero(g.degree))),
        integers(n, -1),
        np.zeros(n, bool),
    )
    bipartite = np.ones(len(found), bool)
    count = work.run(_find_components, UNLIMITED, entries, g, found, component, side, bipartite)
    origins = found[np.lexsort((g.degree[found], component[found]))]
    numbers, component = integers(n), component[origins]
    numbers[origins] = np.arange(len(origins))
    graph = Graph(np.append(0, np.cumsum(g.degree[origins], dtype=np.int64)), integers(entries))
    work.run(_renumber, UNLIMITED, entries, g, origins, numbers, graph)
    partners = matching.right_of[origins]
    matched = np.bincount(component[(partners >= 0) & (g.degree[partners] > 0)], minlength=count)
    return Kernel(
        graph,
        starts=np.searchsorted(component, np.arange(count + 1)),
        halves=(matched + 1) // 2,
        one_side=side[origins] & bipartite[component],
        settled=int(g.tops[SETTLED]),
        _origins=origins,
        _taken=g.taken,
        _trail=g.trail[: g.tops[TRAIL]].copy(),
    )


@loop
def _find_components(
    fuel: Fuel, g: Shrinking, found: Array, component: Array, side: Array, bipartite: Array
) -> int:
    """Breadth first, which also keeps neighbours close to each other in `found`."""
    count = at = end = 0
    for first in range(len(g.degree)):
        if not g.degree[first] or component[first] >= 0:
            continue
        found[end], component[first], end = first, count, end + 1
        while at < end:
            v, at = found[at], at + 1
            fuel[0] -= 2 * g.degree[v]
            for w in neighbors(g, v):
                if component[w] < 0:
                    found[end], component[w], side[w], end = w, count, not side[v], end + 1
                elif side[w] == side[v]:
                    bipartite[count] = False
        count += 1
    return count


@loop
def _renumber(fuel: Fuel, g: Shrinking, origins: Array, numbers: Array, graph: Graph) -> None:
    at = 0
    for v in origins:
        for w in neighbors(g, v):
            graph.heads[at] = numbers[w]
            at += 1
    fuel[0] -= 2 * at
