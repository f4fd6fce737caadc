"""The service under load: a burst with a crash in it, throughput, memory, and a large job.

`python -m benchmarks.service [burst] [throughput] [memory] [large] [solver]`
runs some parts, or all.
"""

import asyncio
import http.client
import multiprocessing
import statistics
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import aiohttp
import numpy as np
import psutil

from coverprobe.access.adjacency import Adjacency
from coverprobe.mock.generators import power_law, uniform
from tests.support.redis_servers import wait_until
from tests.support.service import Service

Rows = Iterator[tuple[str, str]]


def edge_list(graph: Adjacency) -> bytes:
    """As DIMACS, which declares the isolated vertices too."""
    tails = np.repeat(np.arange(graph.vertices), np.diff(graph.offsets))
    once = tails < graph.targets
    edges = map("{} {}\n".format, (tails[once] + 1).tolist(), (graph.targets[once] + 1).tolist())
    return f"p td {graph.vertices} {graph.edges}\n{''.join(edges)}".encode()


@contextmanager
def serving(workers: int, **settings: object) -> Iterator[Service]:
    with tempfile.TemporaryDirectory() as folder, Service(Path(folder), workers, **settings) as up:
        up.upload("g", edge_list(power_law(100_000, 400_000)))
        yield up


async def run_jobs(
    service: Service, seeds: range, at_once: int, epsilon: float = 0.25
) -> list[dict]:
    """One job for each seed, each from a client that waits for its answer."""
    connector = aiohttp.TCPConnector(limit=at_once)
    headers = {"Prefer": "wait=280"}
    async with aiohttp.ClientSession(service.url, connector=connector, headers=headers) as session:

        async def run(seed: int) -> dict:
            body = {"graph": "g", "algorithm": "greedy", "epsilon": epsilon, "seed": seed}
            async with session.post("/estimate", json=body) as reply:
                assert reply.status == 200, await reply.text()
                return await reply.json()

        return await asyncio.gather(*map(run, seeds))


def _poll_health(address: str, stop, results) -> None:
    connection, times = http.client.HTTPConnection(address), []
    while not stop.wait(0.01):
        started = time.perf_counter()
        connection.request("GET", "/health")
        connection.getresponse().read()
        times.append(1000 * (time.perf_counter() - started))
    results.put(times)


@contextmanager
def health_times(service: Service) -> Iterator[list[float]]:
    """Time /health from a process of its own. The list is filled when the block ends."""
    stop, results, times = multiprocessing.Event(), multiprocessing.Queue(), []
    address = service.url.removeprefix("http://")
    poller = multiprocessing.Process(target=_poll_health, args=(address, stop, results))
    poller.start()
    try:
        yield times
    finally:
        stop.set()
        times += results.get()
        poller.join()


def spread(times: list[float]) -> str:
    median, high, most = np.percentile(times, [50, 99, 100])
    return f"{median:.0f} / {high:.0f} / {most:.0f} ms"


def megabytes(process: psutil.Process) -> float:
    return process.memory_info().rss / 1e6


def time_to_cancel(service: Service, job_id: str) -> str:
    started = time.perf_counter()
    service.http.post(f"/jobs/{job_id}/cancel").raise_for_status()
    service.wait_for("job withdrawn")
    return f"{time.perf_counter() - started:.2f} s"


def burst() -> Rows:
    async def with_a_crash(service: Service) -> list[dict]:
        jobs = asyncio.create_task(run_jobs(service, range(200), at_once=200))
        await asyncio.to_thread(wait_until, lambda: service.events("job succeeded")[20:], "20 jobs")
        service.workers()[0].kill()
        return await jobs

    with serving(workers=2) as service:
        with health_times(service) as times:
            jobs = asyncio.run(with_a_crash(service))
        restarted = sum(event["start"] > 1 for event in service.events("job started"))
        undisturbed = asyncio.run(run_jobs(service, range(200), at_once=4))
    same = sum(a["result"] == b["result"] for a, b in zip(jobs, undisturbed, strict=True))
    yield "200 jobs at once, a worker killed: results equal to an undisturbed run", f"{same} of 200"
    yield "… jobs that the killed worker held", str(restarted)
    yield "… `/health` meanwhile: median / 99th percentile / worst", spread(times)


