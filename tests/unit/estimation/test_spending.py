"""Look-ahead, budgets, early stops, and logs that are used again."""

import asyncio
from dataclasses import replace
from typing import get_args

import pytest

from coverprobe.access.backend import Answers
from coverprobe.access.log import Record
from coverprobe.access.memory import MemoryBackend
from coverprobe.errors import InvalidRequest, StoreError
from coverprobe.estimation.options import Algorithm
from coverprobe.estimation.run import replay
from coverprobe.mock.generators import power_law, uniform
from tests.support.engine import run_estimate
from tests.support.known_graphs import complete_bipartite, path

GRAPH = power_law(5000, 25_000)


class Store(MemoryBackend):
    """A big graph behind a store with small batches, that may break down."""

    describe_requests = 1

    def __init__(self, graph=GRAPH, copies=1000, max_batch=10_000, lasts=None, latency=0):
        super().__init__(graph, copies)
        self.max_batch, self.lasts, self.latency, self.requests = max_batch, lasts, latency, 0

    async def describe(self):
        self.requests += 1
        return replace(await super().describe(), max_batch=self.max_batch, version="1")

    async def fetch(self, batch):
        self.requests += 1
        if self.requests == self.lasts:
            raise StoreError("Broken.")
        await asyncio.sleep(self.latency)
        return await super().fetch(batch)


@pytest.mark.parametrize("algorithm", ["auto", "greedy"])
def test_look_ahead_trades_queries_for_round_trips(algorithm):
    bold, frugal = (
        run_estimate(Store(), algorithm=algorithm, epsilon=0.1, minimize=what).cost
        for what in ("round_trips", "queries")
    )
    assert bold.round_trips < 0.6 * frugal.round_trips
    assert frugal.queries < bold.queries


@pytest.mark.parametrize("max_batch", [1, 200])
def test_minimizing_requests_makes_the_fewest(max_batch):
    requests = {
        what: run_estimate(
            Store(max_batch=max_batch), algorithm="greedy", epsilon=0.2, minimize=what
        ).cost.requests
        for what in ("round_trips", "queries", "requests")
    }
    assert min(requests, key=requests.get) == "requests"


def test_a_target_ratio_stops_long_before_a_fine_epsilon_would():
    run = run_estimate(Store(), target_ratio=2, epsilon=0.005)

    assert run.result.stopped_by == "target_ratio"
    assert run.result.estimate <= 2 * run.result.lower_bound
    assert run.result.guarantee_met
    assert run.cost.queries < 40_000  # that epsilon takes ten million


def test_a_target_ratio_out_of_reach_stops_at_epsilon_and_says_so():
    result = run_estimate(Store(), target_ratio=1, epsilon=0.2).result

    assert result.stopped_by == "precision"
    assert "further apart than the target ratio of 1." in result.warnings[-1]


@pytest.mark.parametrize("degree", [10, 50])
def test_a_budget_on_a_dense_graph_still_buys_a_lower_bound(degree):
    store = Store(uniform(2000, 1000 * degree))
    result = run_estimate(store, budget={"queries": 40_000}).result

    assert result.estimate < 3 * result.lower_bound


@pytest.mark.parametrize("algorithm", get_args(Algorithm))
@pytest.mark.parametrize(
    "budget",
    [{"queries": 1}, {"queries": 700}, {"requests": 1}, {"requests": 5}, {"round_trips": 4}],
    ids=str,
)
def test_a_budget_is_never_exceeded_and_leaves_valid_bounds(budget, algorithm):
    known = complete_bipartite(5, 15).times(10**4)
    store = Store(known.graph, known.copies, max_batch=100)

    run = run_estimate(store, algorithm=algorithm, budget=budget)

    [(kind, limit)] = budget.items()
    assert getattr(run.cost, kind) <= limit
    assert run.cost.requests == store.requests
    assert (run.result.stopped_by, run.result.guarantee_met) == ("budget", False)
    assert known.broken_promises(run.result, 0.05) == []


def test_a_budget_of_seconds_cuts_off_a_store_that_does_not_answer():
    run = run_estimate(Store(latency=3600), budget={"seconds": 0.3})
    assert (run.result.stopped_by, run.result.estimate) == ("budget", run.result.vertices)


@pytest.mark.parametrize("algorithm", ["auto", "greedy"])
def test_a_larger_budget_buys_closer_bounds(algorithm):
    runs = [
        run_estimate(Store(), algorithm=algorithm, epsilon=0.01, budget={"queries": queries})
        for queries in (2000, 20_000)
    ]
    gaps = [(run.result.estimate - run.result.lower_bound) / run.result.vertices for run in runs]

    assert gaps[1] + 0.1 < gaps[0] < 0.9
    assert runs[1].cost.queries > 0.9 * 20_000


