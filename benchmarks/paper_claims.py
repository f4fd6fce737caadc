"""The paper's claims about growth, measured. Writes docs/images/paper-claims.png."""

import asyncio
from collections.abc import Callable
from statistics import fmean
from typing import NamedTuple

import numpy as np

from benchmarks.measuring import figure, medians, save, table
from coverprobe.access.adjacency import Adjacency
from coverprobe.access.memory import MemoryBackend
from coverprobe.access.reader import Reader
from coverprobe.estimation.options import Options
from coverprobe.estimation.rounds import Rounds
from coverprobe.mock.generators import power_law, uniform
from coverprobe.oracles.calls import Call, advance
from coverprobe.oracles.eager_ranks import EagerRanks
from coverprobe.oracles.matching import MatchingOracle
from coverprobe.oracles.ranks import LazyRanks
from coverprobe.oracles.views import Dense, View
from tests.support.known_graphs import complete_bipartite

DEGREES = [4, 8, 16, 32, 64, 128, 256]
DENSE_SIZES = [32, 64, 128, 256, 512]
FRUGAL = {"minimize": "queries", "seeds": range(3)}  # the paper has no look-ahead
Curve = dict[int, float]


class Spent(NamedTuple):
    queries: float
    oracle_calls: float


def by_vertices(algorithm: str) -> Curve:
    graph = power_law(10**5, 4 * 10**5)
    stores = {10**5 * k: MemoryBackend(graph, k) for k in (1, 10, 100, 1000, 10_000)}
    return {
        n: medians(s, algorithm=algorithm, epsilon=0.1, **FRUGAL).queries for n, s in stores.items()
    }


async def one_sample(graph: Adjacency, algorithm: str, seed: int) -> Spent:
    """Run to its end, with nothing remembered from others. A job would not wait for the slowest."""
    options = Options(seed=seed, minimize="queries")
    rounds = await Rounds.open(Reader(MemoryBackend(graph)), options)
    view = Dense(rounds.known, 0.3) if algorithm == "vertex_pair" else View(rounds.known)
    lazy = LazyRanks(view, seed, growth=0.2)
    ranks = EagerRanks(rounds.known, seed) if algorithm == "greedy_eager" else lazy
    oracle = MatchingOracle(view, ranks)
    call, number = Call(oracle.role(seed % graph.vertices)), 0
    while True:
        advance(call, number := number + 1, [])
        if call.answer is not None:
            return Spent(rounds.asked, sum(c.answer is not None for c in oracle.calls.values()))
        await rounds.fetch()
        lazy.commit()


def mean_sample(graph: Adjacency, algorithm: str, count: int) -> Spent:
    """About one sample in d̄ is d̄ times as costly as the mean, so the count must be well above d̄."""
    samples = [asyncio.run(one_sample(graph, algorithm, seed)) for seed in range(count)]
    return Spent(*map(fmean, zip(*samples, strict=True)))


def by_size(dense: Callable[[int], Adjacency], laps: int) -> Curve:
    count = laps * max(DENSE_SIZES)  # each vertex equally often
    return {n: mean_sample(dense(n), "vertex_pair", count).queries for n in DENSE_SIZES}


def theorem_bound(graph: Adjacency) -> float:
    """ρ·d̄, where ρ is the largest degree over the smallest."""
    degrees = np.diff(graph.offsets)
    return float(degrees.max() / degrees[degrees > 0].min() * degrees.mean())


def slope(curve: Curve) -> float:
    return float(np.polyfit(np.log(list(curve)), np.log(list(curve.values())), 1)[0])


def main() -> None:
    graphs = {d: uniform(40_000, 20_000 * d) for d in DEGREES}
    lazy = {d: mean_sample(graph, "greedy", 1000) for d, graph in graphs.items()}
    eager = {d: mean_sample(graph, "greedy_eager", 500) for d, graph in graphs.items()}
    panels: dict[tuple[str, str], dict[str, Curve]] = {
        ("vertices", "queries a job"): {
            a: by_vertices(a) for a in ("greedy", "max_degree", "average_degree")
        },
        ("average degree", "queries a sample"): {
            "greedy": {d: spent.queries for d, spent in lazy.items()},
            "greedy_eager": {d: spent.queries for d, spent in eager.items()},
        },
        ("average degree", "oracle calls a sample"): {
            "measured": {d: spent.oracle_calls for d, spent in lazy.items()},
            "ρ·d̄": {d: theorem_bound(graph) for d, graph in graphs.items()},
        },
        ("vertices of a dense graph", "pair queries a sample"): {
            "complete bipartite": by_size(
                lambda n: complete_bipartite(n // 4, 3 * n // 4).graph, 1
            ),
            "random": by_size(lambda n: uniform(n, n * n // 3), 4),
        },
    }
    drawing, grid = figure(2, 2, (8, 5.6))
    rows = []
    for axes, ((x, y), curves) in zip(grid.flat, panels.items(), strict=True):
        for label, curve in curves.items():
            axes.loglog(list(curve), list(curve.values()), "o-", label=label, markersize=4)
            ends = [f"{curve[at]:,.0f} at {at:,}" for at in (min(curve), max(curve))]
            rows.append([f"{y} by {x}", label, *ends, slope(curve)])
        axes.set(xlabel=x, ylabel=y)
        axes.minorticks_off()
        axes.legend(frameon=False)
    grid[0, 0].set_ylim(10**3, 10**5)
    grid[1, 1].set_yticks([25, 50, 100, 200, 400], ["25", "50", "100", "200", "400"])
    for axes, ticks in [(grid[0, 1], DEGREES), (grid[1, 0], DEGREES), (grid[1, 1], DENSE_SIZES)]:
        axes.set_xticks(ticks, map(str, ticks))
    save(drawing, "paper-claims.png")
    table(["what", "", "from", "to", "slope, log-log"], rows)


if __name__ == "__main__":
    main()
