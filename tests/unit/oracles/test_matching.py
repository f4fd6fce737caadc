import math
from collections import Counter
from itertools import permutations

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import chisquare

from coverprobe.oracles.calls import wait_for
from coverprobe.oracles.eager_ranks import EagerRanks
from coverprobe.oracles.knowledge import Knowledge
from coverprobe.oracles.matching import MatchingOracle, Role
from coverprobe.oracles.ranks import LazyRanks
from coverprobe.oracles.views import AverageDegree, BoundedDegree, Dense, Shadow, View
from tests.support.engine import answer_all, lists_from, multigraphs


def sequential_greedy(edges_by_rank):
    partners = {}
    for u, v in edges_by_rank:
        if u not in partners and v not in partners:
            partners[u], partners[v] = v, u
    return partners


def role_in(partners, v):
    if v not in partners:
        return Role.FREE
    if isinstance(partners[v], Shadow):
        return Role.EXTRA
    return Role.LOOPED if partners[v] == v else Role.MATCHED


def all_edges(ranks, v):
    edges = []
    while more := (yield from wait_for(ranks.lowest, v, len(edges), math.inf)):
        edges += more
    return edges


def ranking(known, lists, ranks, nodes):
    """Draw the rest of a lazy ranking, from these nodes and all that they lead to."""
    ranked, seen, commit = {}, set(nodes), ranks.commit
    while nodes:
        stars = answer_all(known, lists, [all_edges(ranks, v) for v in nodes], after_round=commit)
        for v, edges in zip(nodes, stars, strict=True):
            for rank, w in edges:
                assert ranked.setdefault(frozenset((v, w)), (rank, v, w))[0] == rank
        nodes = list(dict.fromkeys(w for edges in stars for _, w in edges if w not in seen))
        seen.update(nodes)
    return [(v, w) for _, v, w in sorted(ranked.values(), key=lambda edge: edge[0])]


@given(multigraphs(), st.integers(0, 2**32), st.booleans())
def test_oracles_agree_with_sequential_greedy_under_eager_ranks(graph, seed, look_ahead):
    (n, edges), known = graph, Knowledge(graph[0])
    ranks, lists = EagerRanks(known, seed), lists_from(n, edges)
    oracle = MatchingOracle(View(known), ranks)
    partners = sequential_greedy(sorted(edges, key=lambda edge: ranks.rank(*edge)))

    roles = answer_all(known, lists, map(oracle.role, range(n)), look_ahead)
    matched = answer_all(known, lists, [oracle.matched(u, v, ranks.rank(u, v)) for u, v in edges])

    assert roles == [role_in(partners, v) for v in range(n)]
    assert matched == [partners.get(u) == v for u, v in edges]


VIEWS = {
    "plain": View,
    # With ε this large, shadows do get matched to their owners.
    "bounded": lambda known: BoundedDegree(known, max_degree=2, epsilon=4),
    "average": lambda known: AverageDegree(known, average_degree=2, epsilon=5),
    "dense": lambda known: Dense(known, epsilon=4),
}


@pytest.mark.parametrize("name", VIEWS)
@given(multigraphs(), st.integers(0, 2**32), st.booleans())
def test_oracles_agree_with_sequential_greedy_under_lazy_ranks(name, graph, seed, look_ahead):
    (n, edges), known = graph, Knowledge(graph[0])
    view, lists = VIEWS[name](known), lists_from(n, edges)
    ranks = LazyRanks(view, seed)

    steps = map(MatchingOracle(view, ranks).role, range(n))
    roles = answer_all(known, lists, steps, look_ahead, ranks.commit)

    kept = [v for v in range(n) if not view.removed(v)]
    ranked = ranking(known, lists, ranks, kept)
    partners = sequential_greedy(ranked)
    assert roles == [role_in(partners, v) if v in kept else Role.EXTRA for v in range(n)]
    real = {frozenset(edge) for edge in ranked if set(edge) <= set(range(n))}
    assert real == {frozenset(edge) for edge in edges if set(edge) <= set(kept)}


