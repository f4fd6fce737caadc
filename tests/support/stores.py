"""Putting a graph into Redis, and running a job on a source without the service."""

import asyncio
from dataclasses import dataclass

import numpy as np

from coverprobe.access.adjacency import Adjacency
from coverprobe.access.backend import Batch, GraphBackend
from coverprobe.access.cost import Cost
from coverprobe.access.reader import Reader
from coverprobe.access.stores import Guard, open_source, parse_source
from coverprobe.estimation.options import Options
from coverprobe.estimation.result import Result
from coverprobe.estimation.run import estimate

# Ids that break careless keys, URLs and parsers.
AWKWARD_IDS = ["007", "7", "a b", "x/y", "..", "q?r=1&s", "{v}", "#1", "50%", "naïve ☃", "a.json"]


def awkward_graph():
    """A path over the awkward ids, with a loop, a hub and an isolated vertex."""
    n = len(AWKWARD_IDS)
    edges = [(i, i + 1) for i in range(n - 1)] + [(2, 2)] + [(0, i) for i in range(2, n)]
    return Adjacency.from_edges([*AWKWARD_IDS, "alone"], *np.transpose(edges))


def lists_of(graph):
    labels = graph.labels
    return {v: [labels[w] for w in graph.neighbors(i)] for i, v in enumerate(labels)}


def by_direction(lists):
    """The same graph as out-lists and in-lists."""
    return (
        {v: [w for w in entries if w <= v] for v, entries in lists.items()},
        {v: [w for w in entries if w > v] for v, entries in lists.items()},
    )


def put_in_redis(client, lists, template="adj:{v}", kind="list"):
    pipeline = client.pipeline(transaction=False)
    for v, entries in lists.items():
        key = template.replace("{v}", str(v))
        if kind == "bitmap":
            for w in entries:
                pipeline.setbit(key, w, 1)
        elif entries and kind == "zset":
            pipeline.zadd(key, {w: rank for rank, w in enumerate(entries)})
        elif entries:
            {"list": pipeline.rpush, "set": pipeline.sadd}[kind](key, *entries)
    pipeline.execute()


def redis_source(url, count, **fields):
    return {"backend": "redis", "url": url, "key": "adj:{v}", "vertices": {"count": count}} | fields


def backend_for(source, guard=None):
    if isinstance(source, GraphBackend):
        return source
    return open_source(parse_source(source), guard or Guard())


def describe(source, guard=None):
    """One attempt, with no retries."""

    async def ask():
        async with backend_for(source, guard) as backend:
            return await backend.describe()

    return asyncio.run(ask())


def read_lists(source, guard=None):
    """Every vertex's neighbours, as the engine sees them."""

    async def read():
        async with backend_for(source, guard) as backend:
            reader = Reader(backend)
            info, n = await reader.open(), await reader.count_vertices()
            ids = list(range(info.first, info.first + n))
            if info.labelled:
                found = await reader.read(Batch(vertex=list(range(n))))
                ids = [v for facts in found for _, v in facts.vertex]
            degrees = [d for facts in await reader.read(Batch(degree=ids)) for d in facts.degree]
            found = await reader.read(Batch(neighbors=[(v, 0, d) for v, d in degrees if d]))
            lists = {v: [] for v in ids}
            for v, _, entries in sorted(piece for facts in found for piece in facts.neighbors):
                lists[v] += entries
            return lists

    return asyncio.run(read())


@dataclass
class Job:
    result: Result
    cost: Cost
    log: list[dict]

    @property
    def repeats(self):
        asked = [
            {k: v for k, v in line.items() if k not in ("round", "answer")} for line in self.log
        ]
        return len(asked) - len({tuple(query.items()) for query in asked})


def run_job(source, guard=None, after_round=None, **options):
    """Estimate a source or a backend. `after_round` is called with each record's number."""
    records, options = [], Options(**{"seed": 1, "epsilon": 0.2, "algorithm": "greedy", **options})

    async def journal(record):
        records.append(record)
        if after_round:
            after_round(len(records))

    async def run():
        async with backend_for(source, guard) as backend:
            reader = Reader(backend, options.budget, journal=journal)
            return await estimate(reader, options), reader.cost

    return Job(*asyncio.run(run()), [line for record in records for line in record.lines()])
