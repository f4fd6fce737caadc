"""The paper's claims about growth, measured. Writes docs/images/paper-claims.png."""

import asyncio
from statistics import fmean

import numpy as np

from app.access.adjacency import Adjacency
from app.access.memory import MemoryBackend
from app.access.reader import Reader
from app.estimation.options import Options
from app.estimation.rounds import Rounds
from app.mock.generators import power_law, uniform
from app.oracles.calls import Call, advance
from app.oracles.matching import MatchingOracle
from app.oracles.ranks import LazyRanks
from app.oracles.views import View
from benchmarks.measuring import figure, medians, save, table

DEGREES = [4, 8, 16, 32, 64, 128, 256]
FRUGAL = {"minimize": "queries", "seeds": range(3)}  # the paper has no look-ahead
Curve = dict[int, float]


def by_vertices(algorithm: str) -> Curve:
    graph = power_law(10**5, 4 * 10**5)
    stores = {10**5 * k: MemoryBackend(graph, k) for k in (1, 10, 100, 1000, 10_000)}
    return {
        n: medians(s, algorithm=algorithm, epsilon=0.1, **FRUGAL).queries for n, s in stores.items()
    }


def by_degree(algorithm: str, graphs: dict[int, Adjacency]) -> Curve:
    """For each sample: the number of samples falls as the cover nears all of the graph."""
    stores = {d: MemoryBackend(graph, 10**4) for d, graph in graphs.items()}
    runs = {d: medians(s, algorithm=algorithm, epsilon=0.3, **FRUGAL) for d, s in stores.items()}
    return {d: run.queries / run.samples for d, run in runs.items()}


async def oracle_calls(graph: Adjacency, seed: int) -> int:
    """For one sample, with nothing remembered from others."""
    options = Options(seed=seed, algorithm="greedy", minimize="queries")
    rounds = await Rounds.open(Reader(MemoryBackend(graph)), options)
    view = View(rounds.known)
    oracle = MatchingOracle(view, ranks := LazyRanks(view, seed))
    call, number = Call(oracle.role(seed % graph.vertices)), 0
    while True:
        advance(call, number := number + 1, [])
        if call.answer is not None:
            return sum(each.answer is not None for each in oracle.calls.values())
        await rounds.fetch()
        ranks.commit()


def by_dense_size() -> Curve:
    stores = {n: MemoryBackend(uniform(n, n * n // 3)) for n in (250, 500, 1000, 2000, 4000)}
    return {
        n: medians(s, algorithm="vertex_pair", epsilon=0.3, **FRUGAL).queries
        for n, s in stores.items()
    }


def slope(curve: Curve) -> float:
    return float(np.polyfit(np.log(list(curve)), np.log(list(curve.values())), 1)[0])


def main() -> None:
    graphs = {d: uniform(40_000, 20_000 * d) for d in DEGREES}
    calls = {
        d: fmean(asyncio.run(oracle_calls(g, seed)) for seed in range(400))
        for d, g in graphs.items()
    }
    degrees = {d: np.diff(graph.offsets) for d, graph in graphs.items()}
    bound = {
        d: float(each.max() / each[each > 0].min() * each.mean()) for d, each in degrees.items()
    }
    panels = {
        ("vertices", "queries"): {
            a: by_vertices(a) for a in ("greedy", "max_degree", "average_degree")
        },
        ("average degree", "queries a sample"): {
            a: by_degree(a, graphs) for a in ("greedy", "greedy_eager")
        },
        ("average degree", "oracle calls a sample"): {"measured": calls, "ρ·d̄": bound},
        ("vertices of a dense graph", "pair queries"): {"vertex_pair": by_dense_size()},
    }
    drawing, grid = figure(2, 2, (8, 5.6))
    rows = []
    for axes, ((x, y), curves) in zip(grid.flat, panels.items(), strict=True):
        for label, curve in curves.items():
            axes.loglog(list(curve), list(curve.values()), "o-", label=label, markersize=4)
            ends = [f"{curve[at]:,.0f} at {at:,}" for at in (min(curve), max(curve))]
            rows.append([f"{y} by {x}", label, *ends, slope(curve)])
        axes.set(xlabel=x, ylabel=y)
        axes.legend(frameon=False)
    grid[0, 0].set_ylim(10**3, 10**5)
    save(drawing, "paper-claims.png")
    table(["what", "", "from", "to", "slope, log-log"], rows)


if __name__ == "__main__":
    main()
