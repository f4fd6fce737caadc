"""`--log`, `--reuse` and `coverprobe replay`: what was paid for is kept, and can be checked."""

import json
import re
import signal
from pathlib import Path

import pytest

from coverprobe import __version__
from tests.support.redis_servers import wait_until
from tests.support.terminal import finish, on_a_terminal, spawn

QUICK = ("--epsilon", 0.2, "--seed", 1)


def read_log(path="log"):
    header, *lines = map(json.loads, Path(path).read_bytes().splitlines())
    return header["job"], lines


def write_log(job, lines):
    Path("log").write_text(
        "".join(f"{json.dumps(x)}\n" for x in [{"format": 1, "job": job}, *lines])
    )


@pytest.fixture
def logged(cli, http_source):
    source, mock = http_source()
    return cli("estimate", source["url"], *QUICK, "--json", "--log", "log").json(), mock


def test_the_log_holds_the_job_and_every_query_that_the_store_counted(logged):
    job, mock = logged
    saved, lines = read_log()
    assert saved == job
    assert len(lines) == job["cost"]["queries"] == mock.counts()["queries"]
    assert job["query_log"] == {
        "entries": len(lines),
        "url": None,
        "head": lines[:20],
        "full": False,
    }


def test_a_replay_matches_without_the_store(cli, logged):
    job, mock = logged
    before = mock.counts()
    assert "This matches" in cli("replay", "log").out
    assert cli("replay", "log", "--json").json() == job["result"]
    assert mock.counts() == before


def test_a_replay_names_what_was_changed(cli, logged):
    job, lines = read_log()
    job["result"]["estimate"] -= 1
    write_log(job, lines)
    ran = cli("replay", "log")
    assert ran.code == 5 and f"estimate: recorded {job['result']['estimate']}," in ran.err


@pytest.mark.parametrize(
    ("algorithm", "release", "verdict"),
    [
        ("auto", __version__, "The file was changed"),
        ("auto", None, "another release of coverprobe, 0.1.0,"),
        ("auto", "9.0", "another release of coverprobe, 9.0,"),
        ("greedy", None, "The file was changed"),
    ],
)
def test_a_mismatch_is_put_down_to_a_release_only_if_the_algorithm_may_differ(
    cli, algorithm, release, verdict
):
    Path("g.txt").write_text("1 2\n2 3\n")
    cli("estimate", "g.txt", *QUICK, "--algorithm", algorithm, "--log", "log")
    job, lines = read_log()
    assert job["release"] == __version__
    job["result"]["estimate"] += 1
    write_log(job | {"release": release}, lines)
    ran = cli("replay", "log")
    assert ran.code == 5 and verdict in ran.err
    assert ("changed" in ran.err) != ("release" in ran.err)


def test_a_replay_refuses_a_log_that_is_cut_short(cli, logged):
    job, lines = read_log()
    write_log(job, lines[:-1])
    ran = cli("replay", "log")
    assert ran.code == 2 and f"holds {len(lines) - 1} queries" in ran.err


def test_a_log_that_is_reused_in_place_keeps_the_answers_of_every_run(cli, http_source):
    source, mock = http_source()
    estimate = ("estimate", source["url"], "--epsilon", 0.2, "--log", "log", "--json")
    first = cli(*estimate, "--budget-queries", 500).json()
    cli(*estimate, "--reuse", "log", "--seed", 2, "--algorithm", "greedy").json()
    last = cli(*estimate, "--reuse", "log").json()
    assert first["result"]["stopped_by"] == "budget" and last["request"]["seed"] == 2
    assert (mock.counts()["repeats"], mock.counts()["queries"]) == (0, len(read_log()[1]))
    assert cli("replay", "log").code == 0


def test_a_saved_log_hands_its_bounds_on(cli, http_source):
    estimate = ("estimate", http_source()[0]["url"], "--json", "--budget-queries")
    first = cli(*estimate, 4000, "--seed", 1, "--log", "first").json()["result"]
    second = cli(*estimate, 50, "--seed", 2, "--reuse", "first", "--log", "log").json()["result"]
    assert 0 < first["lower_bound"] <= second["lower_bound"]
    assert second["estimate"] <= first["estimate"]
    ran = cli("replay", "log")
    assert ran.code == 0 and "Replay that one too" in ran.err


def test_a_log_is_not_reused_for_another_graph_of_the_same_name_and_size(cli):
    Path("g.txt").write_text("1 2\n2 3\n3 4\n")
    cli("estimate", "g.txt", "--log", "log")
    assert cli("estimate", "g.txt", "--reuse", "log", "--json").json()["cost"]["queries"] == 0
    Path("g.txt").write_text("1 2\n1 3\n1 4\n")
    kept = Path("log").read_bytes()
    ran = cli("estimate", "g.txt", "--reuse", "log", "--log", "log")
    assert ran.code == 2 and "another graph" in ran.err
    assert Path("log").read_bytes() == kept


def test_a_failed_job_keeps_its_log(cli, http_source):
    source, _ = http_source(faults=("out-of-range",), fault_rate=1)
    ran = cli("estimate", source["url"], *QUICK, "--log", "log", "--json")
    job, lines = read_log()
    assert ran.json(code=4) == job and job["error"]["detail"] in ran.err
    assert job["status"] == "failed" and len(lines) == job["cost"]["queries"] > 0
    assert "--reuse log" in ran.err
    assert "no result" in cli("replay", "log").err


@pytest.mark.parametrize(
    ("how", "code", "status"),
    [
        (signal.SIGINT, 130, "cancelled"),
        (signal.SIGTERM, 130, "cancelled"),
        (signal.SIGKILL, -9, "running"),
    ],
)
def test_a_job_that_was_stopped_goes_on_from_its_log(cli, http_source, how, code, status):
    source, mock = http_source(latency=0.03)
    estimate = ("estimate", source["url"], *QUICK, "--json")
    process = spawn(
        *("-m", "coverprobe", *estimate, "--log", "log"),
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # as at a terminal
    )
    wait_until(lambda: mock.counts()["requests"] > 5, "some rounds", seconds=60)
    process.send_signal(how)
    ran, (job, lines) = finish(process), read_log()
    assert (ran.code, job["status"]) == (code, status) and "Traceback" not in ran.err

    with Path("log").open("a") as log:
        log.write('{"round": 9, "ki')
    resumed = cli(*estimate, "--reuse", "log").json()
    fresh = cli("estimate", http_source()[0]["url"], *QUICK, "--json").json()
    assert resumed["result"] == fresh["result"]
    assert resumed["cost"]["queries"] == fresh["cost"]["queries"] - len(lines) and lines


def test_a_terminal_sees_the_bracket_narrow(http_source):
    ran = on_a_terminal("estimate", http_source(latency=0.03)[0]["url"], *QUICK)
    assert ran.out.startswith("The smallest vertex cover")
    brackets = re.findall(r"(\d+) to (\d+)", ran.err.replace(",", ""))
    widths = [int(upper) - int(lower) for lower, upper in brackets]
    assert widths == sorted(widths, reverse=True) and widths[0] > widths[-1]
