"""The blocks of docs/recipes.md, run against the real servers, and those of docs/sources.md."""

import json
import os
import re
import shlex
import shutil
import socket
import sqlite3
import subprocess
import sys
from contextlib import closing, contextmanager
from pathlib import Path

import pytest

from coverprobe.access.memory import MemoryBackend
from coverprobe.access.stores import load_sources, parse_source
from coverprobe.mock.generators import power_law
from tests.support.redis_servers import free_port, wait_until
from tests.support.stores import lists_of, put_in_redis, read_lists, run_job

DOCS = Path(__file__).parents[3] / "docs"
GRAPH = power_law(25, 50)
LISTS = lists_of(GRAPH)


def blocks(page, heading, language, ports=()):
    """The fenced blocks under a heading, with the test's own ports in place of the page's."""
    section = (DOCS / page).read_text().partition(heading)[2]
    section = section.partition("\n## ")[0] if heading.startswith("## ") else section
    section = re.sub(r"\d+", lambda n: str(dict(ports).get(int(n[0]), n[0])), section)
    section = section.replace('"count": 1000}', f'"count": {GRAPH.vertices}}}')
    return re.findall(rf"```{language}\n(.*?)```", section, re.S)


@contextmanager
def running(command, folder, port):
    name, *arguments = shlex.split(command)
    program = shutil.which(name, path=f"{Path(sys.executable).parent}:{os.environ['PATH']}")
    if not program:
        pytest.skip(f"{name} is not installed")

    def listens():
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", port)) == 0

    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with subprocess.Popen([program, *arguments], cwd=folder, **quiet) as process:
        try:
            wait_until(listens, name)
            yield
        finally:
            process.kill()


def assert_serves_the_graph(source):
    assert {v: sorted(entries) for v, entries in read_lists(source).items()} == LISTS
    job, expected = run_job(source), run_job(MemoryBackend(GRAPH))
    assert job.result.estimate == expected.result.estimate
    assert job.result.lower_bound == expected.result.lower_bound


def test_the_webdis_recipe_works(redis_server, tmp_path):
    port = free_port()
    ports = {6379: redis_server.port, 7379: port}
    config, source = blocks("recipes.md", "## Webdis", "json", ports)
    (command,) = blocks("recipes.md", "## Webdis", "sh", ports)
    (tmp_path / "webdis.json").write_text(config)
    put_in_redis(redis_server.client, LISTS)
    with running(command, tmp_path, port):
        assert_serves_the_graph(json.loads(source))


def test_the_datasette_recipes_work(tmp_path):
    port = free_port()
    schema, (command,), sources = (
        blocks("recipes.md", "## Datasette", language, {8001: port})
        for language in ("sql", "sh", "json")
    )
    with closing(sqlite3.connect(tmp_path / "graph.db")) as database, database:
        database.executescript("".join(schema))
        edges = [(v, w) for v, entries in LISTS.items() for w in entries if w < v]
        database.executemany("insert into edges values (?, ?)", edges)
    by_cursor, by_sql = map(json.loads, sources)
    for listing in by_cursor["mapping"]["neighbors"]:
        listing["page_size"] = 3  # so that this small graph needs cursors
    with running(command, tmp_path, port):
        assert_serves_the_graph(by_cursor)
        assert_serves_the_graph(by_sql)


def test_the_examples_of_sources_are_valid(tmp_path, monkeypatch):
    examples = [
        parse_source(json.loads(text)) for text in blocks("sources.md", "# Sources", "json")
    ]
    assert {source.backend for source in examples} == {"redis", "http"}
    (config,) = blocks("sources.md", "## Named sources", "toml")
    for name in re.findall(r"\$\{(\w+)\}", config):
        monkeypatch.setenv(name, "secret")
    (tmp_path / "sources.toml").write_text(config)
    assert load_sources(tmp_path / "sources.toml").keys() == {"social", "payments"}
