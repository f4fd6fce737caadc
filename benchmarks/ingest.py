"""Reading an edge list, and loading it into Redis, beside NetworkX reading the same file.

    python -m benchmarks.ingest [--edges 1000000 10000000] [--ids integer sparse string]

Each run is a fresh process. Ours are `read_graph`, from the file to a graph in memory, and
`Catalog.load`, from the file to the graph published in Redis.
"""

import argparse
import asyncio
import multiprocessing
import resource
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

from tests.support.redis_servers import RedisServer

EDGES_PER_VERTEX = 10
IDS = {
    "integer": str,
    "sparse": lambda v: str(v * 397 + 11),
    "string": lambda v: f"user-{v * 2654435761 % 2**32:08x}",
}


def write_edge_list(path: Path, edges: int, ids: str) -> None:
    labels = np.array([IDS[ids](v) for v in range(edges // EDGES_PER_VERTEX)], dtype=object)
    random = np.random.default_rng(0)
    with path.open("w") as file:
        for done in range(0, edges, 100_000):
            rows = random.choice(labels, (min(100_000, edges - done), 2))
            file.writelines(f"{tail} {head}\n" for tail, head in rows.tolist())


def with_coverprobe(path: Path, url: str) -> tuple[float, int, int]:
    from coverprobe.catalog.catalog import Catalog

    async def load() -> int:
        catalog = Catalog(url)
        graph = await catalog.load("benchmark", path)
        await catalog.close()
        return graph.edges

    started = time.perf_counter()
    edges = asyncio.run(load())
    return time.perf_counter() - started, _peak_megabytes(resource.RUSAGE_CHILDREN), edges


def into_memory(path: Path) -> float:
    started = time.perf_counter()
    from coverprobe.ingest.read import read_graph

    read_graph(path)
    return time.perf_counter() - started


def with_networkx(path: Path, ids: str) -> tuple[float, int, int]:
    import networkx

    started = time.perf_counter()
    graph = networkx.read_edgelist(path, nodetype=None if ids == "string" else int, data=False)
    seconds = time.perf_counter() - started
    return seconds, _peak_megabytes(resource.RUSAGE_SELF), graph.number_of_edges()


def _peak_megabytes(who: int) -> int:
    return resource.getrusage(who).ru_maxrss * 1024 // 10**6


def _in_fresh_process(function, *arguments):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def measure(path: Path, edges: int, ids: str) -> str:
    _in_fresh_process(write_edge_list, path, edges, ids)
    read = _in_fresh_process(into_memory, path)
    with RedisServer("--appendonly", "yes") as server:
        ours, our_memory, our_edges = _in_fresh_process(with_coverprobe, path, server.url)
        stored = server.client.info("memory")["used_memory"] // 10**6
    theirs, their_memory, their_edges = _in_fresh_process(with_networkx, path, ids)
    assert our_edges == their_edges
    return (
        f"| {ids} | {edges:,} | {theirs:.1f} s, {their_memory:,} MB "
        f"| {read:.1f} s, {theirs / read:.1f} × "
        f"| {ours:.1f} s, {theirs / ours:.1f} ×, {our_memory:,} MB | {stored:,} MB |"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--edges", type=int, nargs="+", default=[1_000_000, 10_000_000])
    parser.add_argument("--ids", choices=IDS, nargs="+", default=list(IDS))
    arguments = parser.parse_args()
    print("| ids | edges | NetworkX | read | read and stored | in Redis |")
    print("| --- | ---: | ---: | ---: | ---: | ---: |")
    with tempfile.TemporaryDirectory() as folder:
        for ids in arguments.ids:
            for edges in arguments.edges:
                print(measure(Path(folder) / "edges.txt", edges, ids), flush=True)


if __name__ == "__main__":
    main()
