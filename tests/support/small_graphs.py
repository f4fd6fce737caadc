"""Random small multigraphs in the solver's form, and their optima by plain recursion."""

import random
from functools import cache

from coverprobe.solver.graph import Graph
from tests.support.known_graphs import graph_of


def solver_graph(n, edges):
    graph = graph_of(n, edges)
    return Graph(graph.offsets, graph.targets)


def random_multigraphs(count, most_vertices=14, loops=True):
    """(vertices, edges), from sparse to dense, with parallel edges. A fifth are bipartite."""
    for seed in range(count):
        draw = random.Random(seed)
        n, step = draw.randint(1, most_vertices), draw.choice([1, 1, 1, 1, 2])
        tails = draw.choices(range(0, n, step), k=int(n * draw.choice([0.7, 1.3, 2, 3, 5])))
        edges = [(u, draw.randrange(step - 1, n + 1, step) % n) for u in tails]
        looped = loops and draw.random() < 0.3
        yield n, [(u, v) for u, v in edges if looped or u != v]


def optimum(edges):
    """A vertex is in the cover, or all its neighbours are."""
    around = {}
    for u, v in edges:
        around[u] = around.get(u, 0) | 1 << v
        around[v] = around.get(v, 0) | 1 << u

    @cache
    def smallest(left):
        if not left:
            return 0
        v = left.bit_length() - 1
        others, rest = around[v] & left, left & ~(1 << v)
        if others >> v:
            return 1 + smallest(rest)
        return min(1 + smallest(rest), others.bit_count() + smallest(rest & ~others))

    return smallest(sum(1 << v for v in around))


def covers(cover, edges):
    """`cover` says of each vertex whether it is in."""
    return all(cover[u] or cover[v] for u, v in edges)
