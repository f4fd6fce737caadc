import numpy as np
import pytest

from coverprobe.solver import rules
from coverprobe.solver.crowns import Matching, take_crown
from coverprobe.solver.kernel import reduce
from coverprobe.solver.loops import UNLIMITED, Work
from coverprobe.solver.shrinking import HEADS, SETTLED, TRAIL, Shrinking, neighbors, undo
from tests.support.engine import smallest_cover
from tests.support.small_graphs import covers, optimum, random_multigraphs, solver_graph

pytestmark = pytest.mark.usefixtures("interpreted")


def crown(fuel, g, v):
    return v == 0 and take_crown(fuel, g, Matching.empty(len(g.degree)))


def loops(fuel, g, v):
    """They go as the graph is built."""
    return bool(g.taken[v])


def edges_of(lists):
    return [(v, w) for v, entries in enumerate(lists) for w in entries.tolist()]


def a_smallest_cover(n, edges):
    cover = np.zeros(n, bool)
    for v in range(n):
        rest = [edge for edge in edges if v not in edge]
        if optimum(rest) < optimum(edges):
            cover[v], edges = True, rest
    return cover


def test_the_recursion_agrees_with_trying_every_subset():
    for n, edges in random_multigraphs(200, most_vertices=8):
        assert optimum(edges) == smallest_cover(n, edges)


@pytest.mark.parametrize(
    "rule", [loops, rules.leaf, rules.fold, rules.funnel, rules.unconfined, crown]
)
def test_a_rule_alone_keeps_the_optimum_and_is_undone(rule):
    applied = 0
    for n, edges in random_multigraphs(1000, most_vertices=12):
        g, work = Shrinking.of(solver_graph(n, edges), Work()), Work()
        if not sum(work.run(rule, UNLIMITED, 0, g, v) for v in range(n)):
            continue
        applied += 1
        left = edges_of(neighbors(g, v) for v in range(n))
        assert sorted(left) == sorted({(w, v) for v, w in left if v != w})

        cover = g.taken | a_smallest_cover(n, left)
        undo(g.trail[: g.tops[TRAIL]].data, cover.data)

        assert covers(cover, edges), edges
        assert cover.sum() == g.tops[SETTLED] + optimum(left) == optimum(edges), edges
    assert applied > 150


@pytest.mark.parametrize("limit", [0, 150, UNLIMITED])
def test_all_rules_together_keep_the_optimum_wherever_the_work_ends(limit):
    for n, edges in random_multigraphs(1500 if limit == UNLIMITED else 200, most_vertices=16):
        kernel = reduce(solver_graph(n, edges), Work(), limit)
        size = kernel.graph.vertices
        left = edges_of(np.split(kernel.graph.heads, kernel.graph.offsets[1:-1]))

        cover = kernel.lift(a_smallest_cover(size, left))

        assert covers(cover, edges), edges
        assert kernel.settled + kernel.halves.sum() <= cover.sum() == optimum(edges), edges
        assert covers(~kernel.one_side, left)


def test_any_cover_of_the_kernel_lifts_to_a_cover():
    for n, edges in random_multigraphs(300, most_vertices=40):
        kernel = reduce(solver_graph(n, edges), Work(), UNLIMITED)

        cover = kernel.lift(np.ones(kernel.graph.vertices, bool))

        assert covers(cover, edges)
        assert cover.sum() == kernel.settled + kernel.graph.vertices


def test_a_fold_for_which_there_is_no_room_changes_nothing():
    edges = [(0, 1), (0, 2), (1, 3), (1, 4), (2, 5), (2, 6)]
    g = Shrinking.of(solver_graph(7, edges), Work())
    g.tops[HEADS] = len(g.heads)

    assert not Work().run(rules.fold, UNLIMITED, 0, g, 0)
    assert len(edges_of(neighbors(g, v) for v in range(7))) == 2 * len(edges)


def test_folding_into_a_hub_takes_linear_work():
    def work_for(k):
        """A wheel whose spokes are paths of two edges."""
        spokes = [edge for i in range(k) for edge in [(2 * k, k + i), (k + i, i), (i, (i + 1) % k)]]
        reduce(solver_graph(2 * k + 1, spokes), work := Work(), UNLIMITED)
        return work.spent

    assert work_for(4000) < 5 * work_for(1000)
