"""The bracket's independent set, cliques and matching, built in one pass over all the lists.

Vertices are numbered by their place in the degree order, and come in that order. Each is decided by
its earlier neighbours alone, so no list need be kept, and the bounds hold after any vertex.
"""

from typing import NamedTuple

import numpy as np

from .graph import Graph
from .loops import UNLIMITED, Array, Fuel, Work, integers, loop


class _Choices(NamedTuple):
    in_set: Array
    unmatched: Array
    leader: Array
    """The first vertex of its clique; -1 for a vertex with a loop, which stands alone."""
    size: Array
    """Of the clique that it leads."""
    adjacent: Array
    """How many of that clique are neighbours of the vertex in hand."""


class GreedyPass:
    def __init__(self, vertices: int, entries: int) -> None:
        self.independent = self.forced = self.matched = 0
        self.done = 0
        # With what the solver will add: if that needs numba, this may as well have it too.
        self._likely = 8 * (vertices + entries)
        flags = np.zeros(vertices, bool), np.zeros(vertices, bool)
        self._choices = _Choices(*flags, *(integers(vertices) for _ in range(3)))

    def add(self, lists: Graph, work: Work) -> None:
        """Take the lists of the next vertices, each in rising order."""
        arguments = lists, self.done, self._choices
        independent, forced, matched = work.run(_decide, UNLIMITED, self._likely, *arguments)
        self.done += lists.vertices
        self._likely -= 8 * lists.size
        self.independent += independent
        self.forced += forced
        self.matched += matched

    def cover(self) -> Array:
        """After the last vertex: a cover of at most twice `forced` vertices.

        The cliques of one are an independent set too, and all other vertices are that few.
        """
        alone = self._choices.size == 1
        return ~(alone if np.count_nonzero(alone) > self.independent else self._choices.in_set)


@loop
def _decide(fuel: Fuel, lists: Graph, first: int, choices: _Choices) -> tuple[int, int, int]:
    in_set, unmatched, leader, size, adjacent = choices
    independent = forced = matched = 0
    for v in range(first, first + len(lists.offsets) - 1):
        start = stop = lists.offsets[v - first]
        while stop < lists.offsets[v - first + 1] and lists.heads[stop] < v:
            stop += 1
        looped = stop < lists.offsets[v - first + 1] and lists.heads[stop] == v
        in_set[v], unmatched[v], leader[v] = not looped, True, -1 if looped else v
        for w in lists.heads[start:stop]:
            if in_set[w]:
                in_set[v] = False
            if unmatched[v] and unmatched[w]:
                unmatched[v] = unmatched[w] = False
            clique = leader[w]
            if clique >= 0:
                adjacent[clique] += 1
                if adjacent[clique] == size[clique] and clique < leader[v]:
                    leader[v] = clique
        for w in lists.heads[start:stop]:
            if leader[w] >= 0:
                adjacent[leader[w]] = 0
        if not looped:
            size[leader[v]] += 1
        independent += in_set[v]
        forced += leader[v] != v
        matched += not unmatched[v]
        fuel[0] -= 4 + 3 * (stop - start)
    return independent, forced, matched