def throughput() -> Rows:
    def rate(service: Service, jobs: int, epsilon: float) -> float:
        started = time.perf_counter()
        asyncio.run(run_jobs(service, range(jobs), at_once=16, epsilon=epsilon))
        return jobs / (time.perf_counter() - started)

    with serving(workers=1) as one, serving(workers=2) as two:
        for jobs, epsilon in ((8, 0.1), (48, 0.5)):
            rates = [(rate(one, jobs, epsilon), rate(two, jobs, epsilon)) for _ in range(3)]
            single, double = map(statistics.median, zip(*rates, strict=True))
            yield (
                f"Jobs a second at ε = {epsilon}: one worker, two",
                f"{single:.2f}, {double:.2f} ({double / single:.2f} ×)",
            )


def memory() -> Rows:
    with serving(workers=1, job_ttl_seconds=5) as service:
        api = psutil.Process(service.process.pid)
        [worker] = service.workers()
        [store] = set(api.children()) - {worker}
        readings = []
        for first in range(0, 1_000, 100):
            asyncio.run(run_jobs(service, range(first, first + 100), at_once=4))
            readings.append([megabytes(process) for process in (api, worker, store)])
    for i, name in enumerate(["the API", "the worker", "the store, jobs kept for 5 s"]):
        figures = " / ".join(f"{readings[at][i]:.0f}" for at in (0, 4, 9))
        yield f"Memory after 100 / 500 / 1,000 jobs: {name}", f"{figures} MB"


def large() -> Rows:
    file = edge_list(power_law(1_000_000, 8_000_000))
    with serving(workers=1) as service:
        with health_times(service) as times:
            service.upload("power-law-1M", file)
        yield "`/health` while `power-law-1M` is uploaded", spread(times)

        for algorithm, epsilon in (("auto", 0.05), ("auto", 0.03)):
            job_id = service.submit("power-law-1M", algorithm=algorithm, epsilon=epsilon, seed=1)
            [worker], peak = service.workers(), 0.0
            while not (job := service.job(job_id))["finished_at"]:
                peak = max(peak, megabytes(worker))
                time.sleep(0.02)
            cost = "{queries:,} queries, {round_trips} round trips".format(**job["cost"])
            yield f"`{algorithm}` on it at ε = {epsilon}", f"{cost}, worker at most {peak:.0f} MB"

        with health_times(service) as times:
            service.http.get(job["query_log"]["url"]).raise_for_status()
        yield "`/health` while that log is downloaded", spread(times)

        job_id = service.submit("power-law-1M", epsilon=0.01)
        service.under_way(job_id, rounds=8)
        yield "From a cancel to its worker stopping", time_to_cancel(service, job_id)


def solver() -> Rows:
    with serving(workers=1) as service:
        service.upload("hard", edge_list(uniform(100_000, 500_000)))
        job_id = service.submit("hard", algorithm="exact", budget={"seconds": 600})
        wait_until(lambda: (service.job(job_id)["progress"] or {}).get("lower_bound"), "it", 120)
        with health_times(service) as times:
            time.sleep(10)
        yield "`/health` while `exact` solves a random graph of 500,000 edges", spread(times)
        yield "From a cancel to the solver stopping", time_to_cancel(service, job_id)


def main() -> None:
    parts = {part.__name__: part for part in (burst, throughput, memory, large, solver)}
    print("| what | measured |\n| --- | --- |")
    for name in sys.argv[1:] or parts:
        for what, figure in parts[name]():
            print(f"| {what} | {figure} |", flush=True)


if __name__ == "__main__":
    main()
