"""Graphs whose smallest cover and largest matching are known, and that are hard in some way."""

from dataclasses import dataclass
from functools import cache
from itertools import combinations, product

import numpy as np

from coverprobe.access.adjacency import Adjacency
from coverprobe.access.memory import MemoryBackend


@dataclass(frozen=True)
class Known:
    graph: Adjacency
    cover: int
    matching: int
    copies: int = 1
    cover_at_most: int | None = None
    """Where the optimum is only known to lie between `cover` and this."""

    @property
    def vertices(self):
        return self.graph.vertices * self.copies

    def times(self, copies):
        return Known(self.graph, self.cover, self.matching, copies, self.cover_at_most)

    def backend(self):
        return MemoryBackend(self.graph, self.copies)

    def broken_promises(self, result, epsilon):
        """The names of the bounds in a result that are wrong for this graph."""
        least, most = self.cover * self.copies, (self.cover_at_most or self.cover) * self.copies
        matching, allowed = self.matching * self.copies, 2 * most + epsilon * self.vertices
        holds = {
            "lower_bound": result.lower_bound <= most,
            "estimate": result.estimate >= least,
            "matching": result.matching.lower_bound <= matching <= result.matching.upper_bound,
            "guarantee": result.estimate <= allowed or not result.guarantee_met,
        }
        return [name for name, held in holds.items() if not held]


def graph_of(vertices, edges):
    tails, heads = np.array(list(edges), dtype=np.int64).reshape(-1, 2).T
    return Adjacency.from_edges(range(vertices), tails, heads)


def star(leaves):
    graph = Adjacency.from_edges(range(leaves + 1), np.zeros(leaves), np.arange(1, leaves + 1))
    return Known(graph, 1, 1)


def clique(size, isolated=0):
    return Known(graph_of(size + isolated, combinations(range(size), 2)), size - 1, size // 2)


def complete_bipartite(few, many):
    return Known(graph_of(few + many, product(range(few), range(few, few + many))), few, few)


@cache
def path(vertices):
    ends = np.arange(vertices - 1)
    return Known(Adjacency.from_edges(range(vertices), ends, ends + 1), *[vertices // 2] * 2)


def looped():
    """A lone loop, an edge with a loop at one end, and an edge with a loop at both."""
    return Known(graph_of(5, [(0, 0), (1, 1), (1, 2), (3, 3), (3, 4), (4, 4)]), 4, 2)


def parallel():
    """A path of three whose first edge stands five times, beside a loop that stands thrice."""
    lists = [[1] * 5, [0] * 5 + [2], [1], [3] * 3]
    offsets = np.cumsum([0, *map(len, lists)])
    return Known(Adjacency(offsets, np.concatenate(lists, dtype=np.int32), range(4), 1), 2, 1)


HARD = {
    "stars": lambda: star(9),
    "perfect matching": lambda: path(2),
    "cliques": lambda: clique(12),
    "complete bipartite": lambda: complete_bipartite(5, 15),
    "hidden core": lambda: clique(12, isolated=108),
    "loops": looped,
    "parallel edges": parallel,
}


def rare_class():
    """Stars of three, but most of the cover lies in a clique that one vertex in 20 belongs to."""
    stars = [(40 + 4 * i, 41 + 4 * i + leaf) for i in range(5) for leaf in range(3)]
    return Known(graph_of(800, [*combinations(range(40), 2), *stars]), 44, 25)


def planted(side=40, degree=24):
    """A random bipartite graph with a perfect matching, too dense for a gain to be decided."""
    shifts = np.random.default_rng(0).permutation(side)[:degree]
    edges = [(v, side + (v + shift) % side) for v in range(side) for shift in shifts]
    return Known(graph_of(2 * side, edges), side, side)


def looped_hubs():
    """Loops where samples seldom look, and triangles for the fractional matchings to overrate."""
    spokes = [(0, v) for v in range(1, 31)]
    triangles = [(v + i, v + (i + 1) % 3) for v in range(31, 61, 3) for i in range(3)]
    return Known(graph_of(61, [(0, 0), (1, 1), *spokes, *triangles]), 22, 11)


HURTFUL = {
    "rare class": rare_class,
    "tiny cover": lambda: star(5000),
    "undecided": lambda: planted(400),
    "looped hubs": looped_hubs,
}
