"""Jobs on a database: every algorithm, one state of the table, and what a slow one is told."""

import asyncio
import re
from typing import get_args

import numpy as np
import pytest

import coverprobe
from coverprobe.access.backend import Batch
from coverprobe.access.memory import MemoryBackend
from coverprobe.access.stores import TRUSTED
from coverprobe.access.stores.sql import backend, vertices
from coverprobe.errors import BatchTooLarge, InvalidRequest, StoreError
from coverprobe.estimation.options import Algorithm
from coverprobe.mock.generators import uniform
from tests.support.databases import add_index, quoted, sql_source
from tests.support.stores import backend_for, describe, lists_of, run_job

GRAPH = uniform(300, 400, seed=3)
ZIP_CITY = [{"same": "zip", "differ": "city"}]


def edge_source(database, indexed=True):
    edges = [(v, w) for v, entries in lists_of(GRAPH).items() for w in entries if v < w]
    table = database.create(
        {"u": "integer", "v": "integer", "note": "text"}, [(*e, "") for e in edges]
    )
    for ends in ["uv", "vu"] * indexed:
        add_index(database, table, *ends)
    ends = {"source": "u", "target": "v", "vertices": {"count": 300}}
    return sql_source(database, table, **ends, may_copy=False)


def addresses(database, count=200):
    """A source whose ids have gaps, and its rows."""
    random = np.random.default_rng(0)
    rows = [(3 * i, int(random.integers(20)), int(random.geometric(0.7))) for i in range(count)]
    columns = {"id": "integer PRIMARY KEY", "zip": "integer", "city": "integer"}
    table = database.create(columns, rows)
    add_index(database, table, "zip")
    return sql_source(database, table, conflicts=ZIP_CITY), rows


def test_every_algorithm_answers_as_on_the_graph_in_memory(database):
    source = edge_source(database)
    for algorithm in set(get_args(Algorithm)) - {"auto"}:
        options = {"algorithm": algorithm, "epsilon": 0.5, "budget": {"queries": 3000}}
        found, expected = (run_job(g, TRUSTED, **options) for g in (source, MemoryBackend(GRAPH)))
        assert found.result.model_dump() == expected.result.model_dump()
        assert found.cost.queries == expected.cost.queries
        assert found.cost.requests == found.cost.round_trips


def test_the_cover_is_the_fewest_rows_to_delete(database):
    source, rows = addresses(database)
    found = coverprobe.estimate(source, algorithm="exact")
    cities = {zip: [city for _, z, city in rows if z == zip] for _, zip, _ in rows}
    kept = [(zip, city) for id, zip, city in rows if str(id) not in map(str, found.cover())]
    assert found.optimal
    assert len(kept) == sum(max(map(each.count, each)) for each in cities.values())
    assert len(set(kept)) == len(cities)
    assert found.estimate == len(rows) - len(kept)


def test_a_job_that_tires_of_statements_gets_the_same_answers_from_a_copy(postgres, monkeypatch):
    source, _ = addresses(postgres)

    def tire(number):
        if number == 3:
            monkeypatch.setattr(backend, "_LEAST_PATIENCE", 0)
        elif number == 4:
            # An open transaction would hold a lock on the table.
            postgres.run(f"SET lock_timeout = 5000; DROP TABLE {quoted(source['table'])}")

    asked = run_job(source | {"may_copy": False}, TRUSTED)
    assert run_job(source, TRUSTED, after_round=tire).log == asked.log
    with pytest.raises(InvalidRequest, match="no table"):
        describe(source, TRUSTED)


def test_an_id_that_names_no_row_is_not_an_isolated_vertex(database, monkeypatch):
    monkeypatch.setattr(vertices, "_MOST_FENCES", 10)
    source, _ = addresses(database)
    database.run(f"INSERT INTO {quoted(source['table'])} VALUES (1, NULL, 1)")
    assert coverprobe.cover(source, [1]).in_cover == [False]
    for wrong in [2, "03", "x", 10**30, "\0"]:
        with pytest.raises(InvalidRequest, match="no vertex"):
            coverprobe.cover(source, [wrong])


def test_a_job_sees_nothing_that_is_written_while_it_runs(database):
    source, _ = addresses(database)
    before = run_job(source, TRUSTED)

    def write(number):
        if number == 1:
            database.run(f"UPDATE {quoted(source['table'])} SET city = 0")

    assert run_job(source, TRUSTED, after_round=write).log == before.log
    assert run_job(source, TRUSTED).log != before.log


