"""Wall time and memory on power-law-1M, through a real service. Needs Linux and a quiet machine.

    python -m benchmarks.speed [rivals] [pipelines] [latency] [scaling]

A time is that of `POST /estimate` as the caller sees it: queue, engine, store and log.
"""

import multiprocessing
import re
import sys
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack, contextmanager
from pathlib import Path
from statistics import median
from typing import Any

import redis

from benchmarks.baselines import networkx_route, send_logged_queries
from benchmarks.measuring import SEEDS, generated, table
from tests.support.redis_servers import RedisServer, free_port, wait_until
from tests.support.service import Command, Service, environment
from tests.support.stores import put_in_redis, redis_source

GRAPH = "power-law-1M"
REPEATS = range(3)
Source = dict[str, Any]


@contextmanager
def fresh_service() -> Iterator[Service]:
    with tempfile.TemporaryDirectory() as folder, Service(Path(folder)) as service:
        yield service


@contextmanager
def mock_server(latency_ms: int) -> Iterator[Source]:
    port = free_port()
    arguments = ["mock-server", GRAPH, "--port", port, "--latency-ms", latency_ms]
    with (
        tempfile.TemporaryDirectory() as folder,
        Command(arguments, Path(folder) / "mock.log", environment()) as mock,
    ):
        wait_until(lambda: str(port) in mock.output, "the mock server", seconds=120)
        yield {"backend": "http", "url": f"http://127.0.0.1:{port}"}


def timed(service: Service, source: Source, **fields: Any) -> tuple[dict[str, Any], float]:
    started = time.perf_counter()
    job = service.http.post("/estimate", json={"graph": source, **fields}).raise_for_status().json()
    while not job["finished_at"]:
        time.sleep(0.05)
        job = service.job(job["id"])
    seconds = time.perf_counter() - started
    assert job["status"] == "succeeded", job["error"]
    time.sleep(0.5)  # the worker frees the job's memory, which the next job should not wait for
    return job, seconds


def fastest(service: Service, source: Source, **fields: Any) -> tuple[dict[str, Any], float]:
    """The best of a few runs of one job. Noise only ever adds time."""
    return min((timed(service, source, **fields) for _ in REPEATS), key=lambda run: run[1])


def worker_peak(service: Service) -> float:
    status = Path(f"/proc/{service.workers()[0].pid}/status").read_text()
    return int(re.findall(r"VmHWM:\s*(\d+)", status)[0]) * 1024 / 1e6


def rivals(source: Source) -> None:
    """In turns, so that the machine's drift falls on all alike."""

    def turn() -> Iterator[list[Any]]:
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            reading = pool.submit(networkx_route, source["url"], source["vertices"]["count"])
            size, rival, peak = reading.result()
        yield [size, 0, 0, rival, 1.0, peak]
        for algorithm, service in services.items():
            seeds = [0] if algorithm == "full_scan" else SEEDS
            runs = [timed(service, source, algorithm=algorithm, seed=seed) for seed in seeds]
            figures = [(*bounds(job), job["cost"]["queries"], seconds) for job, seconds in runs]
            *counts, seconds = map(median, zip(*figures, strict=True))
            yield [*counts, seconds, rival / seconds, worker_peak(service)]

    def bounds(job: dict[str, Any]) -> tuple[int, int]:
        return job["result"]["estimate"], job["result"]["lower_bound"]

    with ExitStack() as stack:
        algorithms = "auto", "greedy", "full_scan"
        services = {name: stack.enter_context(fresh_service()) for name in algorithms}
        turns = [list(turn()) for _ in REPEATS]
    rows = (
        [name, *map(median, zip(*runs, strict=True)), ", ".join(f"{run[4]:.1f}" for run in runs)]
        for name, runs in zip(["NetworkX", *algorithms], zip(*turns, strict=True), strict=True)
    )
    header = ["", "estimate", "lower bound", "queries", "seconds", "× faster", "peak MB"]
    table([*header, "× faster, by turn"], rows)


def pipelines(source: Source) -> None:
    def row(label: str, url: str) -> list[Any]:
        runs = []
        for seed in SEEDS:
            job, seconds = fastest(service, source | {"url": url}, algorithm="greedy", seed=seed)
            log = service.queries(job["id"])
            plain = min(send_logged_queries(source["url"], log) for _ in REPEATS)
            runs.append((seconds, plain, seconds / plain))
        return [label, *map(median, zip(*runs, strict=True))]

    rules = ["on", ">pw", "~*", "+@read", "-eval_ro"]
    redis.Redis.from_url(source["url"]).execute_command("ACL", "SETUSER", "reader", *rules)
    urls = {"scripts": source["url"], "pipelines": source["url"].replace("//", "//reader:pw@")}
    with fresh_service() as service:
        header = ["`greedy` by", "seconds", "its queries alone, by redis-py", "ratio"]
        table(header, (row(label, url) for label, url in urls.items()))


def latency(_: Source) -> None:
    def row(algorithm: str) -> list[Any]:
        runs = []
        for seed in SEEDS:
            _, quick = fastest(service, near, algorithm=algorithm, seed=seed)
            job, slow = fastest(service, far, algorithm=algorithm, seed=seed)
            trips = job["cost"]["round_trips"]
            runs.append((trips, quick, slow, (slow - quick) / (0.02 * trips)))
        return [f"`{algorithm}`", *map(median, zip(*runs, strict=True))]

    with mock_server(0) as near, mock_server(20) as far, fresh_service() as service:
        header = ["", "round trips", "seconds at 0 ms", "at 20 ms", "added ÷ (20 ms × round trips)"]
        table(header, map(row, ["auto", "greedy"]))


def scaling(source: Source) -> None:
    def each_query(fields: dict[str, Any]) -> list[float]:
        runs = []
        for seed in SEEDS:
            with fresh_service() as service:
                timed(service, source, epsilon=0.9)
                idle = worker_peak(service)
                job, seconds = timed(service, source, seed=seed, **fields)
                queries = job["cost"]["queries"]
                runs.append(
                    (
                        queries,
                        1e6 * seconds / queries,
                        1e6 * (worker_peak(service) - idle) / queries,
                    )
                )
        return list(map(median, zip(*runs, strict=True)))

    rows = (each_query({"relative_error": 0.001, "budget": {"queries": q}}) for q in (10**5, 10**6))
    table(["queries", "µs a query", "bytes a query"], rows)


def main(chosen: list[str]) -> None:
    graph = generated(GRAPH)
    with RedisServer() as server:
        for first in range(0, graph.vertices, 50_000):
            block = range(first, min(first + 50_000, graph.vertices))
            put_in_redis(server.client, {v: graph.neighbors(v).tolist() for v in block})
        for part in (rivals, pipelines, latency, scaling):
            if not chosen or part.__name__ in chosen:
                part(redis_source(server.url, graph.vertices))


if __name__ == "__main__":
    main(sys.argv[1:])
