"""Rows are named by whatever key a table has, and SQLite's columns by what they hold."""

import pytest

import coverprobe
from coverprobe.access.stores import TRUSTED
from coverprobe.errors import InvalidRequest, StoreError
from tests.support.databases import quoted, sql_source
from tests.support.stores import describe
from tests.support.tables import graph_of

SAME = {"conflicts": {"same": "x"}}


def one_edge(u, v, *others):
    return {u: [v], v: [u]} | {other: [] for other in others}


def filled(database, columns, rows):
    table = database.create(columns, [])
    database.run(f"INSERT INTO {quoted(table)} VALUES {rows}")
    return table


def test_a_key_of_several_columns_is_a_json_array(database):
    database.run(
        "CREATE TABLE lines (n int, ref text, x int, PRIMARY KEY (ref, n))"
        + " WITHOUT ROWID" * database.url.startswith("sqlite")
        + """; INSERT INTO lines VALUES (1, 'a', 7), (2, 'a', 8), (1, 'é",', 7);"""
        "CREATE INDEX lines_x ON lines (x)"
    )
    source = sql_source(database, "lines", **SAME)
    assert graph_of(source) == one_edge('["a",1]', r'["é\",",1]', '["a",2]')
    before = describe(source, TRUSTED)
    database.run("UPDATE lines SET n = 3 WHERE n = 2")
    assert describe(source, TRUSTED).version != before.version
    assert not before.warnings


def test_a_unique_column_without_nulls_stands_in_for_the_key(postgres):
    columns = {"a": "text UNIQUE", "b": "text UNIQUE NOT NULL", "x": "int"}
    table = postgres.create(columns, [(None, "p", 1), ("a", "q", 1)])
    assert graph_of(sql_source(postgres, table, **SAME)) == one_edge("p", "q")


def test_rows_without_a_key_can_be_deleted_by_their_ctid(postgres):
    table = postgres.create({"x": "int", "y": "int"}, [(1, 5), (1, 5), (1, 6), (2, 6)])
    source = sql_source(postgres, table, conflicts={"same": "x", "differ": "y"})
    found = coverprobe.estimate(source, algorithm="exact")
    assert list(found.cover()) == ["(0,3)"]
    assert any("named by ctid" in warning for warning in found.warnings)
    postgres.run(f"DELETE FROM {quoted(table)} WHERE ctid = '(0,3)'")
    assert coverprobe.estimate(source).estimate == 0


def test_partitions_tell_apart_rows_in_the_same_place(postgres):
    postgres.run(
        "CREATE TABLE whole (x int, y int) PARTITION BY LIST (y);"
        "CREATE TABLE one PARTITION OF whole FOR VALUES IN (1);"
        "CREATE TABLE rest PARTITION OF whole DEFAULT; INSERT INTO whole VALUES (0, 1), (0, 2)"
    )
    assert graph_of(sql_source(postgres, "whole", **SAME)) == one_edge("one (0,1)", "rest (0,1)")
    ends = sql_source(postgres, "whole", source="x", target="y")
    assert graph_of(ends) == {"0": ["1", "2"], "1": ["0"], "2": ["0"]}


@pytest.mark.parametrize(
    ("type", "one", "other", "ids"),
    [
        ("numeric(10,0)", "9", "10", ("9", "10")),
        ("numeric", "1.50", "1e20", ("1.5", "1" + "0" * 20)),
        ("date", "'2024-01-02'", "'2024-01-03'", ("2024-01-02", "2024-01-03")),
        ("macaddr", "'00000000000a'", "'00000000000b'", ("00:00:00:00:00:0a", "00:00:00:00:00:0b")),
    ],
)
def test_other_types_name_rows_and_ends_too(postgres, type, one, other, ids):
    columns = {"id": f"{type} PRIMARY KEY", "next": type, "x": "int"}
    table = filled(postgres, columns, f"({one}, {other}, 0), ({other}, NULL, 0)")
    assert graph_of(sql_source(postgres, table, **SAME)) == one_edge(*ids)
    assert graph_of(sql_source(postgres, table, source="id", target="next")) == one_edge(*ids)


