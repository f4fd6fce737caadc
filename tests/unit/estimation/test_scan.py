"""`full_scan`, `exact` and the hand-over, as whole jobs on graphs in memory."""

import asyncio
import time
import tracemalloc
from dataclasses import replace

import psutil
import pytest

from coverprobe.access.memory import MemoryBackend
from coverprobe.access.reader import Reader
from coverprobe.errors import InvalidRequest, StoreUnavailable
from coverprobe.estimation import reading, scan
from coverprobe.estimation.options import Options
from coverprobe.estimation.rounds import Rounds
from coverprobe.estimation.run import estimate, replay
from coverprobe.mock.generators import power_law, uniform
from coverprobe.oracles.calls import wait_for
from coverprobe.solver import milp, search
from coverprobe.solver.kernel import Kernel
from tests.support.engine import run_estimate
from tests.support.known_graphs import HARD, graph_of
from tests.support.small_graphs import optimum, random_multigraphs

RANDOM = uniform(600, 2400)
"""Far too hard to prove."""
TORUS = graph_of(
    169, [(v, w) for v in range(169) for w in ((v + 13) % 169, v - v % 13 + (v + 1) % 13)]
)
"""Only the MILP proves that its optimum is 91."""


def is_cover(vertices, graph):
    chosen = set(vertices)
    return len(chosen) == len(vertices) and all(
        label in chosen or graph.labels[w] in chosen
        for v, label in enumerate(graph.labels)
        for w in graph.neighbors(v)
    )


def replayed(run):
    return asyncio.run(replay(run.options, run.info, run.lines, run.cost, run.result))


def highs_processes():
    children = psutil.Process().children()
    return [c for c in children if c.status() != "zombie" and "highs.py" in "".join(c.cmdline())]


@pytest.mark.parametrize(
    "labels", [lambda n: range(5, 5 + n), lambda n: [f"0{v}" for v in range(n)]]
)
def test_a_scan_proves_the_optimum_and_gives_the_cover_in_the_users_ids(labels):
    for n, edges in random_multigraphs(60, most_vertices=20):
        graph = replace(graph_of(n, edges), labels=labels(n))

        result = run_estimate(MemoryBackend(graph), algorithm="full_scan").result

        assert (result.optimal, result.stopped_by) == (True, "exhausted")
        assert result.lower_bound == len(result._cover) == result.estimate == optimum(edges)
        assert is_cover(result._cover, graph)


def test_a_scan_that_proves_nothing_repeats_and_gives_a_cover_of_its_estimate():
    first, again = (run_estimate(MemoryBackend(RANDOM), algorithm="full_scan") for _ in range(2))
    resumed = run_estimate(MemoryBackend(RANDOM), resume=first.records[:1], algorithm="full_scan")

    assert first.result == again.result == resumed.result == replayed(first)
    assert not first.result.optimal
    assert len(first.result._cover) == first.result.estimate < first.progress[0].estimate
    assert first.result.lower_bound > first.progress[0].lower_bound
    assert is_cover(first.result._cover, RANDOM)


def test_exact_ends_in_time_with_its_best_cover_and_replays_to_the_same():
    run_estimate(MemoryBackend(RANDOM), algorithm="full_scan")  # numba may have to compile
    run = run_estimate(MemoryBackend(RANDOM), algorithm="exact", budget={"seconds": 1.0})

    assert (run.result.stopped_by, run.result.optimal) == ("budget", False)
    assert len(run.result._cover) == run.result.estimate
    assert is_cover(run.result._cover, RANDOM)
    assert replayed(run).model_dump(exclude={"warnings"}) == run.result.model_dump(
        exclude={"warnings"}
    )


def test_exact_has_a_minute_unless_told_otherwise():
    def budget(**fields):
        return Options(algorithm="exact", **fields).budget.model_dump(exclude_none=True)

    assert budget() == {"seconds": 60}
    assert budget(budget={"queries": 5}) == {"queries": 5, "seconds": 60}
    assert budget(budget={"seconds": 3.0}) == {"seconds": 3}


@pytest.mark.parametrize(
    ("fields", "reason"),
    [({"target_ratio": 1.3}, "target_ratio"), ({"relative_error": 0.3}, "relative_error")],
)
def test_a_target_stops_the_solver(fields, reason):
    result = run_estimate(MemoryBackend(RANDOM), algorithm="exact", **fields).result

    assert result.stopped_by == reason
    assert result.lower_bound < len(result._cover) == result.estimate <= 1.3 * result.lower_bound


