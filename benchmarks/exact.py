"""The figures of docs/exact.md, beside KaMIS and NetworkX. Needs Linux and a quiet machine.

pip install chszlablib
python -m benchmarks.exact [proved] [hard] [remote] [handover]
"""

import importlib.util
import multiprocessing
import subprocess
import sys
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from benchmarks.baselines import kamis_cover, networkx_cover, networkx_route
from benchmarks.measuring import generated, real_graph, real_graph_names, table
from benchmarks.speed import GRAPH, fresh_service, timed, worker_peak
from coverprobe.access.adjacency import Adjacency
from coverprobe.access.memory import MemoryBackend
from coverprobe.mock.generators import power_law, uniform
from tests.support.engine import run_estimate
from tests.support.redis_servers import RedisServer
from tests.support.stores import put_in_redis, redis_source

HARD = ("NY", "facebook_combined", "frb59-26-1")
SECONDS, PATIENCE = 60, 75


def apart(task: Callable[..., Any], *arguments: Any, patience: float | None = None) -> Any:
    """In a fresh process. KaMIS overruns its time limit, and then the answer is None."""
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        try:
            return pool.apply_async(task, arguments).get(patience)
        except multiprocessing.TimeoutError:
            return None


def kamis(graph: Adjacency) -> tuple[Any, float]:
    if not importlib.util.find_spec("chszlablib"):
        return "not installed", float("nan")
    return apart(kamis_cover, graph, SECONDS, patience=PATIENCE) or ("none", PATIENCE)


def first_job(graph: Adjacency) -> float:
    return run_estimate(MemoryBackend(graph), algorithm="full_scan", seed=0).cost.seconds


def later_job(graph: Adjacency) -> tuple[int, int, float, float]:
    """The bounds, the job's seconds, and those after its last read."""
    run = run_estimate(MemoryBackend(graph), algorithm="full_scan", seed=0)
    seconds, reading = run.cost.seconds, run.records[-1].cost.seconds
    return run.result.lower_bound, run.result.estimate, seconds, seconds - reading


def graphs(hard: bool) -> dict[str, Adjacency]:
    names = {name.split(".")[0]: name for name in real_graph_names()}
    return {
        short: real_graph(name).graph for short, name in names.items() if (short in HARD) == hard
    }


def proved() -> None:
    rows = [
        [name, *later_job(graph), apart(first_job, graph), *kamis(graph), *networkx_cover(graph)]
        for name, graph in graphs(hard=False).items()
    ]
    header = ["graph", "lower bound", "estimate", "job, s", "solving, s", "as a first job, s"]
    header += ["KaMIS", "KaMIS, s", "NetworkX", "NetworkX, s"]
    columns = zip(header, zip(*rows, strict=True), strict=False)
    totals = [sum(cells) if title.endswith(", s") else "" for title, cells in columns]
    table(header, [*rows, ["total", *totals[1:]]] if rows else [])


def hard() -> None:
    def row(name: str, graph: Adjacency) -> list[Any]:
        cells: list[Any] = [name]
        rival = beside.submit(kamis, graph)
        for algorithm in ("full_scan", "exact"):
            run = run_estimate(MemoryBackend(graph), algorithm=algorithm, seed=0)
            lower, upper = run.result.lower_bound, run.result.estimate
            cells += [f"{lower:,} to {upper:,}", f"{upper / lower:.4f}", run.cost.seconds]
        return [*cells, *rival.result(), networkx_cover(graph)[0]]

    header = [
        "graph",
        "`full_scan`",
        "ratio",
        "s",
        "`exact`",
        "ratio",
        "s",
        "KaMIS",
        "s",
        "NetworkX",
    ]
    with ThreadPoolExecutor(1) as beside:
        table(header, (row(*each) for each in graphs(hard=True).items()))


def remote() -> None:
    graph = generated(GRAPH)
    with RedisServer() as server:
        for first in range(0, graph.vertices, 50_000):
            block = range(first, min(first + 50_000, graph.vertices))
            put_in_redis(server.client, {v: graph.neighbors(v).tolist() for v in block})
        compare_routes(redis_source(server.url, graph.vertices))


def compare_routes(source: dict[str, Any]) -> None:
    size, slow, large = apart(networkx_route, source["url"], source["vertices"]["count"])
    with fresh_service() as service:
        job, seconds = timed(service, source, algorithm="full_scan", seed=0)
        peak, result = worker_peak(service), job["result"]
    bounds = result["lower_bound"], result["estimate"]
    table(
        ["", "lower bound", "estimate", "seconds", "× faster", "peak MB", "of its memory"],
        [
            ["NetworkX", "none", size, slow, 1.0, large, 1.0],
            ["`full_scan`", *bounds, seconds, slow / seconds, peak, peak / large],
        ],
    )


def handover() -> None:
    """In memory, but taken for a remote store: a file of these sizes is always read."""

    def row(name: str, graph: Adjacency) -> list[Any]:
        cells: list[Any] = [name]
        for algorithm in ("full_scan", "auto"):
            started = time.process_time()
            result = run_estimate(MemoryBackend(graph), algorithm=algorithm, seed=0).result
            cells += [time.process_time() - started, result.estimate / result.lower_bound]
        return [*cells, f"`{result.algorithm}`"]

    cases = {
        "2,000 vertices of degree 100": uniform(2000, 100_000),
        "10,000 of degree 100": uniform(10_000, 500_000),
        "50,000 of degree 10": uniform(50_000, 250_000),
        "power law, 100,000 of degree 10": power_law(100_000, 500_000),
        "power law, 200,000 of degree 10": power_law(200_000, 1_000_000),
        "power law, 500,000 of degree 12": power_law(500_000, 3_000_000),
    }
    header = ["graph", "`full_scan`, CPU s", "ratio", "`auto`, CPU s", "ratio", "`auto` ran"]
    table(header, (row(*each) for each in cases.items()))


def main(chosen: list[str]) -> None:
    subprocess.run([sys.executable, "-m", "coverprobe.solver"], check=True)
    run_estimate(MemoryBackend(uniform(400, 4000), copies=100), algorithm="full_scan")  # loads it
    for part in (proved, hard, remote, handover):
        if not chosen or part.__name__ in chosen:
            part()


if __name__ == "__main__":
    main(sys.argv[1:])
