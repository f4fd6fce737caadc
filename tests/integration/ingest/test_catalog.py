import asyncio
import json
import signal
import subprocess
import sys
from contextlib import contextmanager, suppress

import pytest

from coverprobe.access.adjacency import Adjacency
from coverprobe.access.backend import Batch
from coverprobe.access.memory import MemoryBackend
from coverprobe.access.retry import Unfinished
from coverprobe.catalog.catalog import Catalog, StoredGraph
from coverprobe.catalog.layout import PIECE, field, hash_of, prefix, suffix
from coverprobe.errors import InvalidGraph, InvalidRequest, NotFound, StoreError, StoreUnavailable
from coverprobe.mock.generators import uniform
from tests.support.redis_servers import RedisServer, free_port, wait_until

pytestmark = pytest.mark.anyio

NAMES = ["007", "7", "a b", "alone", "{tag}", "{v}", 'é\r\n名",\\']
NAMED = Adjacency.from_edges(NAMES, [0, 1, 2, 4, 5, 5], [1, 2, 4, 6, 5, 0])
NUMBERED = Adjacency.from_edges(range(10, 15), [0, 0, 3], [3, 1, 3])
LARGE = uniform(60_000, 200_000)


@pytest.fixture
def anyio_backend():
    return "asyncio"


@pytest.fixture
async def catalog(redis_server):
    catalog = Catalog(redis_server.url)
    yield catalog
    await catalog.close()


def versions_in(client):
    """The versions that have any key, of their own or in the ledger."""
    keys = [key for key in client.keys("*") if "{ledger}" not in key or "notes" in key]
    return {key.rpartition(":")[2] if "{ledger}" in key else key.split(":")[2][:12] for key in keys}


async def answered(backend, batch):
    while True:
        with suppress(Unfinished):
            return await backend.fetch(batch)


async def everything(backend, labels):
    """The answer to every question about a small graph."""
    async with backend:
        info = await backend.describe()
        degrees = (await backend.fetch(Batch(degree=list(labels)))).degree
        batch = Batch(
            neighbors=[(v, 0, degree) for v, degree in zip(labels, degrees, strict=True) if degree],
            pair=[(u, v) for u in labels for v in labels],
            vertex=list(range(info.vertices)) if "vertex" in info.queries else [],
        )
        facts = (info.vertices, info.first, info.edges, info.max_degree)
        return facts, degrees, await answered(backend, batch)


async def check_holds(catalog, version, graph):
    stored = await everything(await catalog.open(version), graph.labels)
    assert stored == await everything(MemoryBackend(graph), graph.labels)


@pytest.mark.parametrize(
    "graph",
    [
        NAMED,
        NUMBERED,
        Adjacency.from_edges(range(3), [], []),
        Adjacency.from_edges(range(0), [], []),
    ],
    ids=["named", "numbered", "no edges", "no vertices"],
)
async def test_a_stored_graph_answers_as_it_does_in_memory(catalog, redis_server, graph):
    stored = await catalog.put("g", graph)
    assert await catalog.graphs() == [stored] == [await catalog.get("g")]
    await check_holds(catalog, stored.version, graph)
    await catalog.delete("g")
    assert redis_server.client.keys() == []


def hubs(labels):
    """Lists that end just before, at and after the end of a piece. The last three are joined."""
    degrees = [PIECE - 1, PIECE, PIECE + 1, 2 * PIECE, 3 * PIECE + 5]
    last = len(labels) - 1
    pairs = [(last - hub, v) for hub, degree in enumerate(degrees) for v in range(degree)]
    pairs += [(last - 4, last - 3), (last - 4, last - 2), (last - 4, last - 4)]
    return Adjacency.from_edges(labels, *zip(*pairs, strict=True))


@pytest.mark.parametrize(
    "labels", [range(2**40, 2**40 + 400), [f"v{v}" for v in range(400)]], ids=["numbered", "named"]
)
async def test_a_long_list_is_read_across_its_pieces(catalog, labels):
    graph = hubs(labels)
    version = (await catalog.put("g", graph)).version
    some = [*labels[:2], labels[PIECE], *labels[-6:]]
    assert await everything(await catalog.open(version), some) == await everything(
        MemoryBackend(graph), some
    )
    hub, whole = labels[-5], [labels[w] for w in graph.neighbors(395)]
    ranges = [(0, 1), (PIECE - 1, 2), (PIECE, PIECE), (5, 3 * PIECE), (len(whole) - 1, 1)]
    async with await catalog.open(version) as backend:
        await backend.describe()
        batch = Batch(neighbors=[(hub, *part) for part in ranges], page=[(hub, None)])
        if not isinstance(labels, range):
            batch.vertex = [399, PIECE, PIECE - 1]
        answers = await answered(backend, batch)
    assert answers.neighbors == [whole[offset:][:limit] for offset, limit in ranges]
    assert answers.page == [(whole, None)]
    assert answers.vertex == [labels[at] for at in batch.vertex]


