"""A file, SQLite and PostgreSQL give the graph that a plain double loop gives."""

import math
import random
import uuid
from datetime import date, datetime, timedelta

import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet
import pytest

from coverprobe.access.stores.rows import search, twins
from coverprobe.access.stores.sql import vertices
from tests.support.databases import add_index, quoted, sql_source
from tests.support.stores import lists_of
from tests.support.tables import graph_of, of_file

NOON = datetime(2024, 2, 29, 12)
# name: (type, values, distances). The distances are ties, exactly or but for rounding.
COLUMNS = {
    'the "kind"; --': ("text", ["a", "A", "a ", "é", "e", "x'y"], None),
    "select": ("boolean", [True, False], None),
    "{0} $1 ?1 %s": ("bigint", [-(2**63), -3, 0, 1, 4, 2**53, 2**53 + 1, 2**63 - 1], [0, 1, 3.5]),
    "Größe, cm": (
        "double precision",
        [-0.0, 0.0, 0.1, 0.2, 0.3, 0.35, 0.4, 0.55, 1e16, math.nan, math.inf, -math.inf],
        [0, 0.05, 0.1, 0.2, 0.25, 1e16],
    ),
    "n": ("date", [date(2024, 2, 27) + timedelta(d) for d in range(5)], [86399, 86400, 1e12]),
    "w": (
        "timestamp",
        [NOON + timedelta(microseconds=n) for n in (0, 1, 290_000, 290_001, 10**6, 3600 * 10**6)],
        [0, 0.000001, 0.29, 3599],
    ),
}
IDS = {
    "consecutive": ("integer", lambda i: i + 5),
    "gaps": ("bigint", lambda i: (i - 4) * 7**19),
    "text": ("text", lambda i: ["b", "B", "é ", "0"][i % 4] + str(i)),
    "uuid": ("uuid", lambda i: uuid.UUID(int=i * 7**43 % 2**128)),
}


def conflict(a, b, rule):
    def known(name):
        return all(row[name] is not None and row[name] == row[name] for row in (a, b))

    def distance(name):
        if not known(name):
            return math.nan
        gap = abs(a[name] - b[name])
        return gap.total_seconds() if isinstance(gap, timedelta) else gap

    alike = [known(name) and a[name] == b[name] for name in rule.get("same", [])]
    alike += [distance(name) <= most for name, most in rule.get("within", {}).items()]
    apart = [known(name) and a[name] != b[name] for name in rule.get("differ", [])]
    apart += [distance(name) > most for name, most in rule.get("differ_by", {}).items()]
    return all(alike) and (any(apart) or not apart)


def double_loop(rows, rules):
    rows = sorted(rows, key=lambda row: row["id"])
    return {
        str(a["id"]): [
            str(b["id"]) for b in rows if a is not b and any(conflict(a, b, r) for r in rules)
        ]
        for a in rows
    }


def random_rule(chance):
    def some(names):
        return chance.sample(names, chance.choice([0, 0, 1, 1, 2]))

    def distances():
        measured = [name for name, (_, _, distances) in COLUMNS.items() if distances]
        return {name: chance.choice(COLUMNS[name][2]) for name in some(measured)}

    rule = {"same": some([*COLUMNS]), "differ": some([*COLUMNS])}
    rule |= {"within": distances(), "differ_by": distances()}
    return rule if any(rule.values()) else random_rule(chance)


@pytest.fixture(params=range(8))
def case(request, monkeypatch):
    """(columns, rows, lists of rules, whether to index), with the paths for large tables taken."""
    seed = request.param
    chance, (id_type, make_id) = random.Random(seed), [*IDS.values()][seed % 4]
    monkeypatch.setattr(vertices, "_MOST_FENCES", 7)
    monkeypatch.setattr(search, "_LONG_RUN", 6)
    monkeypatch.setattr(twins, "_LONG", 4 + seed)
    monkeypatch.setattr(twins, "_MOST_ENTRIES", 200)
    monkeypatch.setattr(search, "_CANDIDATES_A_BLOCK", 100)
    rows = [
        {"id": make_id(i)}
        | {
            name: chance.choice([None, *values, *values])
            for name, (_, values, _) in COLUMNS.items()
        }
        for i in chance.sample(range(36), 36)
    ]
    columns = {"id": id_type} | {name: type for name, (type, _, _) in COLUMNS.items()}
    rules = [[random_rule(chance) for _ in range(count)] for count in (1, 1, 1, 1, 2)]
    return columns, rows, rules, seed // 4 % 2


