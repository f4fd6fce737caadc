from dataclasses import replace
from typing import get_args

import pytest

from coverprobe.access.memory import MemoryBackend
from coverprobe.errors import InvalidRequest
from coverprobe.estimation.options import Algorithm
from coverprobe.mock.generators import power_law
from tests.support.engine import run_estimate
from tests.support.known_graphs import HARD, Known, clique, graph_of, path, star

ALGORITHMS = get_args(Algorithm)
READING = ("full_scan", "exact")
SAMPLING = [name for name in ALGORITHMS if name not in READING]


def sized_for(algorithm, known):
    """Few vertices for the costly algorithms; for the others, too many to read."""
    vertices = {"vertex_pair": 120, "edge_sampling": 1200, "auto": 10**9}
    vertices |= dict.fromkeys(READING, 120)
    return known.times(vertices.get(algorithm, 12_000) // known.graph.vertices)


@pytest.mark.parametrize("name", HARD)
@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_every_algorithm_keeps_its_promises_on_hard_graphs(algorithm, name):
    known = sized_for(algorithm, HARD[name]())

    run = run_estimate(known.backend(), algorithm=algorithm, epsilon=0.12, confidence=0.99)

    assert known.broken_promises(run.result, 0.12) == []
    assert run.result.guarantee_met
    assert run.result.algorithm == algorithm
    assert run.result.stopped_by == ("exhausted" if algorithm in READING else "precision")
    assert run.result.matching.lower_bound > 0 or name == "hidden core"
    assert run.cost.queries == len(run.lines) == len(run.questions)


@pytest.mark.parametrize("algorithm", [name for name in SAMPLING if name != "vertex_pair"])
@pytest.mark.parametrize("graph", [path, star])
def test_a_path_and_a_star_of_a_million_vertices_are_sampled(graph, algorithm):
    if (graph, algorithm) == (star, "greedy_eager"):
        graph = lambda _: star(20_000)  # noqa: E731 (it reads the hub's list whole)
    known = graph(10**6)

    run = run_estimate(known.backend(), algorithm=algorithm, epsilon=0.1, confidence=0.99)

    assert known.broken_promises(run.result, 0.1) == []
    assert run.result.guarantee_met
    assert run.result.samples > 0
    assert run.cost.queries < 50_000


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize(
    ("vertices", "edges", "cover"), [(0, [], 0), (7, [], 0), (7, [(v, v) for v in range(7)], 7)]
)
def test_graphs_with_no_vertices_no_edges_or_only_loops(vertices, edges, cover, algorithm):
    known = Known(graph_of(vertices, edges), cover, 0)

    result = run_estimate(known.backend(), algorithm=algorithm).result

    assert (result.lower_bound, result.estimate, result.matching.lower_bound) == (cover, cover, 0)


def test_auto_reads_a_small_graph_whole_in_a_few_round_trips():
    graph = power_law(2000, 6000)

    run = run_estimate(MemoryBackend(graph))

    assert (run.result.algorithm, run.result.stopped_by) == ("full_scan", "exhausted")
    assert run.cost.queries == graph.vertices + 2 * graph.edges
    assert run.cost.round_trips <= 3


def test_auto_is_far_tighter_than_the_matching_where_the_factor_two_is_real():
    known = path(2).times(10**6)
    auto, greedy = (run_estimate(known.backend(), algorithm=a).result for a in ("auto", "greedy"))

    assert greedy.estimate == 2 * 10**6
    assert auto.estimate - auto.lower_bound < 0.06 * known.vertices


def test_auto_falls_back_on_the_matching_where_the_graph_is_too_dense_for_the_bracket():
    known = clique(400).times(1000)

    result = run_estimate(known.backend(), epsilon=0.2).result

    assert known.broken_promises(result, 0.2) == []
    assert result.guarantee_met
    assert "too dense" in result.warnings[0]


def test_a_share_near_zero_takes_fewer_samples_than_one_near_half():
    near_zero, near_half = (clique(2, isolated).times(10**6) for isolated in (200, 2))
    few, many = (
        run_estimate(k.backend(), algorithm="greedy").result for k in (near_zero, near_half)
    )

    assert 4 * few.samples < many.samples


def test_progress_only_narrows_and_ends_at_the_result():
    run = run_estimate(MemoryBackend(power_law(3000, 9000), copies=1000))
    estimates, lower_bounds = zip(*((p.estimate, p.lower_bound) for p in run.progress), strict=True)

    assert len(run.progress) > 5
    assert list(estimates) == sorted(estimates, reverse=True)
    assert list(lower_bounds) == sorted(lower_bounds)
    assert (estimates[-1], lower_bounds[-1]) == (run.result.estimate, run.result.lower_bound)


@pytest.mark.parametrize(
    ("algorithm", "hint"),
    [
        ("max_degree", {"max_degree": 3}),
        ("edge_sampling", {"max_degree": 3}),
        ("average_degree", {"average_degree": 0.5}),
    ],
)
def test_a_contradicted_hint_gives_a_warning_and_valid_bounds(algorithm, hint):
    known = clique(60).times(10**5)

    result = run_estimate(known.backend(), algorithm=algorithm, epsilon=0.2, **hint).result

    assert known.broken_promises(result, 0.2) == []
    assert any(f"The hint {next(iter(hint))}" in warning for warning in result.warnings)
    assert result.guarantee_met == (algorithm == "max_degree")


@pytest.mark.parametrize("hint", [{"max_degree": 11}, {"average_degree": 11}])
def test_a_true_hint_gives_no_warning(hint):
    run = run_estimate(clique(12).times(10**5).backend(), algorithm=next(iter(hint)), **hint)
    assert run.result.warnings == []


def test_a_graph_without_any_edge_in_sight_is_pointed_out():
    [warning] = run_estimate(MemoryBackend(graph_of(1, []), copies=10**6)).result.warnings
    assert "key template" in warning


class PairsOnly(MemoryBackend):
    async def describe(self):
        return replace(await super().describe(), queries=("pair",))


def test_auto_picks_pair_queries_where_there_are_no_others():
    run = run_estimate(PairsOnly(clique(100).graph), epsilon=0.2)

    assert run.result.algorithm == "vertex_pair"
    assert run.cost.by_kind.pair == run.cost.queries


def test_an_algorithm_that_the_store_cannot_serve_is_refused_before_any_query():
    records = []
    with pytest.raises(InvalidRequest, match=r"Use one of: auto, vertex_pair\."):
        run_estimate(PairsOnly(clique(100).graph), records=records, algorithm="greedy")
    assert records == []


@pytest.mark.parametrize(
    "fields", [{"algorithm": "vertex_pair"}, {"algorithm": "max_degree", "max_degree": 100}]
)
def test_shadows_leave_a_tiny_graph_alone(fields):
    empty = graph_of(4, [])
    runs = (
        run_estimate(MemoryBackend(empty), seed=seed, epsilon=0.2, **fields) for seed in range(50)
    )
    assert {run.result.estimate for run in runs} == {0}


def test_edge_sampling_refuses_a_hint_that_would_take_for_ever():
    with pytest.raises(InvalidRequest, match="lower max_degree"):
        run_estimate(path(10).backend(), algorithm="edge_sampling", max_degree=10**6)