def test_a_key_may_be_measured_too(database):
    table = filled(database, {"day": "date PRIMARY KEY"}, "('2024-01-01'), ('2024-01-02')")
    source = sql_source(database, table, conflicts={"within": {"day": 86400}})
    assert graph_of(source) == one_edge("2024-01-01", "2024-01-02")


@pytest.mark.parametrize("type", ["money", "outer_domain"])
def test_money_and_domains_have_distances(postgres, type):
    if type != "money":
        postgres.run("CREATE DOMAIN inner_domain int; CREATE DOMAIN outer_domain inner_domain")
    table = filled(postgres, {"id": "int PRIMARY KEY", "x": type}, "(1, 5), (2, 6), (3, 8)")
    source = sql_source(postgres, table, conflicts={"within": {"x": 1}})
    assert graph_of(source) == one_edge("1", "2", "3")


def test_names_may_be_written_as_in_sql(database):
    schema = "main" if database.url.startswith("sqlite") else "PUBLIC"
    database.create({"id": "int PRIMARY KEY", "My X": "real"}, [(1, 0.5), (2, 1)], 'A "b"')
    for name in ('"A ""b"""', f'{schema}."A ""b"""'):
        source = sql_source(database, name, conflicts={"within": {'"my x"': 1}})
        assert graph_of(source) == one_edge("1", "2")


def test_a_missing_right_is_named(postgres):
    table = postgres.create({"id": "int PRIMARY KEY", "x": "int"}, [])
    postgres.run("CREATE ROLE stranger LOGIN PASSWORD 'stranger'")
    url = f"postgresql://stranger:stranger@127.0.0.1:{postgres.port}/postgres"
    with pytest.raises(StoreError, match=r"permission denied.*GRANT SELECT"):
        describe(sql_source(postgres, table, **SAME) | {"url": url})


@pytest.mark.parametrize(
    ("type", "cells"),
    [
        ("real", ["1.5", "2.5", "''", "''"]),
        ("integer", ["1", "2", "''", "9"]),
        ("text", ["'1.5'", "'2.50'", "''", "'1e3'"]),
        ("text", [f"'{2**53 + 1}'", f"'{2**53 + 2}'", "''", f"'{2**53 + 4}'"]),
        ("", ["1", "'2'", "NULL", "3.5"]),
        ("date", ["'2024-01-01'", "'2024-01-01T00:00:01Z'", "''", "''"]),
    ],
)
def test_sqlite_measures_what_an_import_left_as_text(sqlite, type, cells):
    table = filled(sqlite, {"x": type}, ", ".join(f"({cell})" for cell in cells))
    source = sql_source(sqlite, table, conflicts={"within": {"x": 1}})
    assert graph_of(source) == one_edge("1", "2", "3", "4")


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ("(1.0, 2.0), (3.0, NULL)", one_edge("1", "2", "3")),
        ("(1, 2), (3, '')", one_edge("1", "2", "3")),
        ("(1, 'x'), ('1', 'x'), (3, NULL)", one_edge("1", "x", "3")),
        ("(x'0a', x'0b'), (x'0c', NULL)", one_edge("0a", "0b", "0c")),
    ],
)
def test_sqlite_takes_loosely_typed_ends(sqlite, rows, expected):
    table = filled(sqlite, {"u": "", "v": ""}, rows)
    assert graph_of(sql_source(sqlite, table, source="u", target="v")) == expected


def test_a_key_that_is_unique_only_by_its_types_is_refused_and_rowid_serves(sqlite):
    table = filled(sqlite, {"id": "PRIMARY KEY", "x": ""}, "(1, 0), ('1', 0)")
    with pytest.raises(InvalidRequest, match="'1' stands in several rows"):
        describe(sql_source(sqlite, table, **SAME), TRUSTED)
    assert graph_of(sql_source(sqlite, table, id="rowid", **SAME)) == one_edge("1", "2")
