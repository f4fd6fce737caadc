"""`python -m coverprobe.solver` compiles every loop into numba's cache, so that no job has to."""

import math

import numpy as np

from ..access.adjacency import Adjacency
from .constraints import edge_clique_cover
from .graph import Graph
from .greedy import GreedyPass
from .loops import UNLIMITED, Work
from .search import Search

Work.interpreted = math.inf
# A random graph that is hard enough to call on all of them.
tails, steps = np.random.default_rng(0).integers(1, 600, size=(2, 4000))
edges = Adjacency.from_edges(range(600), tails, (tails + steps) % 600)
graph = Graph(edges.offsets, edges.targets)
GreedyPass(graph.vertices, len(graph.heads)).add(graph, Work())
edge_clique_cover(graph, Work(), UNLIMITED)
list(Search(graph, seed=0, last_round=-1).standings())
