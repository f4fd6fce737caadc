"""`--cover-out` and `--algorithm exact`: the vertices themselves, here and on a service."""

import csv
import signal
from pathlib import Path

import networkx as nx
import pytest

from tests.support.redis_servers import wait_until
from tests.support.terminal import finish, spawn

STARS = 'source,target\n007,a\n007,b\n"x,y",c\n"x,y",d\n=1+1,e\n=1+1,f\n'


def listed(text):
    header, *rows = csv.reader(text.splitlines())
    assert header == ["vertex"]
    return sorted(vertex for [vertex] in rows)


@pytest.fixture
def stars(cli):
    Path("stars.csv").write_text(STARS)
    return "stars.csv"


def test_the_cover_is_the_same_file_here_and_from_a_service(cli, stars, service):
    Path("here.csv").write_text("an earlier cover")
    ran = cli("estimate", stars, "--cover-out", "here.csv")
    assert ran.out.endswith("here.csv lists a smallest cover, of 3 vertices.\n")
    assert listed(Path("here.csv").read_text()) == ["'=1+1", "007", "x,y"]

    cli("load", stars, "--server", service.url)
    flags = ("--server", service.url, "--algorithm", "exact", "--cover-out", "there.csv")
    assert cli("estimate", "stars", *flags, "--json").json()["result"]["optimal"]
    assert Path("there.csv").read_bytes() == Path("here.csv").read_bytes()


def test_on_standard_output_the_cover_stands_alone(cli, stars):
    ran = cli("estimate", stars, "--cover-out", "-")
    assert len(listed(ran.out)) == 3 and "exactly 3 of the 9" in ran.err


@pytest.mark.parametrize(
    ("flags", "cause"), [((), "The budget ran out"), (("--algorithm", "auto"), "only sampled")]
)
def test_a_job_without_a_cover_says_why_and_replaces_nothing(cli, http_source, flags, cause):
    Path("cover.csv").write_text("kept")
    url = http_source()[0]["url"]
    ran = cli("estimate", url, "--budget-queries", 300, "--cover-out", "cover.csv", *flags)
    assert ran.code == 2 and "between" in ran.out
    assert f"cover.csv was not written. {cause}" in ran.err.replace("The job only", "only")
    assert Path("cover.csv").read_text() == "kept"


def test_a_search_that_is_interrupted_tells_its_bounds(tmp_path):
    graph = nx.gnp_random_graph(300, 0.1, seed=1)  # far beyond a proof
    nx.write_edgelist(graph, tmp_path / "hard.txt", data=False)
    flags = ("--algorithm", "exact", "--log", "log", "--cover-out", "cover.csv")
    process = spawn("-m", "coverprobe", "estimate", "hard.txt", *flags, cwd=tmp_path)
    log, queries = tmp_path / "log", 300 + 2 * graph.size()
    wait_until(lambda: log.exists() and log.read_text().count("\n") > queries, "the scan", 60)
    process.send_signal(signal.SIGTERM)
    ran = finish(process)
    assert ran.code == 130 and "Stopped after" in ran.err and "Traceback" not in ran.err
    assert not (tmp_path / "cover.csv").exists()