def test_a_cancel_ends_highs_and_the_event_loop_runs_meanwhile(monkeypatch):
    monkeypatch.setattr(search, "_is_promising", lambda *_: True)

    async def cancel_in_the_milp():
        options = Options(algorithm="exact", budget={"seconds": 600.0})
        job = asyncio.create_task(estimate(Reader(MemoryBackend(RANDOM), options.budget), options))
        while not highs_processes():
            assert not job.done()
            await asyncio.sleep(0.02)
        job.cancel()
        with pytest.raises(asyncio.CancelledError):
            await job

    asyncio.run(cancel_in_the_milp())
    time.sleep(0.2)
    assert highs_processes() == []


def test_bounds_hold_where_highs_cannot_run(monkeypatch):
    monkeypatch.setattr(milp.sys, "executable", "/no/such/python")

    result = run_estimate(MemoryBackend(TORUS), algorithm="full_scan").result

    assert result.lower_bound < 91 <= result.estimate
    assert "HiGHS could not start" in result.warnings[0]


def test_a_cover_that_misses_an_edge_is_never_returned(monkeypatch):
    lift = Kernel.lift
    monkeypatch.setattr(Kernel, "lift", lambda *arguments: lift(*arguments)[::-1])

    with pytest.raises(RuntimeError, match="misses an edge"):
        run_estimate(MemoryBackend(power_law(500, 1000)), algorithm="full_scan")


class Uncounted(MemoryBackend):
    async def describe(self):
        return replace(await super().describe(), edges=None)


@pytest.mark.parametrize(
    ("store", "copies", "size"),
    [
        (Uncounted, 10**5, "1,200,000 vertices"),
        (MemoryBackend, 50, "3,300 edges"),
        (Uncounted, 50, "3,300 edges"),
    ],
)
def test_exact_refuses_a_large_graph_before_it_reads_a_list(monkeypatch, store, copies, size):
    monkeypatch.setattr(scan, "MAX_VERTICES", 1000)
    monkeypatch.setattr(scan, "MAX_EDGES", 1000)
    records = []

    with pytest.raises(InvalidRequest, match=f"This one has {size}"):
        run_estimate(store(HARD["cliques"]().graph, copies), records=records, algorithm="exact")

    assert [line["kind"] for record in records for line in record.lines()] in ([], ["degree"] * 600)


class Forgetful(list):
    def append(self, record):
        pass


def test_beyond_the_solvers_limit_a_scan_keeps_no_edges(monkeypatch):
    monkeypatch.setattr(scan, "MAX_EDGES", 1000)
    monkeypatch.setattr(reading, "_ENTRIES_A_READ", 2000)

    def peak(draws):
        backend = MemoryBackend(uniform(1000, draws))
        run_estimate(backend, algorithm="full_scan")  # numba may load
        tracemalloc.start()
        result = run_estimate(backend, records=Forgetful(), algorithm="full_scan").result
        _, most = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        assert (result._cover, result.guarantee_met, result.stopped_by) == (None, True, "exhausted")
        assert "no cover to hand over" in result.warnings[0]
        return most

    assert peak(60_000) < 1.3 * peak(15_000)


class Expectant(MemoryBackend):
    told = 0

    async def expect_scan(self):
        self.told += 1
        raise StoreUnavailable("Not now.")


@pytest.mark.parametrize(
    ("budget", "told"),
    [(None, 1), ({"queries": 999}, 1), ({"queries": 500}, 0), ({"requests": 9}, 0)],
)
def test_a_store_is_told_of_a_scan_that_is_sure_to_read_it_all(budget, told):
    backend = Expectant(HARD["stars"]().graph, copies=20)

    run_estimate(backend, algorithm="full_scan", budget=budget)

    assert backend.told == told


def test_a_scan_asks_nothing_that_sampling_has_read():
    graph, options, lines = power_law(800, 3000), Options(algorithm="full_scan", seed=1), []

    async def journal(record):
        lines.extend(record.lines())

    async def sample_then_scan():
        reader = Reader(MemoryBackend(graph), journal=journal)
        rounds = await Rounds.open(reader, options)
        await rounds.finish(*(wait_for(rounds.known.degree, v) for v in range(40)))
        places = [(v, i) for v in range(40) for i in (0, 2, 3, rounds.known.degrees[v] - 1)]
        await rounds.finish(*(wait_for(rounds.known.neighbor, v, i) for v, i in places))
        return await scan.full_scan(reader, rounds, options, lambda _: asyncio.sleep(0), None)

    outcome = asyncio.run(sample_then_scan())

    assert len(lines) == graph.vertices + 2 * graph.edges
    assert outcome.cover == run_estimate(MemoryBackend(graph), algorithm="full_scan").result._cover
