"""What `auto` promises beyond valid bounds: closeness, forecasts, and going on from another job."""

import asyncio
from functools import cache

import numpy as np
import pytest

from coverprobe.access.adjacency import Adjacency
from coverprobe.access.memory import MemoryBackend
from coverprobe.access.reader import Reader
from coverprobe.errors import InvalidGraph
from coverprobe.estimation.cover import cover
from coverprobe.estimation.method import Bounds
from coverprobe.mock.generators import power_law, uniform
from coverprobe.mock.graphs import stars
from tests.support.engine import run_estimate
from tests.support.known_graphs import (
    HARD,
    HURTFUL,
    Known,
    clique,
    complete_bipartite,
    graph_of,
    path,
)

SPARSE = power_law(3000, 6000)


def sparse(**fields):
    return run_estimate(MemoryBackend(SPARSE, copies=10**5), **fields)


@cache
def sparse_optimum():
    result = run_estimate(MemoryBackend(SPARSE), algorithm="full_scan").result
    assert result.optimal
    return result.estimate * 10**5


def width(run):
    return run.result.estimate - run.result.lower_bound


def test_a_relative_error_is_met_whatever_epsilon_is_and_the_gap_is_all_sampling():
    result = sparse(relative_error=0.1, epsilon=0.5).result

    assert result.stopped_by == "relative_error"
    assert result.lower_bound <= sparse_optimum() <= result.estimate <= 1.1 * result.lower_bound
    assert result.gap.sampling + result.gap.undecided == result.estimate - result.lower_bound
    assert result.gap.undecided < result.gap.sampling / 4


def test_gains_close_in_where_an_independent_set_and_cliques_never_meet():
    pentagons = Known(graph_of(5, [(v, (v + 1) % 5) for v in range(5)]), 3, 2, 10**7)

    result = run_estimate(pentagons.backend(), relative_error=0.1).result

    assert pentagons.broken_promises(result, 0.05) == []
    assert result.lower_bound > 2.7 * 10**7  # cliques prove 2 of each 3


def test_long_lists_are_told_apart_by_their_degrees_and_few_are_read():
    known = complete_bipartite(120, 1200).times(10**5)

    run = run_estimate(known.backend(), relative_error=0.15)

    assert known.broken_promises(run.result, 0.05) == []
    assert run.result.stopped_by == "relative_error"
    assert run.cost.queries < 1_000_000


def test_a_forecast_is_within_a_factor_of_two_of_the_real_cost():
    [forecast, finer, *_] = sparse(relative_error=0.3).result.forecast
    real = sparse(relative_error=forecast.relative_error, seed=2).cost.queries

    assert (forecast.relative_error, finer.relative_error) == (0.2, 0.1)
    assert real / 2 < forecast.queries < 2 * real < 2 * finer.queries


def test_a_relative_error_out_of_reach_ends_the_job_and_says_so():
    result = run_estimate(MemoryBackend(uniform(2000, 60_000), 10**6), relative_error=0.05).result

    assert (result.stopped_by, result.guarantee_met) == ("precision", True)
    assert result.gap.undecided > 5 * result.gap.sampling
    assert result.forecast == []
    assert "0.05 is out of reach" in result.warnings[0]


@pytest.mark.parametrize(
    "more",
    [{"budget": {"queries": 10**6}}, {"target_ratio": 1.01}, {"relative_error": 0.2}],
    ids=str,
)
def test_asking_for_more_on_a_hard_graph_gives_no_less(more):
    store = MemoryBackend(power_law(3000, 30_000), copies=10**5)
    budget = {"budget": {"queries": 60_000}} if "relative_error" in more else {}
    plain, asked = (run_estimate(store, epsilon=0.15, **f) for f in ({}, more | budget))

    assert width(asked) <= 1.1 * width(plain)


@pytest.mark.parametrize(
    "request_",
    [{"epsilon": 0.3}, {"budget": {"queries": 200}, "epsilon": 0.01}, {"epsilon": 0.2, "seed": 9}],
    ids=str,
)
def test_a_job_is_no_wider_than_the_one_it_reuses(request_):
    first = sparse(epsilon=0.1)
    second = sparse(earlier=first, **request_)

    assert first.result.lower_bound <= second.result.lower_bound
    assert second.result.estimate <= first.result.estimate
    assert second.cost.queries <= 200


def test_a_looser_request_to_the_papers_algorithm_keeps_the_earlier_answer():
    first = sparse(algorithm="greedy", epsilon=0.1)
    second = sparse(algorithm="greedy", epsilon=0.3, earlier=first)

    assert (width(second), second.cost.queries) == (width(first), 0)


def test_budgets_add_up_from_job_to_job():
    runs = [sparse(relative_error=0.01, budget={"queries": 8000})]
    for _ in range(3):
        runs.append(sparse(relative_error=0.01, budget={"queries": 8000}, earlier=runs[-1]))

    assert width(runs[-1]) < 0.8 * width(runs[0])
    assert runs[-1].result.lower_bound <= sparse_optimum() <= runs[-1].result.estimate


