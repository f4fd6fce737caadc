"""A wrong name, type or rule is named, with what there is to choose from."""

import datetime

import pyarrow as pa
import pytest

import coverprobe
from coverprobe.access.stores import TRUSTED, parse_source, spelled_rule
from coverprobe.errors import InvalidGraph, InvalidRequest, NotFound
from tests.support.databases import quoted, sql_source
from tests.support.stores import describe

COLUMNS = {"id": "integer", "name": "text", "price": "real", "twice": "integer", "gap": "integer"}
ROWS = [(1, "tea", 0.5, 7, None), (2, "rum", 1.5, 7, 1)]
MISTAKES = [
    ("id", {"same": "nmae"}, "no column 'nmae'. It has: 'id', 'name', 'price', 'twice', 'gap'"),
    ("id", {"same": 'name" OR 1=1; --'}, "has no column"),
    (
        "id",
        {"within": {"name": 1}},
        r"needs numbers.*'name' holds text.*would do.*'price'",
    ),
    ("price", {"same": "name"}, "Ids are integers, text or UUIDs, and column 'price' holds"),
    ("twice", {"same": "name"}, "'twice' cannot name the rows: '?7'? stands in several rows"),
    ("gap", {"same": "name"}, "'gap' cannot name the rows: it is (NULL|empty)"),
]


def test_a_database_names_a_wrong_column(database):
    table = database.create(COLUMNS, ROWS)
    for id, rule, message in MISTAKES:
        with pytest.raises(InvalidRequest, match=message):
            describe(sql_source(database, table, id=id, conflicts=[rule]), TRUSTED)


def test_a_data_frame_names_a_wrong_column():
    frame = pa.table(list(zip(*ROWS, strict=True)), list(COLUMNS))
    for id, rule, message in MISTAKES:
        with pytest.raises(InvalidRequest, match=message):
            coverprobe.conflicts(frame, id_column=id, **rule)


def test_a_wrong_table_is_told_those_there_are(database):
    database.create(COLUMNS, ROWS, name="A shop")
    source = sql_source(database, "A shop; DROP TABLE x", source="id", target="twice")
    with pytest.raises(
        InvalidRequest, match=r"no table 'A shop; DROP TABLE x'. It has: .*'A shop'"
    ):
        describe(source, TRUSTED)
    assert describe(source | {"table": "a SHOP", "source": "ID"}, TRUSTED).vertices == 3


def test_among_very_many_names_the_likeliest_is_listed():
    frame = pa.table({name: [1] for name in [*(f"c{n}" for n in range(60)), "postcode"]})
    with pytest.raises(InvalidRequest, match=r"It has: 'postcode', 'c0', .* and 21 more"):
        coverprobe.conflicts(frame, same="post_code")


def test_a_table_in_another_schema_is_named_with_it(postgres):
    postgres.run('CREATE SCHEMA "s.1"; CREATE TABLE "s.1".t (id int PRIMARY KEY, doc json)')
    assert describe(sql_source(postgres, "s.1.t", conflicts={"same": "id"})).vertices == 0
    with pytest.raises(InvalidRequest, match="comparable, and column 'doc' holds json"):
        describe(sql_source(postgres, "s.1.t", conflicts={"same": "doc"}))
    with pytest.raises(InvalidRequest, match="no table"):
        describe(sql_source(postgres, "pg_catalog.pg_class", conflicts={"same": "relname"}))


def test_the_rows_of_a_view_need_an_id(database):
    database.run(f"CREATE VIEW keyless AS SELECT * FROM {quoted(database.create(COLUMNS, ROWS))}")
    with pytest.raises(InvalidRequest, match=r"no primary key.*It has: 'id', 'name'"):
        describe(sql_source(database, "keyless", conflicts={"same": "name"}), TRUSTED)


def test_rows_without_a_key_go_by_their_rowid_in_sqlite(sqlite):
    rules = {"conflicts": [{"same": "name"}]}
    info = describe(sql_source(sqlite, sqlite.create(COLUMNS, ROWS), **rules), TRUSTED)
    assert (info.first, info.vertices, info.labelled) == (1, 2, False)


def test_an_end_that_is_no_vertex_fails_before_any_sample(database):
    table = database.create({"u": "integer", "v": "integer"}, [(0, 2), (2, 9)])
    listing = database.create({"id": "integer PRIMARY KEY"}, [(0,), (2,), (12,)])
    for vertices in [{"count": 9}, {"table": listing}]:
        source = sql_source(database, table, source="u", target="v", vertices=vertices)
        with pytest.raises(InvalidGraph, match="Column 'v' holds '9', which is not among"):
            describe(source, TRUSTED)


def test_sqlite_is_judged_by_what_its_columns_hold(sqlite):
    table = sqlite.create({"x": "real", "day": "date"}, [(1.0, datetime.date(2024, 1, 1))])
    sqlite.run(f"INSERT INTO {quoted(table)} VALUES ('1.5 kg', '01/02/2024')")
    for column, held in [("x", "real and text"), ("day", "text that is not all numbers or")]:
        with pytest.raises(InvalidRequest, match=f"column '{column}' holds {held}"):
            describe(sql_source(sqlite, table, conflicts={"within": {column: 1}}), TRUSTED)


def test_a_file_that_is_no_database_is_named_and_none_is_made(tmp_path):
    path = tmp_path / "shop.db"
    source = {
        "backend": "sql",
        "url": f"sqlite:///{path}",
        "table": "t",
        "conflicts": {"same": "a"},
    }
    with pytest.raises(NotFound, match="no SQLite file"):
        describe(source, TRUSTED)
    assert not path.exists()
    path.write_text("a,b\n" * 100)
    with pytest.raises(InvalidRequest, match="not a SQLite database"):
        describe(source, TRUSTED)


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({}, "name the `source` and `target`"),
        ({"source": "a", "target": "a"}, "two different columns"),
        ({"source": "a", "target": "b", "id": "c"}, "`id` goes with `conflicts`"),
        ({"source": "a", "conflicts": [{"same": "a"}]}, "leave out `source`"),
        ({"conflicts": [{}]}, "conflicts.0: name a column"),
        ({"conflicts": [{"within": {"a": -1}}]}, "conflicts.0.within.a: .*greater than or equal"),
        ({"conflicts": [{"same": "a", "where": "1"}]}, "where: There is no such field"),
        ({"conflicts": [{"same": "a"}], "url": "mysql://h/d"}, "url: write it as postgresql://"),
    ],
)
def test_a_source_is_edges_or_rules(fields, message):
    with pytest.raises(InvalidRequest, match=message):
        parse_source({"backend": "sql", "url": "sqlite:///a.db", "table": "t"} | fields)


def test_a_rule_is_spelled_with_commas_and_equals_signs():
    rule = spelled_rule(['a, "b,c"', "d"], ["x=y=0.5,z=1e3"], None, ["price=10"])
    assert (rule.same, rule.within) == (["a", "b,c", "d"], {"x=y": 0.5, "z": 1000})
    assert spelled_rule([""]) is None
    for wrong in ["price", "price=ten", "=1", "price=nan"]:
        with pytest.raises(InvalidRequest, match=r"price"):
            spelled_rule(within=[wrong])
