"""Redis as people keep it."""

import pytest

from coverprobe.access.memory import MemoryBackend
from coverprobe.errors import InvalidGraph, InvalidRequest, StoreError
from coverprobe.mock.generators import power_law, uniform
from tests.support.stores import (
    awkward_graph,
    by_direction,
    describe,
    lists_of,
    put_in_redis,
    read_lists,
    redis_source,
    run_job,
)

GRAPH = power_law(300, 600)
LISTS = lists_of(GRAPH)


@pytest.fixture
def source(redis_server):
    return redis_source(redis_server.url, GRAPH.vertices)


@pytest.mark.parametrize("kind", ["list", "zset", "set"])
def test_each_type_is_found_and_read_in_a_stable_order(redis_server, source, kind):
    put_in_redis(redis_server.client, LISTS, kind=kind)
    assert read_lists(source) == LISTS
    assert ("neighbor" in describe(source).queries) == (kind != "set")


@pytest.mark.parametrize("index", ["list", "zset", "set"])
def test_named_vertices_come_from_an_index_key(redis_server, source, index):
    lists = lists_of(awkward_graph())
    put_in_redis(redis_server.client, lists)
    put_in_redis(redis_server.client, {"users": list(lists)}, "{v}", index)
    found = read_lists(source | {"vertices": {"key": "users"}})
    assert found == lists
    assert list(found) == (sorted(lists) if index == "set" else list(lists))


@pytest.mark.parametrize("kinds", [("list", "zset"), ("zset", "set")])
def test_out_edges_and_in_edges_are_joined(redis_server, source, kinds):
    keys = ["following:{v}", "followers:{v}"]
    for lists, key, kind in zip(by_direction(LISTS), keys, kinds, strict=True):
        put_in_redis(redis_server.client, lists, key, kind)
    assert read_lists(source | {"key": keys}) == LISTS


def test_a_range_may_start_anywhere_and_the_database_is_selected(redis_server):
    redis_server.client.rpush("adj:41", 42)
    redis_server.client.rpush("adj:42", 41)
    redis_server.client.swapdb(0, 3)
    source = redis_source(f"{redis_server.url}/3", 0, vertices={"count": 3, "first": 40})
    assert read_lists(source) == {40: [], 41: [42], 42: [41]}


def test_the_type_is_found_where_few_vertices_have_a_key(redis_server):
    core = range(50_000, 50_200)
    put_in_redis(redis_server.client, {v: [v] for v in core}, kind="set")
    assert "neighbor" not in describe(redis_source(redis_server.url, 100_000)).queries


@pytest.mark.parametrize(
    ("kind", "fields", "command"),
    [
        ("set", {"queries": ["pair"]}, "sismember"),
        ("bitmap", {}, "getbit"),
        ("zset", {"queries": ["pair"]}, "zscore"),
        ("list", {"queries": ["pair"]}, "lpos"),
    ],
)
def test_auto_asks_a_pair_only_store_nothing_else(redis_server, kind, fields, command):
    graph = uniform(120, 3000)
    put_in_redis(redis_server.client, lists_of(graph), kind=kind)
    source = redis_source(redis_server.url, graph.vertices, **fields)
    job = run_job(source, algorithm="auto")
    assert job.result == run_job(MemoryBackend(graph), algorithm="vertex_pair").result
    assert job.cost.queries == job.cost.by_kind.pair == redis_server.calls(command)
    with pytest.raises(InvalidRequest, match="vertex_pair"):
        run_job(source, algorithm="greedy")


def test_out_edges_alone_fail_with_the_offending_edge(redis_server, source):
    put_in_redis(redis_server.client, by_direction(LISTS)[0])
    with pytest.raises(InvalidGraph, match=r"\d+ lists \d+"):
        run_job(source)


def test_a_mistyped_template_is_warned_of(redis_server, source):
    put_in_redis(redis_server.client, LISTS)
    assert "template" in run_job(source | {"key": "ajd:{v}"}).result.warnings[0]


@pytest.mark.parametrize(
    ("commands", "fields", "cause"),
    [
        ([], {"vertices": {"key": "users"}}, "'users' does not exist"),
        ([("HSET", "users", "a", 1)], {"vertices": {"key": "users"}}, "wrong type"),
        ([("SET", "adj:0", "[1, 2]")], {}, "'adj:0' holds text"),
        ([("HSET", "adj:0", 1, 1)], {}, "unsupported type"),
        ([("RPUSH", "adj:0", 1), ("SADD", "adj:1", 0)], {}, "'adj:1' holds another type"),
        ([("RPUSH", "adj:0", "alice")], {}, "other than an integer"),
        ([("RPUSH", "adj:0", "1,2")], {}, "other than an integer"),
        ([("RPUSH", "adj:0", ""), ("RPUSH", "adj:1", 0)], {}, "other than an integer"),
        ([("RPUSH", "adj:0", 300)], {}, "out of range"),
        ([("RPUSH", "users", b"\xff")], {"vertices": {"key": "users"}}, "not UTF-8"),
    ],
)
def test_data_that_is_no_graph_is_named(redis_server, source, commands, fields, cause):
    for command in commands:
        redis_server.client.execute_command(*command)
    with pytest.raises(StoreError, match=cause):
        read_lists(source | fields)