@pytest.mark.parametrize("name", ["stars", "perfect matching", "cliques", "loops"])
def test_a_small_budget_that_is_spent_twice_keeps_its_bounds(name):
    known, fields = HARD[name]().times(10**7), {"budget": {"queries": 6000}, "epsilon": 0.02}
    first = run_estimate(known.backend(), **fields)
    second = run_estimate(known.backend(), earlier=first, **fields)

    assert known.broken_promises(second.result, 0.02) == []
    assert width(second) <= width(first)


def test_a_higher_confidence_takes_nothing_over():
    first = sparse(epsilon=0.1)
    assert width(sparse(epsilon=0.3, confidence=0.999, earlier=first)) > width(first)


@pytest.mark.parametrize(
    "part", [clique(10, isolated=490), clique(60, isolated=2940)], ids=["10", "60"]
)
def test_a_sparsely_used_id_range_gets_a_useful_lower_bound(part):
    known = part.times(10**5)
    results = [run_estimate(known.backend(), seed=seed).result for seed in range(3)]

    assert min(result.lower_bound for result in results) > 0.25 * known.cover * known.copies


def test_a_few_hubs_are_counted_and_the_rest_is_explained():
    result = run_estimate(MemoryBackend(stars(10, 100_000)), budget={"queries": 10**5}).result

    assert 10 == result.lower_bound < result.estimate < 1000
    assert "The cover is tiny" in result.warnings[0]


@pytest.mark.parametrize("copies", [1, 1000])
def test_lists_that_are_one_sided_only_at_hubs_are_noticed(copies):
    graph = power_law(30_000, 90_000)
    lists = [
        each[len(each) // 2 :] if len(each) > 100 else each
        for each in map(graph.neighbors, range(30_000))
    ]
    cut = Adjacency(np.cumsum([0, *map(len, lists)]), np.concatenate(lists), graph.labels, 0)

    for seed in range(4):
        with pytest.raises(InvalidGraph, match="does not list"):
            run_estimate(MemoryBackend(cut, copies), seed=seed, budget={"queries": 50_000})


@pytest.mark.parametrize("shuffled", [False, True])
def test_a_hub_too_long_to_read_in_passing_is_checked_too(shuffled):
    leaves = np.arange(1, 100_001)
    listed = np.random.default_rng(0).permutation(leaves)[:3000] if shuffled else leaves[::2]
    offsets = np.cumsum([0, len(listed), *[1] * len(leaves)])
    targets = np.concatenate([listed, 0 * leaves], dtype=np.int32)

    with pytest.raises(InvalidGraph, match="does not list"):
        run_estimate(MemoryBackend(Adjacency(offsets, targets, range(100_001), 0), 10))


def test_repeats_at_one_end_do_not_inflate_a_fractional_matching():
    lists = [list(range(1, 41))] + [[0] * 40] * 40
    offsets, targets = np.cumsum([0, *map(len, lists)]), np.concatenate(lists, dtype=np.int32)
    known = Known(Adjacency(offsets, targets, range(41), 0), 1, 1, 10**5)

    for budget in (500, 3000, 20_000):
        result = run_estimate(known.backend(), budget={"queries": budget}).result
        assert known.broken_promises(result, 0.05) == []


def test_a_certain_bound_wins_over_a_sampled_one_that_contradicts_it():
    assert Bounds(90, 80, 40).tightened(Bounds(100, 100, 50)) == Bounds(100, 100, 50)
    assert Bounds(90, 80, 40).tightened(Bounds(95, 85, 30)) == Bounds(90, 85, 40)


@pytest.mark.parametrize("name", HURTFUL)
def test_bounds_hold_on_graphs_chosen_to_hurt(name):
    known = HURTFUL[name]().times(10**5)
    fields = {"budget": {"queries": 7000}, "relative_error": 0.05}
    results = [run_estimate(known.backend(), seed=seed, **fields).result for seed in range(4)]

    assert [known.broken_promises(result, 0.05) for result in results] == [[]] * 4


def test_hubs_of_hubs_end_in_bounded_effort():
    leaves, hubs = 3000, 150
    tails, heads = np.divmod(np.arange(leaves * hubs), leaves)
    known = Known(
        Adjacency.from_edges(range(leaves + hubs), tails, hubs + heads), hubs, hubs, 10**4
    )

    run = run_estimate(known.backend(), epsilon=0.1)

    assert (known.broken_promises(run.result, 0.1), run.result.guarantee_met) == ([], True)
    assert run.cost.queries < 200_000


def test_membership_reports_the_size_of_its_own_cover():
    graph = path(3001).graph

    def ask(vertices, samples):
        return asyncio.run(cover(Reader(MemoryBackend(graph)), vertices, 5, samples))

    whole, one = ask(range(3001), 0), ask([7], 400)

    assert (whole.size, one.in_cover) == (None, whole.in_cover[7:8])
    assert 1500 < one.size.lower_bound <= sum(whole.in_cover) <= one.size.upper_bound < 1950
