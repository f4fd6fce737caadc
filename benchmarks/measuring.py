"""What the engine's benchmarks share: the graphs, runs in memory, tables and plots."""

import gc
import json
import time
from collections.abc import Iterable, Sequence
from functools import cache
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

from coverprobe.access.memory import MemoryBackend
from coverprobe.ingest.read import read_graph
from coverprobe.mock.graphs import graph_named
from tests.support.engine import run_estimate
from tests.support.known_graphs import Known

ROOT = Path(__file__).parents[1]
REAL_GRAPHS = ROOT.parent / "shared" / "graphs"
SEEDS = range(5)

generated = cache(graph_named)
gc.set_threshold(200_000, 20, 20)  # as in a worker


class Medians(NamedTuple):
    estimate: float
    lower_bound: float
    ratio: float
    queries: float
    round_trips: float
    microseconds: float
    """Of processor time for each query, with the graph in memory."""


def real_graph_names(folder: str = "") -> list[str]:
    if not REAL_GRAPHS.is_dir():
        print("The public graphs are not in ../shared/graphs: their rows are left out.\n")
        return []
    return [name for name in _expected() if name.rpartition("/")[0] == folder]


@cache
def real_graph(name: str) -> Known:
    (least, most), matching = _expected()[name]["min_cover"], _expected()[name]["max_matching"]
    return Known(read_graph(REAL_GRAPHS / name)[0], least, matching, cover_at_most=most)


@cache
def _expected() -> dict[str, Any]:
    return json.loads((REAL_GRAPHS / "expected.json").read_text())


def medians(backend: MemoryBackend, seeds: Iterable[int] = SEEDS, **fields: Any) -> Medians:
    """Queries and round trips are the same on any store that takes a round as one wave."""
    rows = []
    for seed in seeds:
        started = time.process_time()
        run = run_estimate(backend, seed=seed, **fields)
        each = 1e6 * (time.process_time() - started) / run.cost.queries
        upper, lower, cost = run.result.estimate, run.result.lower_bound, run.cost
        rows.append((upper, lower, upper / max(lower, 1), cost.queries, cost.round_trips, each))
    return Medians(*map(median, zip(*rows, strict=True)))


def table(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Print Markdown, each row as soon as it is measured."""
    print(f"| {' | '.join(header)} |\n|{' --- |' * len(header)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(map(_cell, row))} |", flush=True)
    print()


def _cell(value: Any) -> str:
    if isinstance(value, str):
        return value
    return f"{value:,.0f}" if isinstance(value, int) or value >= 100 else f"{value:.2f}"


def figure(rows: int, columns: int, size: tuple[float, float]) -> tuple[Any, Any]:
    import matplotlib

    matplotlib.use("Agg")
    from matplotlib import pyplot

    pyplot.rcParams.update({"axes.spines.top": False, "axes.spines.right": False, "font.size": 9})
    return pyplot.subplots(rows, columns, figsize=size, layout="constrained")


def save(plot: Any, name: str) -> None:
    plot.savefig(ROOT / "docs" / "images" / name, dpi=110)
