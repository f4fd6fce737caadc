"""How close the bounds are, and what they cost.

python -m benchmarks.tightness [requests] [budgets] [forecasts]
"""

import json
import sys
from collections.abc import Sequence
from concurrent.futures import Executor, ProcessPoolExecutor
from itertools import chain
from statistics import median

from benchmarks.measuring import (
    Medians,
    figure,
    generated,
    medians,
    real_graph,
    real_graph_names,
    save,
    table,
)
from coverprobe.access.memory import MemoryBackend
from tests.support.engine import run_estimate

BUDGETS = 10**5, 10**6
ENRON = "email-Enron × 30,000"
REQUESTS = [
    (ENRON, {"relative_error": 0.1}),
    (ENRON, {"relative_error": 0.05}),
    (ENRON, {}),
    (ENRON, {"algorithm": "greedy"}),
    ("power-law-1M", {}),
    ("power-law-1M", {"minimize": "queries"}),
    ("power-law-1M", {"target_ratio": 2, "epsilon": 0.01}),
    ("power-law-1M", {"budget": {"queries": 20_000}}),
    ("power-law-1M", {"algorithm": "greedy"}),
    ("uniform-1M", {}),
    ("uniform-1M", {"algorithm": "greedy"}),
    ("uniform-200k", {}),
    ("uniform-200k", {"algorithm": "greedy"}),
]


def on_real_graph(name: str) -> list[Medians]:
    backend, tight = real_graph(name).times(1000).backend(), {"relative_error": 0.001}
    greedy = medians(backend, [0], algorithm="greedy", epsilon=0.01, budget={"queries": 10**5})
    runs = [greedy, *(medians(backend, budget={"queries": q}, **tight) for q in BUDGETS)]
    print(name, *(f"{run.ratio:.3f}" for run in runs), file=sys.stderr, flush=True)
    return runs


def plot(runs: dict[str, list[Medians]]) -> None:
    """Where the optimum is a range, each bound is held against the end that flatters it least."""
    drawing, axes = figure(1, 1, (7.5, 3.8))
    styles = [
        ("greedy, 100,000 queries", "#d5d9e0", 14),
        ("auto, 100,000", "#7fa8e3", 9),
        ("auto, 1,000,000", "#12408a", 4),
    ]
    for y, (name, row) in enumerate(runs.items()):
        known = real_graph(name)
        least, most = 1000 * known.cover, 1000 * (known.cover_at_most or known.cover)
        for run, (label, color, lw) in zip(row, styles, strict=True):
            span = run.lower_bound / most, run.estimate / least
            axes.hlines(y, *span, color=color, lw=lw, label=None if y else label)
    axes.axvline(1, color="black", lw=0.8)
    axes.set_yticks(range(len(runs)), [name.split(".")[0] for name in runs])
    axes.invert_yaxis()
    axes.set_xlabel("from lower_bound to estimate, as multiples of the optimum")
    axes.legend(frameon=False, loc="upper right")
    save(drawing, "tightness.png")


def budgets(pool: Executor) -> None:
    names = real_graph_names()
    runs = dict(zip(names, pool.map(on_real_graph, names), strict=True))
    rows = {
        name.split(".")[0]: [greedy.ratio, *(x for m in auto for x in (m.ratio, m.round_trips))]
        for name, (greedy, *auto) in runs.items()
    }
    rows["**median**"] = [median(column) for column in zip(*rows.values(), strict=True)]
    header = ["graph", "`greedy`, 100,000", "`auto`, 100,000", "round trips", "`auto`, 1,000,000"]
    cells = ([name, *(f"{x:.3f}" if x < 10 else int(x) for x in row)] for name, row in rows.items())
    table([*header, "round trips"], cells)
    plot(runs)


def forecast_and_cost(name: str) -> list[tuple[int, int]]:
    """For the first forecast of a job at the defaults, unless it is dear: queries said and paid."""
    backend, pairs = real_graph(name).times(1000).backend(), []
    for seed in range(3):
        for forecast in run_estimate(backend, seed=seed).result.forecast[:1]:
            if forecast.queries <= 500_000:
                fields = {
                    "relative_error": forecast.relative_error,
                    "budget": {"queries": 2 * 10**6},
                }
                real = run_estimate(backend, seed=seed + 100, **fields).cost.queries
                pairs.append((forecast.queries, real))
    return pairs


def forecasts(pool: Executor) -> None:
    pairs = chain.from_iterable(pool.map(forecast_and_cost, real_graph_names()))
    ratios = sorted(real / said for said, real in pairs)
    near = sum(0.5 <= ratio <= 2 for ratio in ratios)
    print(f"{near} of {len(ratios)} jobs cost within a factor of 2 of their forecast:")
    print(f"{ratios[0]:.2f} to {ratios[-1]:.2f} times, {median(ratios):.2f} in the median.\n")


def request_row(case: tuple[str, dict]) -> list:
    name, fields = case
    if name == ENRON:
        backend = real_graph("email-Enron.txt.gz").times(30_000).backend()
    else:
        backend = MemoryBackend(generated(name))
    run = medians(backend, **fields)
    request = ", ".join(f"`{k}: {json.dumps(v)}`" for k, v in fields.items()) or "defaults"
    counts = run.estimate, run.lower_bound, run.queries, run.round_trips
    return [name, request, *map(int, counts), f"{run.microseconds:.1f}"]


def requests(pool: Executor) -> None:
    cases = [case for case in REQUESTS if case[0] != ENRON or real_graph_names()]
    header = ["graph", "request", "estimate", "lower_bound", "queries", "round trips", "µs a query"]
    table(header, pool.map(request_row, cases))


def main(chosen: Sequence[str] = ()) -> None:
    with ProcessPoolExecutor() as pool:
        for part in (requests, budgets, forecasts) if real_graph_names() else (requests,):
            if not chosen or part.__name__ in chosen:
                part(pool)


if __name__ == "__main__":
    main(sys.argv[1:])