async def test_a_lost_piece_is_not_taken_for_the_end_of_a_list(catalog, redis_server):
    version = (await catalog.put("g", hubs(range(400)))).version
    lost = field(395, 1)
    assert redis_server.client.hdel(prefix(version) + suffix(hash_of(lost.encode())), lost)
    async with await catalog.open(version) as backend:
        await backend.describe()
        with pytest.raises(StoreError, match="vanished"):
            await backend.fetch(Batch(neighbors=[(395, 0, 2 * PIECE)]))


@pytest.mark.parametrize("graph", [NAMED, NUMBERED], ids=["named", "numbered"])
async def test_a_graph_in_format_1_is_read_and_erased(catalog, redis_server, graph):
    stored, client = StoredGraph.new("g", graph, None, None), redis_server.client
    ids = list(graph.labels)
    lists = {f":{v}": [ids[w] for w in graph.neighbors(at)] for at, v in enumerate(ids)}
    lists = {key: entries for key, entries in lists.items() if entries}
    start, ledger = f"coverprobe:graph:{stored.version}", "coverprobe:graphs:{ledger}:"
    if graph is NAMED:
        lists[".index"] = ids
        client.sadd(f"{start}.isolated", "alone")
    for key, entries in lists.items():
        client.rpush(start + key, *entries)
    keys = [*lists, ".isolated"] if graph is NAMED else [*lists]
    client.rpush(f"{ledger}notes:{stored.version}", json.dumps({"format": 1, "value": keys}))
    record = json.dumps({"format": 1, "value": stored.model_dump(mode="json")})
    client.hset(f"{ledger}records", stored.version, record)
    client.hset(f"{ledger}names", "g", stored.version)
    client.sadd(f"{ledger}written", stored.version)

    await check_holds(catalog, stored.version, graph)
    await catalog.delete("g")
    assert client.keys() == []


async def test_a_misspelt_name_is_not_taken_for_an_isolated_vertex(catalog):
    await catalog.put("g", NAMED)
    async with catalog.reading("g") as backend:
        await backend.describe()
        assert (await backend.fetch(Batch(degree=["alone"]))).degree == [0]
        with pytest.raises(InvalidRequest, match="no vertex 'aloen'"):
            await backend.fetch(Batch(degree=["7", "aloen"]))


async def test_unknown_and_unusable_names_are_refused(catalog):
    for ask in (catalog.get, catalog.delete, lambda name: catalog.pin(name, "job")):
        with pytest.raises(NotFound, match="'nope'"):
            await ask("nope")
    for name in ("", "a b", "a/b", "a\n", "x" * 129):
        with pytest.raises(InvalidRequest):
            await catalog.put(name, NUMBERED)


async def test_a_pinned_version_outlives_its_name_until_the_last_pin_goes(catalog, redis_server):
    await catalog.put("g", NAMED)
    version = (await catalog.pin("g", "one")).version
    await catalog.pin("g", "two")
    await catalog.put("g", NUMBERED)
    await catalog.delete("g")
    await catalog.unpin(version, "one")
    await catalog.sweep()
    await check_holds(catalog, version, NAMED)

    await catalog.unpin(version, "two")
    await catalog.sweep()
    assert redis_server.client.keys() == []
    with pytest.raises(NotFound, match="replaced or deleted"):
        await catalog.open(version)


async def test_a_job_whose_pin_ran_out_fails_rather_than_find_no_edges(catalog):
    await catalog.put("g", NUMBERED)
    version = (await catalog.pin("g", "job", seconds=0)).version
    async with await catalog.open(version) as backend:
        await backend.describe()
        await catalog.delete("g")
        with pytest.raises(StoreError, match="vanished"):
            await backend.fetch(Batch(degree=[10]))


async def test_loads_of_one_name_at_once_leave_one_whole_graph(catalog, redis_server):
    graphs = [uniform(30, 60, seed) for seed in range(6)]
    stored = await asyncio.gather(*(catalog.put("g", graph) for graph in graphs))
    winner = await catalog.get("g")
    await check_holds(catalog, winner.version, graphs[stored.index(winner)])
    assert versions_in(redis_server.client) == {winner.version}


@pytest.mark.parametrize("rows", [10, 60_000], ids=["in a thread", "in a child process"])
async def test_a_file_replaces_the_graph_only_if_it_reads(catalog, redis_server, tmp_path, rows):
    path = tmp_path / "edges.csv"
    path.write_text("from,to\n" + "".join(f"{v},{v + 1}\n" for v in range(rows)) + "0,0\n")
    stored = await catalog.load("g", path)
    assert (stored.vertices, stored.edges, stored.self_loops) == (rows + 1, rows + 1, 1)
    assert (stored.read_as.columns, len(stored.warnings)) == (["from", "to"], 1)

    path.write_text(path.read_text() + "oops\n")
    with pytest.raises(InvalidGraph, match=f"Line {rows + 3} "):
        await catalog.load("g", path)
    assert await catalog.get("g") == stored
    assert versions_in(redis_server.client) == {stored.version}


