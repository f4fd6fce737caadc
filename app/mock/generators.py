"""Seeded random graphs for the demo, the mock server and the benchmarks."""

import numpy as np

from ..access.adjacency import Adjacency


def power_law(vertices: int, draws: int, seed: int = 0) -> Adjacency:
    """A Chung–Lu graph: both ends of each draw are chosen by weight (i + 10)^(−1/1.3)."""
    weights = (np.arange(vertices) + 10.0) ** (-1 / 1.3)
    ends = np.random.default_rng(seed).choice(vertices, (2, draws), p=weights / weights.sum())
    return _without_loops(vertices, ends)


def uniform(vertices: int, draws: int, seed: int = 0) -> Adjacency:
    """Both ends of each draw are chosen uniformly."""
    return _without_loops(vertices, np.random.default_rng(seed).integers(vertices, size=(2, draws)))


def _without_loops(vertices: int, ends: np.ndarray) -> Adjacency:
    tails, heads = ends[:, ends[0] != ends[1]]
    return Adjacency.from_edges(range(vertices), tails, heads)
