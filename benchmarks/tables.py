"""Tables: a file with a rule, millions of rows in PostgreSQL, and an edge table beside Redis.

    python -m benchmarks.tables [diamonds] [copies] [billion] [edges]

A time is that of the whole command `coverprobe estimate`, from its start to its exit.
"""

import csv
import gzip
import io
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.csv

from benchmarks.measuring import ROOT, SEEDS, generated, table
from coverprobe.access.stores import parse_rule
from coverprobe.tables.table import read_conflicts
from tests.support.databases import PostgresServer, SqliteFile, add_index
from tests.support.redis_servers import RedisServer
from tests.support.stores import put_in_redis

DIAMONDS = ROOT.parent / "shared" / "tables" / "diamonds.csv.gz"
OPTIMUM, COPIES = 12_161, 100
SAME, NEAR = ["cut", "color", "clarity"], ["carat", "x", "y", "z", "depth"]
RULE = {"same": SAME, "within": dict.fromkeys(NEAR, 0.055), "differ_by": {"price": 10}}
FLAGS = [
    *("--same", ",".join(SAME), "--differ-by", "price=10"),
    *("--within", ",".join(f"{name}=0.055" for name in NEAR)),
]
SERVER_SETTINGS = ["shared_buffers=1GB", "maintenance_work_mem=512MB", "random_page_cost=1.1"]


class Run(NamedTuple):
    output: str
    seconds: float
    megabytes: float

    @property
    def job(self) -> Any:
        return json.loads(self.output)

    @property
    def bounds(self) -> tuple[int, int]:
        return self.job["result"]["lower_bound"], self.job["result"]["estimate"]


def run(*command: object) -> Run:
    # A child's peak memory starts at its parent's, so a small process stands between.
    launcher = (
        "import resource, subprocess, sys, time; start = time.perf_counter();"
        "subprocess.run(sys.argv[1:], check=True); seconds = time.perf_counter() - start;"
        "print(seconds, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    printed = subprocess.check_output([sys.executable, "-c", launcher, *map(str, command)])
    output, _, usage = printed.decode().strip().rpartition("\n")
    seconds, kilobytes = map(float, usage.split())
    return Run(output, seconds, kilobytes * 1024 / 1e6)


def estimate(*arguments: object) -> Run:
    return run(sys.executable, "-m", "coverprobe", "estimate", *arguments, "--json")


def summed_up(runs: list[Run]) -> list[Any]:
    """Medians: the bounds, queries, seconds and peak megabytes."""
    figures = [(*r.bounds, r.job["cost"]["queries"], r.seconds, r.megabytes) for r in runs]
    return list(map(median, zip(*figures, strict=True)))


COLUMNS = ["lower bound", "estimate", "queries", "seconds", "peak MB"]


def copy_into(server: PostgresServer, name: str, rows: pa.Table) -> None:
    pa.csv.write_csv(rows, text := io.BytesIO(), pa.csv.WriteOptions(include_header=False))
    text.seek(0)
    server.ask(lambda connection: connection.copy_to_table(name, source=text, format="csv"))


def diamonds() -> None:
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder) / "delete.csv"
        runs = [estimate(DIAMONDS, *FLAGS, "--cover-out", out, "--seed", s) for s in SEEDS]
        deleted = {int(row) for (row,) in list(csv.reader(out.read_text().splitlines()))[1:]}
    graph = read_conflicts(DIAMONDS, [parse_rule(RULE)]).listed()
    kept = [i for i in range(graph.vertices) if i + 1 not in deleted]
    assert all(w + 1 in deleted for i in kept for w in graph.neighbors(i).tolist())
    assert len(deleted) == OPTIMUM
    table(["", *COLUMNS], [["diamonds, with the rows", *summed_up(runs)]])


def load_copies(server: PostgresServer) -> None:
    """Each copy has cuts of its own, so that no row conflicts with one of another copy."""
    numbers = ", ".join(f"{name} float8" for name in NEAR)
    columns = f"cut text, color text, clarity text, {numbers}, price int"
    server.run(f"CREATE TABLE one (id serial, {columns}); CREATE TABLE diamonds (LIKE one)")
    one = pa.csv.read_csv(gzip.open(DIAMONDS)).select([*SAME, *NEAR, "price"])  # noqa: SIM115
    copy_into(server, "one", one.add_column(0, "id", [np.arange(1, len(one) + 1)]))
    server.run(
        f"INSERT INTO diamonds SELECT id + {len(one)} * copy, cut || copy, color, clarity, "
        f"{', '.join(NEAR)}, price FROM generate_series(0, {COPIES - 1}) copy, one ORDER BY 1;"
        "ALTER TABLE diamonds ADD PRIMARY KEY (id);"
        f"CREATE INDEX ON diamonds ({', '.join(SAME + NEAR)})"  # the one that a job suggests
    )
    server.run("VACUUM ANALYZE diamonds")


def self_join(server: PostgresServer) -> tuple[int, float]:
    """The plain way, with the same index, and no row sent back."""
    tests = [f"a.{name} = b.{name}" for name in SAME]
    tests += [f"b.{name} BETWEEN a.{name} - 0.055 AND a.{name} + 0.055" for name in NEAR]
    sql = (
        f"SELECT count(*) FROM diamonds a JOIN diamonds b ON {' AND '.join(tests)} "
        "AND abs(a.price - b.price) > 10 AND a.id < b.id"
    )
    started = time.perf_counter()
    return server.ask(lambda connection: connection.fetchval(sql)), time.perf_counter() - started