async def test_a_load_that_fills_the_store_leaves_nothing_behind():
    with RedisServer("--maxmemory", "4mb") as server:
        catalog = Catalog(server.url)
        earlier = await catalog.put("g", NAMED)
        with pytest.raises(StoreError, match="memory"):
            await catalog.put("g", LARGE)
        await check_holds(catalog, earlier.version, NAMED)
        assert versions_in(server.client) == {earlier.version}
        await catalog.close()


_LOADER = """
import asyncio, sys
from pathlib import Path
from coverprobe.catalog.catalog import Catalog
from coverprobe.mock.generators import uniform
catalog = Catalog(sys.argv[1], lease=0.3)
graph = sys.argv[2:] or uniform(300_000, 600_000)
asyncio.run(catalog.load("g", Path(*graph)) if sys.argv[2:] else catalog.put("g", graph))
"""


@contextmanager
def load_under_way(server, *path):
    command = [sys.executable, "-c", _LOADER, server.url, *path]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as loader:
        try:
            wait_until(lambda: server.client.dbsize() > 20, "the load to start writing")
            yield loader
        finally:
            loader.kill()


async def sweep_until_only(version, catalog, server):
    async with asyncio.timeout(30):
        while versions_in(server.client) != {version}:
            await asyncio.sleep(0.1)
            await catalog.sweep()


async def test_a_killed_load_is_swept_and_the_earlier_graph_stays(catalog, redis_server, tmp_path):
    earlier = await catalog.put("g", NAMED)
    path = tmp_path / "edges.txt"
    path.write_text("".join(f"{v} {v + 1}\n" for v in range(400_000)))
    with load_under_way(redis_server, path) as loader:
        loader.kill()
        loader.communicate(timeout=30)  # standard error closes when the child has ended too
    await sweep_until_only(earlier.version, catalog, redis_server)
    assert await catalog.get("g") == earlier
    await check_holds(catalog, earlier.version, NAMED)


async def test_a_load_that_stalls_past_its_lease_cannot_publish(catalog, redis_server):
    earlier = await catalog.put("g", NAMED)
    with load_under_way(redis_server) as loader:
        loader.send_signal(signal.SIGSTOP)
        await sweep_until_only(earlier.version, catalog, redis_server)
        loader.send_signal(signal.SIGCONT)
        assert "stalled" in loader.communicate(timeout=30)[1]
    assert await catalog.get("g") == earlier
    assert versions_in(redis_server.client) == {earlier.version}


async def test_sweeping_spares_a_load_that_is_under_way(catalog, redis_server):
    sweeper = asyncio.create_task(catalog.keep_swept(every=0))
    stored = await catalog.put("g", LARGE)
    sweeper.cancel()
    hashes = redis_server.client.keys(f"coverprobe:graph:{stored.version}/*")
    assert sum(map(redis_server.client.hlen, hashes)) == len(set(LARGE.targets.tolist()))


async def test_a_graph_stored_in_an_unknown_format_is_refused(catalog, redis_server):
    stored = await catalog.put("g", NUMBERED)
    (records,) = redis_server.client.keys("*records")
    redis_server.client.hset(records, stored.version, json.dumps({"format": 99}))
    with pytest.raises(StoreError, match="format 99"):
        await catalog.get("g")
    await catalog.put("g", NAMED)
    assert len(await catalog.graphs()) == 1


async def test_a_graph_spreads_over_a_cluster(redis_cluster):
    catalog = Catalog(redis_cluster.url)
    for graph in (NAMED, uniform(60, 200)):
        await check_holds(catalog, (await catalog.put("g", graph)).version, graph)
    assert all(node.client.dbsize() > 5 for node in redis_cluster.nodes)
    await catalog.delete("g")
    assert [node.client.dbsize() for node in redis_cluster.nodes] == [0, 0, 0]
    await catalog.close()


async def test_the_store_may_want_tls_a_login_and_a_database(
    redis_server, redis_tls_url, certificates
):
    login = redis_server.add_user("+@all", "-@admin", "~coverprobe:*").rpartition("@")[0]
    url = f"{login.replace('redis:', 'rediss:')}@{redis_tls_url.removeprefix('rediss://')}"
    catalog = Catalog(f"{url}/2?ssl_ca_certs={certificates.ca_file}")
    await check_holds(catalog, (await catalog.put("g", NAMED)).version, NAMED)
    assert list(redis_server.client.info("keyspace")) == ["db2"]
    await catalog.close()


async def test_a_store_that_is_down_or_refuses_the_login_is_named(redis_server):
    with pytest.raises(StoreUnavailable, match="cannot be reached"):
        await Catalog(f"redis://127.0.0.1:{free_port()}").graphs()
    with pytest.raises(StoreError, match="refused the login") as refusal:
        await Catalog(redis_server.add_user("+@all").replace("secret", "wrong")).graphs()
    assert "wrong" not in str(refusal.value)