def test_a_database_has_the_conflicts_of_a_double_loop(database, case):
    columns, rows, lists_of_rules, indexed = case
    columns["id"] += " PRIMARY KEY" * indexed
    table = database.create(columns, [tuple(row.values()) for row in rows])
    for rules in lists_of_rules:
        for rule in rules if indexed else ():
            add_index(database, table, *rule["same"], *rule["within"], "id")
        found = graph_of(sql_source(database, table, id="id", conflicts=rules))
        assert found == double_loop(rows, rules), rules
        assert list(found) == list(double_loop(rows, []))


def test_a_file_has_the_conflicts_of_a_double_loop(case, tmp_path):
    _, rows, lists_of_rules, _ = case
    pa.parquet.write_table(pa.Table.from_pylist(rows), tmp_path / "rows.parquet")
    for rules in lists_of_rules:
        table, expected = of_file(tmp_path / "rows.parquet", rules), double_loop(rows, rules)
        assert graph_of(table) == expected, rules
        listed = lists_of(table.listed())
        assert {str(v): list(map(str, entries)) for v, entries in listed.items()} == expected


def test_a_csv_file_has_them_too(case, tmp_path):
    _, rows, lists_of_rules, _ = case
    rows = [row | {"id": i} for i, row in enumerate(rows, 1)]
    pa.csv.write_csv(pa.Table.from_pylist(rows).drop_columns("id"), tmp_path / "rows.csv")
    for rules in lists_of_rules:
        assert graph_of(of_file(tmp_path / "rows.csv", rules, None)) == double_loop(rows, rules)


@pytest.mark.parametrize("indexed", [False, True])
@pytest.mark.parametrize("ids", IDS)
def test_an_edge_may_stand_twice_both_ways_or_lack_an_end(database, ids, indexed, monkeypatch):
    monkeypatch.setattr(vertices, "_MOST_FENCES", 4)
    chance, (type, make_id) = random.Random(1), IDS[ids]
    every = sorted(map(make_id, range(15)))
    edges = [tuple(chance.choices([None, *every[:-1]], k=2)) for _ in range(60)]
    table = database.create({"from": type, "to": type}, edges)
    listing = database.create({"key": f"{type} PRIMARY KEY"}, [(v,) for v in every])
    if indexed:
        add_index(database, table, "from", "to")
        add_index(database, table, "to", "from")
    expected = {str(v): [str(w) for w in every if {(v, w), (w, v)} & {*edges}] for v in every}
    source = sql_source(database, table, source="from", target="to")
    assert graph_of(source | {"vertices": {"table": listing}}) == expected
    if ids == "consecutive":
        assert graph_of(source | {"vertices": {"count": 15, "first": 5}}) == expected
    del expected[str(every[-1])]
    assert graph_of(source) == expected


def test_a_view_filters_the_rows(database):
    table = database.create({"id": "integer PRIMARY KEY", "x": "integer"}, [*enumerate([5] * 3)])
    database.run(f"CREATE VIEW some_rows AS SELECT * FROM {quoted(table)} WHERE id <> 1")
    source = sql_source(database, "some_rows", id="id", conflicts={"same": "x"})
    assert graph_of(source) == {"0": ["2"], "2": ["0"]}


def test_ends_of_two_types_are_compared_as_text(database):
    table = database.create({"user": "integer", "item": "text"}, [(1, "tea"), (10, "1"), (2, "01")])
    found = graph_of(sql_source(database, table, source="user", target="item"))
    assert found == {"01": ["2"], "1": ["10", "tea"], "10": ["1"], "2": ["01"], "tea": ["1"]}


def test_an_empty_table_is_an_empty_graph(database):
    table = database.create({"id": "integer PRIMARY KEY", "x": "integer"}, [])
    rules = [{"same": "id", "within": {"x": 1}}]
    assert graph_of(sql_source(database, table, conflicts=rules)) == {}
    assert graph_of(sql_source(database, table, source="id", target="x")) == {}
    empty = pa.array([], pa.int64())
    assert graph_of(of_file(pa.table({"id": empty, "x": empty}), rules)) == {}
