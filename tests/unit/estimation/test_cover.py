import asyncio
from dataclasses import replace

import numpy as np
import pytest

from coverprobe.access.adjacency import Adjacency
from coverprobe.access.memory import MemoryBackend
from coverprobe.access.reader import Reader
from coverprobe.errors import InvalidGraph, InvalidRequest
from coverprobe.estimation.cover import cover
from coverprobe.mock.generators import power_law
from tests.support.engine import run_estimate
from tests.support.known_graphs import Known, path

GRAPH = power_law(600, 2000)


def ask(graph, vertices, seed=3):
    return asyncio.run(cover(Reader(MemoryBackend(graph)), vertices, seed)).in_cover


def test_answers_from_separate_calls_form_the_cover_that_a_scan_starts_from():
    in_cover = [
        answer for start in range(0, 600, 8) for answer in ask(GRAPH, range(start, start + 8))
    ]

    assert all(in_cover[v] or in_cover[w] for v in range(600) for w in GRAPH.neighbors(v))
    assert sum(in_cover) == run_estimate(MemoryBackend(GRAPH), seed=3).progress[0].estimate


def test_the_cover_is_the_same_whether_ids_are_numbers_or_their_text():
    named = replace(GRAPH, labels=[str(v) for v in range(600)])
    assert ask(named, range(600)) == ask(GRAPH, [str(v) for v in range(600)])


@pytest.mark.parametrize("stranger", [600, -1, "007", "x", "٣", "9" * 5000])
def test_an_id_outside_the_range_is_refused(stranger):
    with pytest.raises(InvalidRequest, match="from 0 to 599"):
        ask(GRAPH, [stranger])


def out_edges_only(graph):
    lists = [[w for w in graph.neighbors(v) if w > v] for v in range(graph.vertices)]
    offsets, targets = np.cumsum([0, *map(len, lists)]), [w for each in lists for w in each]
    return Adjacency(offsets, np.array(targets, dtype=np.int32), graph.labels, 0)


@pytest.mark.parametrize(
    "algorithm", ["auto", "greedy", "greedy_eager", "vertex_pair", "edge_sampling", "full_scan"]
)
@pytest.mark.parametrize("graph", [GRAPH, path(50).graph], ids=["power law", "path"])
def test_one_sided_lists_fail_with_the_edge_and_the_remedy(graph, algorithm):
    copies = 1 if algorithm in ("vertex_pair", "full_scan") else 10**4
    with pytest.raises(InvalidGraph, match=r"Vertex \d+ lists \d+ .* name both lists"):
        run_estimate(MemoryBackend(out_edges_only(graph), copies), algorithm=algorithm, epsilon=0.2)


def test_membership_fails_on_one_sided_lists_too():
    with pytest.raises(InvalidGraph):
        ask(out_edges_only(GRAPH), range(20))


def test_repeats_at_one_end_only_fail_lazy_ranks_and_do_not_trouble_eager_ones():
    lists = [list(range(1, 10))] + [[0, 0]] * 9
    offsets = np.cumsum([0, *map(len, lists)])
    stars = Known(
        Adjacency(offsets, np.concatenate(lists, dtype=np.int32), range(10), 0), 1, 1, 10**5
    )

    with pytest.raises(InvalidGraph, match=r"2 times, more often than .* `greedy_eager`"):
        run_estimate(stars.backend(), algorithm="greedy", epsilon=0.2)
    for algorithm in ("auto", "greedy_eager"):
        result = run_estimate(stars.backend(), algorithm=algorithm, epsilon=0.1).result
        assert stars.broken_promises(result, 0.1) == []
