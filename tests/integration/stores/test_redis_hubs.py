"""No command or script holds up a user's Redis for longer at a hub than elsewhere."""

import asyncio

import pytest

from coverprobe.access.backend import Batch
from coverprobe.access.cost import Budget
from coverprobe.access.reader import Reader
from coverprobe.access.stores.redis.reads import COMMAND_WORK, REQUEST_WORK, SET_PIECE
from coverprobe.errors import StoreError, StoreUnavailable
from tests.support.redis_servers import RedisServer
from tests.support.stores import backend_for, put_in_redis, redis_source, run_job

SIZE = 120_000
LEAVES = list(range(1, SIZE + 1))


class Watched:
    """A server with a hub, vertex 0, under each type. Its slow log takes in every command."""

    def __init__(self, server):
        self.server, self.client = server, server.client
        for kind in ("list", "zset", "set"):
            put_in_redis(self.client, {0: LEAVES, 1: [0]}, f"{kind}:{{v}}", kind)

    def source(self, *kinds, **fields):
        self.client.slowlog_reset()
        self.client.config_resetstat()
        return redis_source(self.server.url, SIZE + 1, key=[f"{k}:{{v}}" for k in kinds]) | fields

    def assert_bounded(self):
        commands = [entry[3] for entry in self.client.execute_command("SLOWLOG", "GET", -1)]
        assert {"LRANGE", "ZRANGE", "SSCAN", "LPOS"} & {command[0] for command in commands}
        for command in commands:
            match command:
                case ["LRANGE" | "ZRANGE", _, first, last]:
                    assert 0 <= int(last) - int(first) < COMMAND_WORK
                case ["SSCAN", _, _, "COUNT", count]:
                    assert int(count) <= SET_PIECE
                case ["SMEMBERS", key]:
                    assert self.client.scard(key) <= SET_PIECE
                case ["LPOS", _, _, *limit]:
                    assert limit and 0 < int(limit[1]) <= 10 * COMMAND_WORK


@pytest.fixture(scope="module")
def hub():
    with RedisServer("--slowlog-log-slower-than", "0", "--slowlog-max-len", "9999") as server:
        yield Watched(server)


def read(source, *batches):
    """The facts of the last batch, and the cost of all."""

    async def run():
        async with backend_for(source) as backend:
            reader = Reader(backend)
            return [await reader.read(batch) for batch in batches][-1], reader.cost

    return asyncio.run(run())


@pytest.mark.parametrize(
    ("kinds", "queries"),
    [
        (["set"], None),
        (["set"], ["neighbor"]),
        (["list"], None),
        (["list"], ["neighbor"]),
        (["zset", "set"], None),
    ],
)
def test_a_hub_is_read_in_pieces_and_each_entry_counts_once(hub, kinds, queries):
    size = SIZE * len(kinds)
    source = hub.source(*kinds, queries=queries)
    found, cost = read(source, Batch(degree=[0]), Batch(neighbors=[(0, 0, size)]))
    pieces = sorted(piece for facts in found for piece in facts.neighbors)
    assert [w for _, _, entries in pieces for w in entries] == LEAVES * len(kinds)
    assert cost.by_kind.neighbor == size
    hub.assert_bounded()


def test_an_index_that_is_a_set_is_read_in_pieces(hub):
    source = hub.source("list", vertices={"key": "set:0"})

    async def count():
        async with backend_for(source) as backend:
            return await Reader(backend).count_vertices()

    assert asyncio.run(count()) == SIZE
    hub.assert_bounded()


@pytest.mark.parametrize("length", [SIZE, 30_000], ids=["read", "walked"])
def test_a_pair_is_found_anywhere_in_a_long_list(hub, length):
    hub.client.delete("list:2")
    hub.client.rpush("list:2", *LEAVES[:length])
    pairs = [(2, 1), (1, 0), (2, length), (2, 0), (1, 5), (2, length // 2), (2, 1001)]
    found, cost = read(hub.source("list", queries=["pair"]), Batch(pair=pairs))
    assert [edge for _, _, edge in found[0].pair] == [True, True, True, False, False, True, True]
    assert cost.queries == len(pairs)
    hub.assert_bounded()


def test_many_sets_of_middling_size_are_spread_over_requests(redis_server):
    vertices = list(range(120))
    put_in_redis(redis_server.client, dict.fromkeys(vertices, LEAVES[:2000]), kind="set")
    source, degrees = redis_source(redis_server.url, SIZE), Batch(degree=vertices)
    _, cost = read(source, degrees, Batch(neighbors=[(v, 0, 1) for v in vertices]))
    assert cost.requests - read(source, degrees)[1].requests >= 120 * 2000 / REQUEST_WORK


@pytest.mark.parametrize(
    ("batch", "scripts"),
    [
        (Batch(neighbors=[(0, at, 1) for at in range(500)]), 1),
        (Batch(neighbors=[(0, SIZE // 2 + at, 1) for at in range(1000)]), 0),
        (Batch(degree=LEAVES[:10_000]), 0),
    ],
    ids=["light", "deep in a list", "many"],
)
def test_only_a_light_batch_goes_as_a_script(hub, batch, scripts):
    read(hub.source("list", max_batch=100_000), batch)
    assert hub.server.calls("eval_ro") == 1 + scripts  # the first finds out that scripts run


def test_the_pieces_of_a_hub_stay_within_a_budget_of_requests(hub):
    source = hub.source("set", vertices={"count": 2})
    job = run_job(source, algorithm="full_scan", budget=Budget(requests=6))
    assert job.result.stopped_by == "budget"
    assert hub.server.calls("sscan") < job.cost.requests <= 6


def scan_across(source, disturb):
    """Read vertex 0's set, and call `disturb` between two of its pieces."""

    async def run():
        async with backend_for(source) as backend:
            await backend.describe()
            batch = Batch(page=[(0, None)])
            for piece in range(200):
                try:
                    return (await backend.fetch(batch)).page[0][0]
                except StoreUnavailable:
                    if piece == 1:
                        disturb()
        pytest.fail("the scan did not end")

    return asyncio.run(run())


def test_a_scan_that_goes_on_at_a_server_with_another_hash_misses_nothing():
    def restart():
        server.client.save()
        server.kill()
        server.start()

    with RedisServer() as server:
        server.client.sadd("adj:0", *LEAVES[:25_000])
        assert scan_across(redis_source(server.url, SIZE), restart) == LEAVES[:25_000]


def test_a_set_that_changes_under_a_scan_is_named(redis_server):
    client = redis_server.client
    client.sadd("adj:0", *LEAVES[:15_000])
    with pytest.raises(StoreError, match="holds still"):
        scan_across(redis_source(redis_server.url, SIZE), lambda: client.spop("adj:0", 9_000))
