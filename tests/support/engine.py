"""Running oracles and whole estimates on graphs in memory."""

import asyncio
from collections import Counter
from dataclasses import dataclass

from hypothesis import strategies as st

from coverprobe.access.backend import GraphInfo
from coverprobe.access.cost import Cost
from coverprobe.access.reader import Reader
from coverprobe.estimation.options import Options
from coverprobe.estimation.result import Progress, Result
from coverprobe.estimation.reuse import Earlier
from coverprobe.estimation.run import estimate
from coverprobe.oracles.calls import Call, advance


@st.composite
def multigraphs(draw, most_vertices=9):
    """(vertices, edges), with loops and parallel edges."""
    n = draw(st.integers(1, most_vertices))
    return n, draw(st.lists(st.tuples(*[st.integers(0, n - 1)] * 2), max_size=3 * n))


def lists_from(n, edges):
    lists = [[] for _ in range(n)]
    for u, v in edges:
        lists[u].append(v)
        if u != v:
            lists[v].append(u)
    return lists


def smallest_cover(n, edges):
    covers = (bits for bits in range(2**n) if all(bits >> u & 1 or bits >> v & 1 for u, v in edges))
    return min(bits.bit_count() for bits in covers)


def answer_all(known, lists, steps, look_ahead=False, after_round=None):
    """Run oracle calls side by side, with `lists` as the store."""
    calls = [Call(each) for each in steps]
    while True:
        this_round, spare = object(), []
        for call in calls:
            if call.answer is None:
                advance(call, this_round, spare)
        if all(call.answer is not None for call in calls):
            return [call.answer for call in calls]
        for siblings in spare[:20] if look_ahead else ():
            for call in siblings:
                if call.answer is None:
                    advance(call, this_round, [])
        wishes = known.take_wishes()
        known.degrees.update((v, len(lists[v])) for v in wishes.degrees)
        known.learn_entries((v, at, lists[v][at : at + size]) for v, at, size in wishes.ranges())
        known.pairs.update(((u, v), v in lists[u]) for u, v in wishes.pairs)
        if after_round:
            after_round()


@dataclass(repr=False)  # asyncio.run takes the repr of what it returns
class Run:
    options: Options
    info: GraphInfo
    result: Result
    cost: Cost
    records: list
    progress: list[Progress]

    @property
    def lines(self):
        return [line for record in self.records for line in record.lines()]

    @property
    def questions(self):
        keys = ("kind", "vertex", "index", "other", "list")
        return Counter(tuple(map(line.get, keys)) for line in self.lines)


def run_estimate(backend, resume=(), reuse=(), records=None, earlier=None, **fields):
    """`records` is filled as the job goes, for jobs that fail. `earlier` is a run to reuse."""
    options = Options(**{"seed": 1, **fields})
    records, progress = [] if records is None else records, []

    if earlier:
        reuse, result = earlier.records, earlier.result
        earlier = Earlier.of(options, earlier.options, result, result._evidence)

    async def journal(record):
        records.append(record)

    async def report(step):
        progress.append(step)

    async def run():
        async with backend:
            reader = Reader(backend, options.budget, journal=journal, resume=resume, reuse=reuse)
            result = await estimate(reader, options, report, earlier=earlier)
            return Run(options, reader.info, result, reader.cost, records, progress)

    return asyncio.run(run())
