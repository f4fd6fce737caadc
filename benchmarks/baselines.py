"""What a user would do without coverprobe, written as well as plain redis-py allows."""

import resource
import time
from itertools import groupby
from typing import Any

import networkx
import numpy as np
import redis
from networkx.algorithms.approximation import min_weighted_vertex_cover

from coverprobe.access.adjacency import Adjacency


def networkx_cover(graph: Adjacency) -> tuple[int, float]:
    """The size of its 2-approximation, and the seconds for that alone."""
    built = networkx.Graph(zip(_tails(graph).tolist(), graph.targets.tolist(), strict=True))
    started = time.perf_counter()
    return len(min_weighted_vertex_cover(built)), time.perf_counter() - started


def kamis_cover(graph: Adjacency, seconds: float) -> tuple[int, float]:
    """The same for KaMIS's branch and reduce. It takes no loops, so their vertices go first."""
    from chszlablib import Graph, IndependenceProblems

    tails, heads = _tails(graph), graph.targets
    looped = np.isin(np.arange(graph.vertices), tails[tails == heads])
    kept = ~looped[tails] & ~looped[heads]
    plain = Adjacency.from_edges(range(graph.vertices), tails[kept], heads[kept])
    built, started = Graph.from_csr(plain.offsets, plain.targets), time.perf_counter()
    found = IndependenceProblems.branch_reduce(built, time_limit=seconds)
    return graph.vertices - found.size + int(looped.sum()), time.perf_counter() - started


def _tails(graph: Adjacency) -> np.ndarray:
    return np.repeat(np.arange(graph.vertices), np.diff(graph.offsets))


def networkx_route(url: str, vertices: int) -> tuple[int, float, float]:
    """Read the graph out of Redis and cover it. Returns the cover's size, seconds and peak MB."""
    started, client, graph = time.perf_counter(), redis.Redis.from_url(url), networkx.Graph()
    graph.add_nodes_from(range(vertices))
    for first in range(0, vertices, 10_000):
        block, pipeline = range(first, min(first + 10_000, vertices)), client.pipeline(False)
        for v in block:
            pipeline.lrange(f"adj:{v}", 0, -1)
        for v, entries in zip(block, pipeline.execute(), strict=True):
            graph.add_edges_from((v, w) for w in map(int, entries) if w >= v)
    size = len(min_weighted_vertex_cover(graph))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e6
    return size, time.perf_counter() - started, peak


def send_logged_queries(url: str, log: list[dict[str, Any]]) -> float:
    """The seconds that a job's queries take as they stand, a pipeline for each round."""
    client, started = redis.Redis.from_url(url), time.perf_counter()
    for _, lines in groupby(log, key=lambda line: line["round"]):
        pipeline = client.pipeline(transaction=False)
        for line in lines:
            if line["kind"] == "degree":
                pipeline.llen(f"adj:{line['vertex']}")
            else:
                pipeline.lindex(f"adj:{line['vertex']}", line["index"])
        pipeline.execute()
    return time.perf_counter() - started
