import math
import threading
from itertools import combinations, pairwise

import networkx as nx
import numpy as np
import pytest

from coverprobe.solver.annealing import anneal
from coverprobe.solver.branching import branch
from coverprobe.solver.constraints import edge_clique_cover
from coverprobe.solver.graph import Graph
from coverprobe.solver.greedy import GreedyPass
from coverprobe.solver.loops import UNLIMITED, Cancelled, Work
from coverprobe.solver.milp import Milp, round_bound
from coverprobe.solver.partitions import count_cliques
from coverprobe.solver.search import Search
from tests.support.small_graphs import covers, optimum, random_multigraphs, solver_graph


def simple_graphs(count):
    return [(n, edges) for n, edges in random_multigraphs(count, 16, loops=False) if edges]


def from_networkx(graph):
    graph = nx.convert_node_labels_to_integers(graph)
    return solver_graph(len(graph), graph.edges)


def bounds_of(graph, seed=1, last_round=0):
    return [standing[:2] for standing in Search(graph, seed, last_round).standings()]


def test_one_pass_brackets_the_optimum_after_every_vertex(interpreted):
    for n, edges in random_multigraphs(400):
        graph, greedy, best = solver_graph(n, edges), GreedyPass(n, 2 * len(edges)), optimum(edges)
        for start, stop in pairwise(graph.offsets):
            greedy.add(Graph(np.array([0, stop - start]), graph.heads[start:stop]), Work())
            assert max(greedy.forced, greedy.matched) <= best <= n - greedy.independent

        assert covers(greedy.cover(), edges)
        assert greedy.cover().sum() <= 2 * greedy.forced


def test_annealing_and_cliques_bracket_the_optimum(interpreted):
    found_best = 0
    for n, edges in (graphs := simple_graphs(200)):
        graph, best = solver_graph(n, edges), n - optimum(edges)

        found = anneal(graph, np.zeros(n, bool), Work(), 5000, seed=7)
        cliques = count_cliques(graph, np.arange(n, dtype=np.int32), Work(), 1000, seed=7)

        assert covers(~found, edges)
        assert best <= cliques
        found_best += found.sum() == best
    assert found_best > 0.9 * len(graphs)


@pytest.mark.parametrize("limit", [40, 10**6])
def test_branching_claims_a_proof_only_of_the_optimum(interpreted, limit):
    outcomes = set()
    for n, edges in simple_graphs(500):
        best = np.zeros(n, bool)

        [proved] = branch(solver_graph(n, edges), np.array([0, n]), best, Work(), limit)

        assert covers(~best, edges)
        assert not proved or n - best.sum() == optimum(edges)
        outcomes.add(proved)
    assert outcomes == ({True} if limit == 10**6 else {True, False})


def test_the_milp_has_a_clique_for_every_edge_and_finds_the_optimum(interpreted):
    milp = Milp(Work())
    for n, edges in simple_graphs(100):
        rows = edge_clique_cover(solver_graph(n, edges), Work(), UNLIMITED)
        cliques = np.split(rows.members, rows.offsets[1:-1])
        held = {frozenset(pair) for clique in cliques for pair in combinations(clique, 2)}

        *earlier, (most, found) = milp.solve(rows, np.zeros(n, bool), UNLIMITED)

        assert held == set(map(frozenset, edges))
        assert covers(~found, edges)
        assert found.sum() == most == n - optimum(edges)
        assert all(bound >= most for bound, _ in earlier)
    milp.close()


def test_a_bound_that_is_a_little_low_is_not_rounded_past_the_truth():
    assert [round_bound(b) for b in (6.9999, 7.0, 7.5, 10**6 - 0.3)] == [7, 7, 7, 10**6]


def test_the_whole_search_proves_the_optimum_of_small_multigraphs(compiled):
    for n, edges in random_multigraphs(2000, most_vertices=22):
        *_, last = Search(solver_graph(n, edges), 1, last_round=0).standings()

        assert covers(last.cover(), edges)
        assert last.lower == last.upper == last.cover().sum() == optimum(edges), edges


@pytest.mark.parametrize(
    ("graph", "cover"),
    [
        (lambda: nx.grid_graph([20, 20, 20], periodic=True), 4000),
        (lambda: nx.disjoint_union_all([nx.petersen_graph()] * 500), 3000),
        (lambda: nx.paley_graph(101).to_undirected(), 96),
        (lambda: nx.complete_multipartite_graph(*[30] * 5), 120),
        # An odd torus needs the MILP's cuts: each ring of 13 holds 6 vertices at most.
        (lambda: nx.grid_graph([13, 13], periodic=True), 169 - 78),
    ],
)
def test_graphs_that_no_rule_touches_are_proved(compiled, graph, cover):
    assert bounds_of(from_networkx(graph()), last_round=None)[-1] == (cover, cover)


def test_standings_only_narrow_and_each_keeps_its_own_cover(compiled):
    graph = from_networkx(nx.gnm_random_graph(1500, 6000, seed=1))

    standings = list(Search(graph, 1, last_round=0).standings())

    assert len(standings) > 3
    for before, after in pairwise(standings):
        assert before.lower <= after.lower < after.upper <= before.upper
        assert graph.is_covered_by(before.cover())
        assert before.cover().sum() == before.upper


def test_python_and_compiled_loops_take_the_same_course(monkeypatch):
    graph = from_networkx(nx.gnm_random_graph(90, 260, seed=2))

    def course(interpreted):
        monkeypatch.setattr(Work, "interpreted", interpreted)
        search = Search(graph, 5, last_round=-1)
        return [(*s[:2], s.cover().tolist(), search.work.spent) for s in search.standings()]

    assert course(-math.inf) == course(math.inf)


def test_a_cancel_ends_a_loop_that_has_work_for_years(compiled):
    graph, work = from_networkx(nx.petersen_graph()), Work()
    anneal(graph, np.zeros(10, bool), work, 1, seed=1)
    threading.Timer(0.05, work.cancel).start()

    with pytest.raises(Cancelled):
        anneal(graph, np.zeros(10, bool), work, UNLIMITED, seed=1)


def test_the_check_of_a_cover_notices_an_edge_or_a_loop_that_is_missed():
    graph = solver_graph(70_001, [(0, 1), (70_000, 70_000)])
    chosen = [[0, 70_000], [0, 1], [70_000]]
    masks = [np.isin(np.arange(70_001), vertices) for vertices in chosen]

    assert [graph.is_covered_by(mask) for mask in masks] == [True, False, False]