def copies() -> None:
    with PostgresServer(*SERVER_SETTINGS) as server:
        load_copies(server)
        source = [server.url, "--table", "diamonds", *FLAGS, "--relative-error", 0.1]
        runs = [estimate(*source, "--seed", seed) for seed in SEEDS]
        conflicts, seconds = self_join(server)
    held = sum(lower <= COPIES * OPTIMUM <= upper for lower, upper in (r.bounds for r in runs))
    row = summed_up(runs)
    more = [f"{held} of {len(runs)}", max(r.job["cost"]["queries"] for r in runs), seconds / row[3]]
    print(f"The self-join counts {conflicts:,} conflicts in {seconds:.0f} s.\n")
    table([*COLUMNS, "bracket the optimum", "most queries", "× faster"], [row + more])


def billion() -> None:
    """Only `same` and `differ`, so the optimum is known: keep each group's most frequent value."""
    random, groups, values, rows = np.random.default_rng(0), 50, 20, 1_000_000
    zip_code = random.integers(groups, size=rows)
    city = np.where(random.random(rows) < 0.94, 0, random.integers(values, size=rows))
    counts = np.bincount(zip_code * values + city).reshape(groups, values)
    conflicts = ((counts.sum(1) ** 2).sum() - (counts**2).sum()) // 2
    optimum = rows - counts.max(1).sum()
    print(f"{rows:,} rows with {conflicts:,} conflicts. The optimum is {optimum:,}.\n")
    addresses = pa.table({"id": np.arange(1, rows + 1), "zip": zip_code, "city": city})

    def measured(store: str, *source: object) -> list[Any]:
        runs = [estimate(*source, "--same", "zip", "--differ", "city", "--seed", s) for s in SEEDS]
        held = sum(lower <= optimum <= upper for lower, upper in (r.bounds for r in runs))
        return [store, *summed_up(runs), f"{held} of {len(runs)}", max(r.megabytes for r in runs)]

    with tempfile.TemporaryDirectory() as folder, PostgresServer(*SERVER_SETTINGS) as server:
        pa.csv.write_csv(addresses, path := Path(folder) / "addresses.csv")
        file = SqliteFile(Path(folder) / "addresses.db")
        columns = {"id": "integer PRIMARY KEY", "zip": "integer", "city": "integer"}
        cells = list(zip(*addresses.to_pydict().values(), strict=True))
        for database in (file, server):
            add_index(database, database.create(columns, cells, "addresses"), "zip")
        server.run("VACUUM ANALYZE addresses")
        stores = [
            ("a CSV file", path),
            ("SQLite", file.url, "--table", "addresses"),
            ("PostgreSQL", server.url, "--table", "addresses"),
        ]
        table(["", *COLUMNS, "bracket the optimum", "most MB"], (measured(*s) for s in stores))


def load_edges(server: PostgresServer) -> None:
    graph = generated("power-law-1M")
    tails = np.repeat(np.arange(graph.vertices), np.diff(graph.offsets))
    once = np.random.default_rng(0).permutation(np.flatnonzero(tails < graph.targets))
    server.run("CREATE TABLE edges (source int, target int)")
    copy_into(server, "edges", pa.table([tails[once], graph.targets[once]], ["source", "target"]))
    server.run("CREATE INDEX ON edges (source, target); CREATE INDEX ON edges (target, source)")
    server.run("VACUUM ANALYZE edges")


def edges() -> None:
    graph = generated("power-law-1M")
    with PostgresServer(*SERVER_SETTINGS) as server, RedisServer() as redis:
        load_edges(server)
        for first in range(0, graph.vertices, 50_000):
            block = range(first, min(first + 50_000, graph.vertices))
            put_in_redis(redis.client, {v: graph.neighbors(v).tolist() for v in block})
        ends = ["--source-column", "source", "--target-column", "target"]
        stores = {
            "Redis": [redis.url, "--key", "adj:{v}"],
            "PostgreSQL": [server.url, "--table", "edges", *ends],
        }
        count = ["--vertices", graph.vertices]
        runs = [[estimate(*s, *count, "--seed", seed) for s in stores.values()] for seed in SEEDS]
    figures = [summed_up(list(each)) for each in zip(*runs, strict=True)]
    jobs = [median(r.job["cost"]["seconds"] for r in each) for each in zip(*runs, strict=True)]
    rows = [
        [store, *row, row[3] / figures[0][3], job, job / jobs[0]]
        for store, row, job in zip(stores, figures, jobs, strict=True)
    ]
    table(["power-law-1M", *COLUMNS, "÷ Redis", "seconds of the job", "÷ Redis"], rows)


def main(chosen: list[str]) -> None:
    for part in (diamonds, copies, billion, edges):
        if part in (diamonds, copies) and not DIAMONDS.exists():
            print(f"{DIAMONDS} is absent, so `{part.__name__}` is left out.\n")
        elif not chosen or part.__name__ in chosen:
            part()


if __name__ == "__main__":
    main(sys.argv[1:])
