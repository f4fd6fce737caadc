"""Integer ends come along with the first pass over a table in PostgreSQL, and change no answer."""

import asyncio
import math
import random

import pytest

import coverprobe
from coverprobe.access.stores import TRUSTED
from coverprobe.access.stores.sql import passes, vertices
from coverprobe.access.stores.sql.database import LARGEST_END
from coverprobe.errors import InvalidGraph, InvalidRequest
from tests.support.databases import add_index, quoted, sql_source
from tests.support.stores import backend_for, describe, run_job
from tests.support.tables import graph_of


@pytest.fixture(autouse=True)
def nearby(monkeypatch):
    monkeypatch.setattr(passes, "_NEAR", math.inf)


def edges(postgres, rows, type="bigint"):
    table = postgres.create({"u": type, "v": type}, rows)
    return sql_source(postgres, table, source="u", target="v")


def is_brought(source):
    async def look():
        async with backend_for(source, TRUSTED) as backend:
            await backend.describe()
            return not backend._database.is_open

    return asyncio.run(look())


@pytest.mark.parametrize("step", [1, 7])
def test_a_job_has_the_log_and_the_version_that_statements_give(postgres, step):
    chance, ids = random.Random(step), [None, *range(5, 900 * step, step)]
    source = edges(postgres, [chance.choices(ids, k=2) for _ in range(9000)], "integer")
    postgres.run(f"DELETE FROM {quoted(source['table'])} WHERE ctid < '(3,0)'")
    for ends in ("uv", "vu"):
        add_index(postgres, source["table"], *ends)
    asked = source | {"may_copy": False}
    assert is_brought(source) and not is_brought(asked)
    assert describe(source).version == describe(asked).version
    options = {"budget": {"queries": 2000}}
    assert run_job(source, **options).log == run_job(asked, **options).log


@pytest.mark.parametrize(
    ("end", "brought"), [(LARGEST_END, True), (LARGEST_END + 1, False), (2**40, False), (-1, False)]
)
def test_only_ends_that_fit_are_brought(postgres, end, brought):
    source = edges(postgres, [(0, end), (end, end), (None, 3), (4, None), (None, None)])
    assert is_brought(source) == brought
    loop = [*map(str, sorted([0, end]))]
    assert graph_of(source) == {"0": [str(end)], "3": [], "4": [], str(end): loop}


@pytest.mark.parametrize(("limit", "value"), [("MOST_PAIRS", 2), ("_NEAR", 0)])
def test_a_table_that_is_large_or_far_is_left_where_it_is(postgres, monkeypatch, limit, value):
    source = edges(postgres, [(0, 1), (1, 2), (2, 3)])
    monkeypatch.setattr(passes, limit, value)
    assert not is_brought(source)


def test_rights_on_the_two_columns_are_enough(postgres):
    source = edges(postgres, [(0, 1)])
    postgres.run(
        "CREATE ROLE narrow LOGIN PASSWORD 'narrow';"
        f"GRANT SELECT (u, v) ON {quoted(source['table'])} TO narrow"
    )
    url = f"postgresql://narrow:narrow@127.0.0.1:{postgres.port}/postgres"
    assert graph_of(source | {"url": url}) == {"0": ["1"], "1": ["0"]}


def test_listed_vertices_may_lie_beyond_the_ends_but_must_hold_them(postgres, monkeypatch):
    monkeypatch.setattr(vertices, "_MOST_FENCES", 2)
    listing = postgres.create({"id": "bigint PRIMARY KEY"}, [(-4,), (1,), (3,), (2**32 + 1,)])
    source = edges(postgres, [(3, 1)]) | {"vertices": {"table": listing}}
    assert is_brought(source)
    assert graph_of(source) == {"-4": [], "1": ["3"], "3": ["1"], str(2**32 + 1): []}
    for wrong in [2, "01", "x", 10**30]:
        with pytest.raises(InvalidRequest, match="no vertex"):
            coverprobe.cover(source, [wrong])
    postgres.run(f"INSERT INTO {quoted(source['table'])} VALUES (1, 2)")
    with pytest.raises(InvalidGraph, match="Column 'v' holds '2', which is not among"):
        describe(source)
