"""Ties, infinities and collations: each type compares alike wherever the table is."""

from datetime import UTC, datetime, time, timedelta
from decimal import Decimal

import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet
import pytest

from coverprobe.access.stores.sql import vertices
from tests.support.databases import add_index, quoted, sql_source
from tests.support.tables import graph_of, of_file


@pytest.mark.parametrize(
    ("type", "arrow", "values", "distance", "close"),
    [
        ("numeric(6,2)", pa.decimal128(6, 2), [*map(Decimal, ["0.35", "0.4", "0.46"])], 0.05, True),
        ("double precision", pa.float64(), [0.35, 0.4, 0.46], 0.05, False),
        ("real", pa.float32(), [0.0, 0.1, 1.0], 0.1, False),
        ("smallint", pa.int16(), [-32768, -32767, 32767], 1, True),
        ("time", pa.time64("us"), [time(0, 0), time(0, 1), time(23, 59)], 60, True),
        ("interval", pa.duration("s"), [timedelta(days) for days in (1, 2, 4)], 86400, True),
        (
            "timestamptz",
            pa.timestamp("ns", "Europe/Paris"),
            [datetime(2024, 3, 31, hour, tzinfo=UTC) for hour in (0, 1, 3)],
            3600,
            True,
        ),
    ],
)
def test_a_tie_is_decided_in_the_columns_own_arithmetic(
    postgres, type, arrow, values, distance, close
):
    table = postgres.create({"id": "integer PRIMARY KEY", "x": type}, [*enumerate(values, 1)])
    frame = pa.table({"x": pa.array(values, arrow)})
    near = {"1": ["2"] * close, "2": ["1"] * close, "3": []}
    far = {v: [w for w in near if w != v and w not in near[v]] for v in near}
    for test, expected in [("within", near), ("differ_by", far)]:
        rules = [{test: {"x": distance}}]
        assert (
            graph_of(sql_source(postgres, table, conflicts=rules), type != "interval") == expected
        )
        assert graph_of(of_file(frame, rules, None)) == expected


def test_a_tie_that_rounding_makes_holds_at_both_ends(database):
    values = [1.0, -1e-17]  # their difference rounds to 1, yet the second is below 1 - 1
    table = database.create({"id": "int PRIMARY KEY", "x": "float8"}, [*enumerate(values, 1)])
    rules, both = [{"within": {"x": 1}}], {"1": ["2"], "2": ["1"]}
    assert graph_of(sql_source(database, table, conflicts=rules)) == both
    assert graph_of(of_file(pa.table({"x": values}), rules, None)) == both


@pytest.mark.parametrize("type", ["date", "timestamptz", "numeric"])
def test_an_infinity_is_near_nothing_and_far_from_all_that_is_finite(postgres, type):
    table = postgres.create({"id": "integer PRIMARY KEY", "x": type}, [])
    finite = "'NaN'), (4, '1'" if type == "numeric" else "NULL), (4, '2024-01-01'"
    postgres.run(
        f"INSERT INTO {quoted(table)} VALUES (1, 'infinity'), (2, 'infinity'), (3, {finite})"
    )
    near, far = (
        graph_of(sql_source(postgres, table, conflicts={test: {"x": 1}}), copies=False)
        for test in ("within", "differ_by")
    )
    assert not any(near.values())
    assert far == {"1": ["4"], "2": ["4"], "3": [], "4": ["1", "2"]}


def test_texts_are_the_same_only_letter_for_letter(database):
    if database.url.startswith("postgres"):
        database.run(
            "CREATE COLLATION IF NOT EXISTS nocase "
            "(provider = icu, locale = 'und-u-ks-level2', deterministic = false)"
        )
    text = "text COLLATE nocase"
    table = database.create({"id": "integer PRIMARY KEY", "x": text}, [*enumerate("aAa")])
    same = graph_of(sql_source(database, table, conflicts=[{"same": "x"}]))
    assert same == {"0": ["2"], "1": [], "2": ["0"]}
    edges = database.create({"u": text, "v": text}, ["aA", "Ab"])
    found = graph_of(sql_source(database, edges, source="u", target="v"))
    assert found == {"A": ["a", "b"], "a": ["A"], "b": ["A"]}


@pytest.mark.parametrize("type", ['text COLLATE "und-x-icu"', "char(5)", "varchar(5)"])
def test_lists_follow_the_databases_order_of_ids(postgres, type, monkeypatch):
    monkeypatch.setattr(vertices, "_MOST_FENCES", 2)
    table = postgres.create({"id": f"{type} PRIMARY KEY", "x": "int"}, [(v, 0) for v in "aBcDé"])
    add_index(postgres, table, "x")
    found = graph_of(sql_source(postgres, table, conflicts={"same": "x"}))
    assert "".join(found).replace(" ", "") == ("aBcDé" if "icu" in type else "BDacé")
    assert found == {v: [w for w in found if w != v] for v in found}