@pytest.mark.parametrize(
    ("change", "matters"),
    [
        ("UPDATE {} SET note = 'seen'", False),
        ("INSERT INTO {} VALUES (5, 6, '')", True),
        ("DELETE FROM {} WHERE u = 1", True),
        ("UPDATE {} SET v = 6 - v", True),  # the same cells, in other rows
    ],
)
def test_the_version_follows_the_columns_in_use(database, change, matters):
    table = database.create(
        {"u": "integer", "v": "integer", "note": "text"}, [(1, 2, ""), (3, 4, "")]
    )
    source = sql_source(database, table, source="u", target="v")
    before = coverprobe.estimate(source)
    database.run(change.format(quoted(table)))
    add_index(database, table, "v", "u")
    if matters:
        with pytest.raises(InvalidRequest, match="has changed"):
            coverprobe.estimate(source, reuse=before)
    else:
        assert coverprobe.estimate(source, reuse=before).cost.queries == 0


@pytest.mark.parametrize(
    ("type", "one", "other"),
    [
        ("numeric", "5", "-5"),
        ("bigint", "5", str(2**32 + 4)),
        ("float8", "0", "NULL"),
        ("date", "'2024-01-01'", "NULL"),
        ("boolean", "true", "false"),
    ],
)
def test_the_version_tells_apart_values_that_hash_alike(postgres, type, one, other):
    table = postgres.create({"id": "integer PRIMARY KEY", "x": type}, [(1, None)])
    versions = set()
    for value in (one, other):
        postgres.run(f"UPDATE {quoted(table)} SET x = {value}")
        versions.add(describe(sql_source(postgres, table, conflicts={"same": "x"})).version)
    assert len(versions) == 2


def test_a_dropped_connection_goes_on_only_if_the_table_is_as_it_was(postgres):
    source, _ = addresses(postgres)

    def drop(change):
        def after_round(number):
            if number == 2:
                postgres.run(change)
                postgres.drop_connections()

        return after_round

    calm, dropped = run_job(source), run_job(source, after_round=drop("SELECT 1"))
    assert dropped.result == calm.result
    assert dropped.cost.requests == calm.cost.requests + 1
    change = f"UPDATE {quoted(source['table'])} SET city = city + 1 WHERE id = 0"
    with pytest.raises(StoreError, match="table has changed since the job began"):
        run_job(source, after_round=drop(change))


def test_a_statement_that_times_out_is_halved_within_the_same_snapshot(postgres):
    source, _ = addresses(postgres, 40)
    table = quoted(source["table"])
    # Slow only while someone else holds the lock, which no snapshot hides.
    postgres.run(
        f"CREATE VIEW slow AS SELECT * FROM {table} "
        "WHERE pg_advisory_lock_shared(7)::text || pg_advisory_unlock_shared(7) = 'true'"
    )

    async def ask(other):
        async with backend_for(
            source | {"table": "slow", "id": "id", "timeout": 0.3, "may_copy": False}
        ) as store:
            batch = Batch(degree=["0", "3"])
            before = await store.fetch(batch)
            await other.execute(f"UPDATE {table} SET zip = id; SELECT pg_advisory_lock(7)")
            with pytest.raises(BatchTooLarge):
                await store.fetch(batch)
            with pytest.raises(StoreError, match=r"statement timeout.*`timeout` is 0.3 s") as error:
                await store.fetch(Batch(degree=["0"]))
            assert error.type is StoreError
            with pytest.raises(TimeoutError):
                await asyncio.wait_for(store.fetch(batch), 0.05)
            await other.execute("SELECT pg_advisory_unlock(7)")
            assert await store.fetch(batch) == before
            assert any(before.degree)

    postgres.ask(ask)


def test_a_view_that_writes_is_refused(postgres):
    postgres.run(
        "CREATE SEQUENCE counter; CREATE VIEW writing AS SELECT 1 AS u, nextval('counter') AS v"
    )
    with pytest.raises(StoreError, match="read-only transaction"):
        describe(sql_source(postgres, "writing", source="u", target="v"))


@pytest.mark.parametrize(
    "layout",
    [
        {"source": "id", "target": "a b"},
        {"source": "id", "target": "Kind"},
        {"id": "id", "conflicts": [{"same": ["Kind", "a b"], "within": {"at": 60, "x": 1}}]},
        {"id": "id", "conflicts": [{"within": {"x": 1}}, {"same": "Kind", "differ": "x"}]},
    ],
)
def test_the_warning_of_a_missing_index_says_how_to_end_it(database, layout):
    columns = {"id": "integer", "a b": "integer", "Kind": "text", "at": "date", "x": "real"}
    table = database.create(columns, [(1, 2, "k", None, 0.5)])
    source = sql_source(database, table, **layout)
    [warning] = [each for each in coverprobe.estimate(source).warnings if "index" in each]
    database.run(re.search("CREATE INDEX.*", warning)[0])
    assert describe(source, TRUSTED).warnings == ()


def test_an_index_serves_with_its_columns_in_any_order(database):
    table = database.create({"id": "integer PRIMARY KEY", "a": "text", "b": "integer"}, [])
    source = sql_source(database, table, conflicts=[{"same": ["a", "b"]}])
    add_index(database, table, "b", "id", "a")
    assert describe(source, TRUSTED).warnings
    add_index(database, table, "b", "a")
    assert not describe(source, TRUSTED).warnings