SMALL = {
    "path": (5, [(0, 1), (1, 2), (2, 3), (3, 4)]),
    "triangle with a tail": (5, [(0, 1), (1, 2), (0, 2), (2, 3), (3, 4)]),
    "loop and parallel edges": (4, [(0, 1), (0, 1), (0, 1), (1, 2), (2, 2), (2, 3)]),
}


def fit_of_matchings(kind_of_ranks, n, edges, trials=3000):
    """The chi-square p-value of matchings drawn with many calls in flight, against all rankings."""
    lists, seen = lists_from(n, edges), Counter()
    for seed in range(trials):
        known = Knowledge(n)
        ranks = kind_of_ranks(View(known), seed)
        oracle = MatchingOracle(View(known), ranks)
        # Half-way calls, as from samples further off, open layers that may well be empty.
        steps = [*(oracle.matched(u, v, rank=0.4) for u, v in edges[1:]), oracle.role(0)]
        answer_all(known, lists, steps, look_ahead=seed % 2, after_round=ranks.commit)
        seen[frozenset(sequential_greedy(ranking(known, lists, ranks, range(n))).items())] += 1
    exact = Counter(frozenset(sequential_greedy(order).items()) for order in permutations(edges))
    assert set(seen) <= set(exact)
    expected = [trials * count / exact.total() for count in exact.values()]
    return chisquare([seen[matching] for matching in exact], expected).pvalue


@pytest.mark.parametrize("name", SMALL)
def test_lazy_ranks_give_the_exact_distribution_of_matchings(name):
    assert fit_of_matchings(LazyRanks, *SMALL[name]) > 0.001


class EmptyLayersJumpTheQueue(LazyRanks):
    def _open_layer(self, v, star, below):
        super()._open_layer(v, star, below)
        if star.opening and not self._layers[-1].slots:
            self._settle(self._layers.pop())


def test_the_distribution_test_notices_empty_layers_that_commit_early():
    assert fit_of_matchings(EmptyLayersJumpTheQueue, *SMALL["triangle with a tail"]) < 0.0001


def test_a_hub_of_a_million_neighbours_costs_a_few_queries():
    lists, known = [range(1, 10**6 + 1)] + [[0]] * 10**6, Knowledge(10**6 + 1)
    ranks = LazyRanks(View(known), seed=1)
    steps = map(MatchingOracle(View(known), ranks).role, [0, 5])

    assert answer_all(known, lists, steps, after_round=ranks.commit) == [Role.MATCHED, Role.FREE]
    assert len(known.degrees) + sum(map(len, known.entries.values())) <= 8


def test_a_trillion_shadow_edges_cost_few_calls_and_seldom_take_their_vertex():
    roles = Counter()
    for seed in range(1000):
        known = Knowledge(2)
        view = BoundedDegree(known, max_degree=10**13, epsilon=0.4)
        oracle = MatchingOracle(view, ranks := LazyRanks(view, seed))
        roles.update(answer_all(known, [[1], [0]], [oracle.role(0)], after_round=ranks.commit))
        assert len(oracle.calls) <= 7

    assert roles[Role.EXTRA] == pytest.approx(1000 * 0.4 / 8.4, abs=20)


def test_a_chain_far_deeper_than_the_interpreter_stack_is_followed():
    n = 5001
    known, lists = Knowledge(n), lists_from(n, [(v, v + 1) for v in range(n - 1)])
    known.degrees.update((v, len(entries)) for v, entries in enumerate(lists))
    known.learn_entries((v, 0, entries) for v, entries in enumerate(lists))
    ranks = EagerRanks(known, seed=0)
    ranks.rank = min

    assert answer_all(known, lists, [MatchingOracle(View(known), ranks).role(n - 1)]) == [Role.FREE]
