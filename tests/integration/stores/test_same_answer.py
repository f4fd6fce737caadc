"""A job is a function of graph, request and seed, and its cost is what the store saw."""

import pytest

from coverprobe.access.memory import MemoryBackend
from coverprobe.errors import InvalidRequest
from coverprobe.mock.generators import power_law, uniform
from tests.support.stores import lists_of, put_in_redis, redis_source, run_job

GRAPH = power_law(400, 800)


def assert_costs_agree(job, mock):
    counts = mock.counts()
    assert job.cost.queries == len(job.log) == counts["queries"] > 0
    assert job.cost.by_kind.model_dump() == counts["by_kind"]
    assert job.cost.requests == counts["requests"]
    assert job.repeats == counts["repeats"] == 0


@pytest.mark.parametrize(
    "algorithm",
    ["greedy", "greedy_eager", "max_degree", "average_degree", "edge_sampling", "full_scan"],
)
def test_every_store_gives_the_same_result_for_a_seed(redis_server, mock_server, algorithm):
    options = {"algorithm": algorithm, "epsilon": 0.3}
    expected = run_job(MemoryBackend(GRAPH), **options)
    put_in_redis(redis_server.client, lists_of(GRAPH))
    in_redis = run_job(redis_source(redis_server.url, GRAPH.vertices), **options)
    assert in_redis.result == expected.result
    assert in_redis.cost.queries == len(in_redis.log) == expected.cost.queries
    for behaviour in ({}, {"max_batch": 0}, {"max_batch": 7, "queries": ("degree", "neighbor")}):
        mock = mock_server(GRAPH, **behaviour)
        job = run_job(mock.source, **options)
        assert job.result == expected.result
        assert_costs_agree(job, mock)


def test_auto_on_a_billion_vertices_costs_what_the_server_counts(mock_server):
    mock = mock_server(GRAPH, copies=2_500_000)
    job = run_job(mock.source, algorithm="auto", epsilon=0.1)
    assert job.result.vertices == 10**9
    assert_costs_agree(job, mock)


@pytest.mark.parametrize("max_batch", [10_000, 0])
def test_auto_uses_pairs_where_there_is_nothing_else(mock_server, max_batch):
    graph = uniform(40, 400)
    mock = mock_server(graph, queries=("pair",), max_batch=max_batch)
    job = run_job(mock.source, algorithm="auto")
    assert job.result.algorithm == "vertex_pair"
    assert_costs_agree(job, mock)


def test_an_algorithm_that_the_store_cannot_serve_is_refused_up_front(mock_server):
    mock = mock_server(GRAPH, queries=("pair",))
    with pytest.raises(InvalidRequest, match="vertex_pair"):
        run_job(mock.source, algorithm="greedy")
    assert mock.counts()["queries"] == 0


def test_short_pages_cost_no_query_more(mock_server):
    mock = mock_server(GRAPH, page_size=3)
    job = run_job(mock.source, algorithm="greedy_eager")
    expected = run_job(MemoryBackend(GRAPH), algorithm="greedy_eager")
    assert (job.result, job.cost.queries) == (expected.result, expected.cost.queries)
    assert_costs_agree(job, mock)
