"""From below: an independent set has at most one vertex in each clique of a partition."""

from typing import NamedTuple, Self

import numpy as np

from .graph import Graph, neighbors
from .loops import Array, Fuel, Work, has_fuel, integers, loop, next_random


class Cliques(NamedTuple):
    """Room for `partition` to work in. Cliques are numbered from 1."""

    clique_of: Array
    size: Array
    adjacent: Array
    rank: Array
    spare: Array

    @classmethod
    def for_vertices(cls, n: int) -> Self:
        return cls(*(integers(n + 2) for _ in cls._fields))


def count_cliques(graph: Graph, order: Array, work: Work, limit: int, seed: int) -> int:
    """Improve the partition that taking the vertices in `order` gives, and with it that order."""
    cliques, numbers = Cliques.for_vertices(graph.vertices), np.zeros_like(order)
    return work.run(_repartition, limit, limit, graph, cliques, order, numbers, seed)


@loop
def partition(fuel: Fuel, graph: Graph, cliques: Cliques, vertices: Array, numbers: Array) -> int:
    """Put each vertex into the first clique that it fits, and return how many there are.

    `vertices` ends up sorted by clique, and `numbers` says which each is in.
    """
    clique_of, size, adjacent = cliques.clique_of, cliques.size, cliques.adjacent
    count = 0
    for v in vertices:
        around, chosen = neighbors(graph, v), count + 1
        for w in around:
            clique = clique_of[w]
            if clique:
                adjacent[clique] += 1
                if adjacent[clique] == size[clique] and clique < chosen:
                    chosen = clique
        for w in around:
            adjacent[clique_of[w]] = 0
        if chosen > count:
            count, size[chosen] = chosen, 0
        clique_of[v] = chosen
        size[chosen] += 1
        fuel[0] -= 8 + 2 * len(around)
    for i in range(len(vertices)):
        numbers[i], clique_of[vertices[i]] = clique_of[vertices[i]], 0
    for i in range(count):
        cliques.rank[i] = i + 1
    _arrange(cliques, count, vertices, numbers)
    return count


@loop
def _repartition(
    fuel: Fuel, graph: Graph, cliques: Cliques, order: Array, numbers: Array, bits: int
) -> int:
    """Culberson's iterated greedy: taken clique by clique, in any order, they need no more."""
    count, rank = partition(fuel, graph, cliques, order, numbers), cliques.rank
    while has_fuel(fuel):
        bits = next_random(bits)
        shuffled = bits % 4 == 0
        for i in range(count):
            bits = next_random(bits)
            other = bits % (i + 1) if shuffled else i
            rank[i] = rank[other]
            rank[other] = count - i
        _arrange(cliques, count, order, numbers)
        count = partition(fuel, graph, cliques, order, numbers)
    return count


@loop
def _arrange(cliques: Cliques, count: int, vertices: Array, numbers: Array) -> None:
    """Sort the vertices so that their cliques stand as in `rank`."""
    place, end = cliques.adjacent, 0
    for clique in cliques.rank[:count]:
        place[clique], end = end, end + cliques.size[clique]
    for i in range(len(vertices)):
        cliques.spare[place[numbers[i]]] = vertices[i]
        place[numbers[i]] += 1
    for clique in cliques.rank[:count]:
        for i in range(place[clique] - cliques.size[clique], place[clique]):
            vertices[i], numbers[i] = cliques.spare[i], clique
        place[clique] = 0
