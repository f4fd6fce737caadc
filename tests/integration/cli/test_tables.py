"""Rules for rows, databases and folders on the command line."""

import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from tests.support.terminal import on_a_terminal

ROWS = [
    (10, "a", "Ayr", 1.0),
    (20, "a", "Ayr", 1.2),
    (35, "a", "Air", 1.1),
    (40, "a", "Air", 9.0),
    (50, "b", "Bow", 1.0),
]
RULE = ("--same", "zip", "--within", "size=0.5", "--differ", "city")
ENDS = ("--table", "roads", "--source-column", "a", "--target-column", "b")
ANSWER = "Exactly 1 of the 5 rows (20%) must go so that no two conflict.\n"


@pytest.fixture(autouse=True)
def tables(cli):
    lines = ["id,zip,city,size", *(",".join(map(str, row)) for row in ROWS)]
    Path("homes.csv").write_text("\n".join(lines))
    with closing(sqlite3.connect("my homes.db")) as db, db:
        db.execute("create table homes (id integer primary key, zip text, city text, size real)")
        db.executemany("insert into homes values (?, ?, ?, ?)", ROWS)
        db.execute("create table roads (a integer, b integer)")
        db.executemany("insert into roads values (?, ?)", [(10, 20), (20, 35)])


@pytest.mark.parametrize(
    ("source", "row"),
    [
        (["homes.csv"], "3"),
        (["homes.csv", "--id-column", "id"], "35"),
        (["sqlite:///my%20homes.db", "--table", "homes"], "35"),
        (["my homes.db", "--table", "homes"], "35"),
    ],
)
def test_a_rule_gives_the_rows_to_delete(cli, source, row):
    ran = cli("estimate", *source, *RULE, "--cover-out", "rows.csv", "--log", "log")
    assert ran.out.startswith(ANSWER) and "rows.csv lists 1 row to delete" in ran.out, ran.err
    assert Path("rows.csv").read_text().replace('"', "").split()[1:] == [row]
    assert cli("replay", "log").out.startswith(ANSWER)


def test_a_table_in_postgresql_is_asked_by_its_url(cli, postgres):
    postgres.run(
        "create table cli_homes (id int primary key, zip text, city text, size float8);"
        f"insert into cli_homes values {', '.join(map(str, ROWS))}"
    )
    flags = ("--table", "cli_homes", *RULE, "--relative-error", "5%", "--log", "log")
    ran = cli("estimate", postgres.url, *flags)
    assert ran.out.startswith(ANSWER), ran.err
    assert "cret" not in ran.out + ran.err + Path("log").read_text()


def test_a_log_is_not_reused_under_another_rule(cli):
    cli("estimate", "homes.csv", *RULE, "--log", "log")
    ran = cli("estimate", "homes.csv", "--same", "city", "--reuse", "log")
    assert ran.code == 2 and "another graph" in ran.err


def test_a_rule_is_loaded_with_its_table(cli, service):
    for where in ([], ["--server", service.url]):
        ran = cli("load", "homes.csv", *RULE, "--id-column", "id", *where)
        assert ran.out.startswith("Loaded homes: 5 rows and 2 conflicts."), ran.err
    ran = cli("estimate", "homes", "--server", service.url, "--cover-out", "-")
    assert ran.err.startswith(ANSWER) and "35" in ran.out


@pytest.mark.parametrize(
    ("flags", "vertices"),
    [([], 3), (["--vertices-table", "homes"], 5), (["--vertices", 30, "--first", 10], 30)],
)
def test_a_table_of_edges_and_its_vertices(cli, flags, vertices):
    ran = cli("estimate", "my homes.db", *ENDS, *flags)
    assert f"exactly 1 of the {vertices} vertices" in ran.out, ran.err


def test_a_missing_index_is_told_once_in_a_script_and_on_a_terminal(cli):
    command = ("estimate", "my homes.db", *ENDS)
    for ran in (cli(*command), on_a_terminal(*command)):
        assert ran.code == 0 and ran.err.count("Warning: ") == 1 and "CREATE INDEX" in ran.err


def test_a_database_is_not_read_as_a_file(cli):
    ran = cli("estimate", "my homes.db")
    assert ran.code == 3 and "--table" in ran.err


def test_a_folder_of_parts_is_one_graph(cli, service):
    Path("edges").mkdir()
    for number, row in enumerate(["a,b", "b,c"]):
        Path(f"edges/part-0000{number}.csv").write_text(f"source,target\n{row}\n")
    assert "exactly 1 of the 3 vertices" in cli("estimate", "edges").out
    assert "edges: 3 vertices and 2 edges" in cli("load", "edges/", "--server", service.url).out