def test_a_scan_that_is_cut_short_keeps_what_it_has_proved():
    known = complete_bipartite(5, 15).times(100)

    result = run_estimate(known.backend(), algorithm="full_scan", budget={"queries": 14_000}).result

    assert known.broken_promises(result, 0.05) == []
    assert 0 < result.lower_bound < result.estimate < known.vertices


@pytest.mark.parametrize("algorithm", ["auto", "greedy"])
def test_a_job_resumed_from_its_log_ends_as_it_would_have(algorithm):
    fields = {"algorithm": algorithm, "epsilon": 0.1, "budget": {"requests": 40}}
    whole, kept = run_estimate(Store(), **fields), []
    with pytest.raises(StoreError):
        run_estimate(Store(lasts=12), records=kept, **fields)

    stored = [Record.from_bytes(record.to_bytes()) for record in kept]
    rest = run_estimate(Store(), resume=stored, **fields)

    assert rest.result == whole.result
    assert [line for record in kept for line in record.lines()] + rest.lines == whole.lines
    assert (rest.cost.queries, rest.cost.requests) == (whole.cost.queries, whole.cost.requests)


@pytest.mark.parametrize("algorithm", ["auto", "greedy"])
def test_reuse_asks_nothing_again_and_changes_no_result(algorithm):
    rough = run_estimate(Store(), algorithm=algorithm, epsilon=0.12)
    fresh = run_estimate(Store(), algorithm=algorithm, epsilon=0.08)

    refined = run_estimate(Store(), reuse=rough.records, algorithm=algorithm, epsilon=0.08)

    assert refined.result == fresh.result
    assert not refined.questions & rough.questions
    assert refined.cost.queries < fresh.cost.queries - rough.cost.queries / 2


def test_a_job_that_ran_out_of_budget_goes_on_with_reuse():
    fields = {"epsilon": 0.02, "budget": {"queries": 5000}}
    runs = [run_estimate(Store(), **fields)]
    for _ in range(2):
        runs.append(run_estimate(Store(), reuse=runs[-1].records, **fields))

    assert all(run.cost.queries <= 5000 for run in runs)
    assert runs[2].result.samples > 2 * runs[0].result.samples


@pytest.mark.parametrize("budget", [None, {"queries": 3000}, {"round_trips": 9}], ids=str)
@pytest.mark.parametrize("algorithm", ["auto", "greedy", "average_degree"])
def test_a_result_is_worked_out_again_from_the_log_alone(algorithm, budget):
    earlier = run_estimate(Store(), epsilon=0.4)
    run = run_estimate(
        Store(), reuse=earlier.records, algorithm=algorithm, epsilon=0.2, budget=budget
    )
    lines = run.lines + [line for record in run.records for line in record.reused_lines()]

    assert asyncio.run(replay(run.options, run.info, lines[::-1], run.cost)) == run.result
    with pytest.raises(InvalidRequest, match="Export it again"):
        asyncio.run(replay(run.options, run.info, lines[1:], run.cost))


def test_a_log_in_a_later_format_is_refused():
    stored = run_estimate(Store(), epsilon=0.5).records[0].to_bytes()
    with pytest.raises(InvalidRequest, match="format 2"):
        Record.from_bytes(b"\2" + stored[1:])


def test_samples_that_cost_no_query_still_end_with_a_budget_of_seconds():
    run = run_estimate(
        path(10).backend(), algorithm="greedy", epsilon=0.0001, budget={"seconds": 0.5}
    )
    assert run.result.stopped_by == "budget"


class WholeLists(MemoryBackend):
    """No counts and no pages: a reply's size is known only once it is there."""

    async def describe(self):
        return replace(await super().describe(), queries=("list",), max_batch=1)

    async def fetch(self, batch):
        return Answers(page=[(self._graph.neighbors(v, 0, 10**9), None) for v, _ in batch.page])


def test_lists_of_unknown_length_are_read_up_to_the_budget():
    known = complete_bipartite(5, 15).times(10**6)
    run = run_estimate(WholeLists(known.graph, known.copies), budget={"queries": 5000})

    assert 4500 < run.cost.queries <= 5000
    assert run.result.lower_bound > 0


def test_a_single_reply_that_breaks_the_budget_is_owned_up_to():
    run = run_estimate(WholeLists(complete_bipartite(300, 300).graph), budget={"queries": 150})

    assert run.cost.queries == 300
    assert "longer than what was left" in run.result.warnings[-1]
