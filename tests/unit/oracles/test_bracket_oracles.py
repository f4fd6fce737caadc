from hypothesis import given, settings
from hypothesis import strategies as st

from coverprobe.oracles.cliques import CliqueOracle
from coverprobe.oracles.independent_set import IndependentSetOracle
from coverprobe.oracles.knowledge import Knowledge
from coverprobe.oracles.order import DegreeOrder
from tests.support.engine import answer_all, lists_from, multigraphs, smallest_cover

cases = given(multigraphs(13), st.integers(0, 2**32), st.booleans())


def ask_all(graph, seed, bold, oracle_of):
    """Each vertex's answer, with the lists and the order that the answers came from."""
    lists, known = lists_from(*graph), Knowledge(graph[0])
    order = DegreeOrder(known, seed, frugal=not bold)
    answers = answer_all(known, lists, map(oracle_of(order), range(graph[0])), look_ahead=bold)
    return answers, lists, sorted(range(graph[0]), key=order.place)


def sequential_cliques(lists, order, most, loops_stand_alone):
    cliques, free = [], list(order)
    while free:
        clique = [free.pop(0)]
        if not (loops_stand_alone and clique[0] in lists[clique[0]]):
            for w in list(free):
                if len(clique) < most and all(w in lists[member] for member in clique):
                    clique.append(w)
                    free.remove(w)
        cliques.append(clique)
    return cliques


@cases
def test_the_independent_set_oracle_agrees_with_sequential_greedy(graph, seed, bold):
    in_cover, lists, order = ask_all(graph, seed, bold, lambda o: IndependentSetOracle(o).in_cover)
    independent = set()
    for v in order:
        if v not in lists[v] and independent.isdisjoint(lists[v]):
            independent.add(v)

    assert in_cover == [v not in independent for v in range(graph[0])]
    assert all(in_cover[u] or in_cover[v] for u, v in graph[1])


@settings(max_examples=300)
@cases
def test_the_clique_oracle_agrees_with_sequential_greedy_and_stays_below_the_optimum(
    graph, seed, bold
):
    counts, lists, order = ask_all(graph, seed, bold, lambda o: CliqueOracle(o).counts)
    leaders = {clique[0] for clique in sequential_cliques(lists, order, graph[0], True)}

    assert counts == [v not in leaders or v in lists[v] for v in range(graph[0])]
    assert sum(counts) <= smallest_cover(*graph)


@cases
def test_cliques_of_two_are_a_matching_without_loops(graph, seed, bold):
    paired, lists, order = ask_all(graph, seed, bold, lambda o: CliqueOracle(o, True).accompanied)
    pairs = [clique for clique in sequential_cliques(lists, order, 2, False) if len(clique) == 2]

    assert paired == [any(v in pair for pair in pairs) for v in range(graph[0])]


def test_a_hub_is_settled_by_its_first_few_neighbours():
    lists, known = [range(1, 10**6 + 1)] + [[0]] * 10**6, Knowledge(10**6 + 1)
    order = DegreeOrder(known, seed=1)
    steps = [IndependentSetOracle(order).in_cover(0), CliqueOracle(order).counts(0)]

    assert answer_all(known, lists, steps) == [True, True]
    assert len(known.entries[0]) <= 10
