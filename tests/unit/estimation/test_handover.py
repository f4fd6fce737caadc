import asyncio
from dataclasses import replace

import pytest

from coverprobe.access.cost import Ceiling
from coverprobe.access.memory import MemoryBackend
from coverprobe.access.reader import Reader
from coverprobe.estimation.handover import Handover
from coverprobe.estimation.options import Options
from coverprobe.estimation.rounds import Rounds
from coverprobe.mock.generators import uniform
from tests.support.engine import run_estimate
from tests.support.known_graphs import clique, path


class Store(MemoryBackend):
    def __init__(self, known, copies, **info):
        super().__init__(known.graph, copies)
        self._info = info

    async def describe(self):
        return replace(await super().describe(), **self._info)


def decision(store, forecast=None, **fields):
    """Whether to read, and the queries that it took to decide."""

    async def decide():
        options = Options(seed=1, **fields)
        reader = Reader(store, options.budget)
        handover = Handover(reader, await Rounds.open(reader, options), options)
        reads = await (handover.due(forecast) if forecast else handover.from_the_start())
        return reads, reader.cost.queries

    return asyncio.run(decide())


@pytest.mark.parametrize(
    ("edges", "fields", "reads"),
    [
        (2_000_000, {}, True),
        (2_000_000, {"target_ratio": 2.0}, True),
        (2_000_000, {"budget": Ceiling(queries=50_000_000)}, True),
        (2_000_000, {"budget": Ceiling(queries=1_000_000)}, False),
        (2_000_000, {"budget": {"queries": 50_000_000}}, False),
        (2_000_000, {"minimize": "queries"}, False),
        (2_900_000, {}, False),
    ],
)
def test_a_file_of_two_million_edges_is_read_unless_queries_are_to_be_saved(edges, fields, reads):
    assert decision(Store(clique(5), edges // 10, at_hand=True), **fields) == (reads, 0)


def test_a_remote_graph_is_read_where_it_is_dense_or_the_error_is_to_be_small():
    sparse, dense = Store(path(2), 50_000), Store(clique(100), 20)

    assert not decision(sparse)[0]
    assert not decision(sparse, relative_error=0.2)[0]
    assert decision(sparse, relative_error=0.01)[0]
    assert not decision(sparse, relative_error=0.01, budget={"queries": 150_000})[0]
    assert decision(sparse, relative_error=1e-300)[0]
    assert not decision(sparse, relative_error=1e300)[0]
    assert decision(dense)[0]


def test_no_scan_is_begun_that_the_round_trips_or_the_time_may_cut_short():
    def reads(forecast=None, **budget):
        return decision(Store(path(2), 50_000), forecast, relative_error=0.01, budget=budget)[0]

    assert (reads(round_trips=9), reads(round_trips=10)) == (False, True)
    assert (reads(10**6, seconds=100.0), reads(10**6, queries=10**6)) == (False, True)


def test_a_pilot_of_degrees_tells_the_size_of_a_store_that_does_not():
    assert decision(Store(clique(100), 20, edges=None)) == (True, 2000)
    reads, queries = decision(Store(clique(100), 200, edges=None))
    assert not reads
    assert queries <= 100


def test_sampling_is_given_up_once_it_would_take_as_long_as_a_scan():
    in_bulk, one_by_one = Store(path(2), 200_000), Store(path(2), 200_000, max_batch=100)

    assert [decision(in_bulk, forecast)[0] for forecast in (45_000, 55_000)] == [False, True]
    assert [decision(one_by_one, forecast)[0] for forecast in (700_000, 900_000)] == [False, True]


def test_auto_reads_a_dense_graph_at_no_more_cost_than_a_scan():
    backend = MemoryBackend(uniform(2000, 40_000))

    auto, scan = (run_estimate(backend, algorithm=name) for name in ("auto", "full_scan"))

    assert auto.result == scan.result
    assert auto.cost.queries == scan.cost.queries
    assert auto.cost.round_trips <= scan.cost.round_trips + 1
