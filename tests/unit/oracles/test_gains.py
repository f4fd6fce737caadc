"""Gains and the fractional matchings against brute force."""

import math
import random
from itertools import combinations

import networkx as nx
import pytest
from hypothesis import given, settings

from coverprobe.oracles import fractional
from coverprobe.oracles.gains import Gain, gain, gains_both_ways
from coverprobe.oracles.knowledge import Knowledge
from coverprobe.oracles.order import DegreeOrder
from coverprobe.oracles.patch import Patch
from coverprobe.oracles.seen import seen_matching
from coverprobe.oracles.small_graphs import crown_heads, is_unconfined
from tests.support.engine import answer_all, lists_from, multigraphs, smallest_cover
from tests.support.small_graphs import optimum, random_multigraphs


def optimum_on(vertices, edges):
    return optimum([(u, v) for u, v in edges if u in vertices and v in vertices])


def gains_of(lists, seed, effort):
    order = DegreeOrder(known := Knowledge(len(lists)), seed)
    found = answer_all(known, lists, [gain(order, v, effort) for v in range(len(lists))])
    return found, sorted(range(len(lists)), key=order.place)


def test_no_effort_gives_a_wrong_gain_and_the_full_one_decides_all():
    undecided = 0
    for seed, (n, edges) in enumerate(random_multigraphs(2000)):
        lists = lists_from(n, edges)
        _, in_order = gains_of(lists, seed, 1)
        optima = [optimum_on(in_order[:i], edges) for i in range(n + 1)]
        for effort in (1, 12, 30, math.inf):
            found, _ = gains_of(lists, seed, effort)
            for i, v in enumerate(in_order):
                assert found[v].value in (optima[i + 1] - optima[i], None), (seed, effort, v)
            undecided += found.count(Gain.UNDECIDED)
        assert sum(each.value for each in found) == optimum(edges), seed
    assert undecided > 2000


def test_gains_with_ties_broken_the_other_way_add_up_to_the_optimum_too():
    differing = 0
    for seed, (n, edges) in enumerate(random_multigraphs(500)):
        order = DegreeOrder(known := Knowledge(n), seed)
        asked = [gains_both_ways(order, v, math.inf) for v in range(n)]
        found = answer_all(known, lists_from(n, edges), asked)
        sums = {sum(each.value for each in way) for way in zip(*found, strict=True)}

        assert sums == {optimum(edges)}, seed
        differing += any(one != other for one, other in found)
    assert differing > 100


def test_the_rules_keep_the_gain_in_whatever_order_edges_are_learnt():
    """Reading by price meets few of the states that a patch can be in."""
    early = 0
    for seed, (n, edges) in enumerate(random_multigraphs(2500)):
        unread, rng, patch = lists_from(n, edges), random.Random(seed), Patch()
        while patch.gain is None:
            if members := [v for each in patch.unread.values() for v in each]:
                v = rng.choice(members)
                patch.learn(v, [unread[v].pop() for _ in unread[v][: rng.randint(1, 4)]])
                if not unread[v]:
                    patch.close(v)
                patch.reduce()
            if patch.gain is None:
                graph = nx.from_dict_of_lists(patch.beside)
                patch.reduce_further(list(nx.node_connected_component(graph, patch.root)))
        assert patch.gain == optimum(edges) - optimum_on(range(1, n), edges), seed
        early += any(unread)
    assert early > 500


def test_a_crown_is_found_where_no_simpler_rule_applies():
    twins, heads = [1, 2, 3], {4, 5, 6}
    beside = {v: set(heads) for v in twins} | {v: {*twins, 7} for v in heads} | {7: set(heads)}

    assert crown_heads(twins, beside) == heads
    assert crown_heads(twins[:2], beside) == set()


def test_a_vertex_is_unconfined_only_as_far_as_closed_vertices_show():
    """To leave 0 out would leave 3 out, or 1 could swap with 0. But then 2 can."""
    graph = nx.Graph([(0, 1), (0, 2), (1, 3), (1, 2), (2, 4), (3, 4)])
    beside = {v: set(graph[v]) for v in graph}

    assert is_unconfined(0, {1, 2}, beside)
    assert not is_unconfined(0, {1}, beside)


def test_a_component_that_is_read_whole_and_too_large_to_solve_is_undecided():
    found, in_order = gains_of(lists_from(60, nx.random_regular_graph(6, 60, 1).edges), 0, math.inf)

    assert found[in_order[-1]] == Gain.UNDECIDED


def test_a_gain_is_the_same_for_ids_that_are_text():
    lists = lists_from(*max(random_multigraphs(20)))
    named = {str(v): [str(w) for w in each] for v, each in enumerate(lists)}
    order = DegreeOrder(known := Knowledge(len(lists)), 7)

    found = answer_all(known, named, [gain(order, v, 12) for v in named])

    assert found == gains_of(lists, 7, 12)[0]


def largest_matching(edges):
    return len(nx.max_weight_matching(nx.Graph([(u, v) for u, v in edges if u != v])))


@settings(max_examples=60, derandomize=True, deadline=None)
@given(multigraphs(most_vertices=7))
def test_fractional_matchings_weigh_no_more_than_a_cover_or_a_matching(graph):
    n, edges = graph
    lists, known, steps = lists_from(n, edges), Knowledge(n), 200
    by_degrees = [
        sum(answer_all(known, lists, [fractional.by_degrees(known, v, i) for i in range(d)])) / d
        for v in range(n)
        if (d := len(lists[v]))
    ]
    lucks = [(2 * i + 1) * 2**51 // steps for i in range(steps)]
    asked = [fractional.by_loads(known, v, luck, 99) for v in range(n) for luck in lucks]
    by_loads = answer_all(known, lists, asked)
    cover, matching, grid = smallest_cover(n, edges), largest_matching(edges), n / steps

    assert sum(by_degrees) <= min(cover, 1.5 * matching) + 1e-9
    assert sum(value for value, _ in by_loads) / steps <= cover + grid
    assert sum(value / (1 + x) for value, x in by_loads) / steps <= matching + grid
    assert matching / 2 <= seen_matching(known) <= matching


def test_fractional_matchings_are_tight_on_a_star_and_on_a_clique():
    star, known = lists_from(100, [(0, v) for v in range(1, 100)]), Knowledge(100)
    leaves = answer_all(known, star, [fractional.by_degrees(known, v, 0) for v in range(1, 100)])
    clique, known = lists_from(9, combinations(range(9), 2)), Knowledge(9)
    [(value, weight)] = answer_all(known, clique, [fractional.by_loads(known, 0, 0, 99)])

    assert sum(leaves) == pytest.approx(0.99)
    assert (9 * value, 9 * value / (1 + weight)) == pytest.approx((4.5, 4))
