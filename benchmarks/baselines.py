"""What a user would do without coverprobe, written as well as plain redis-py allows."""

import resource
import time
from itertools import groupby
from typing import Any

import networkx
import redis
from networkx.algorithms.approximation import min_weighted_vertex_cover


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
