"""`coverprobe estimate` with no service: its sources, its flags, its words and its exit codes."""

import json
import re
import subprocess
from pathlib import Path
from typing import get_args
from unittest.mock import Mock

import pytest

from coverprobe import __version__
from coverprobe.access.cost import Budget
from coverprobe.estimation.options import Algorithm, Minimize
from coverprobe.ingest.options import ReadOptions
from coverprobe.mock.generators import uniform
from coverprobe.service.requests import EstimateRequest
from tests.support.redis_servers import free_port
from tests.support.stores import put_in_redis
from tests.support.terminal import finish, spawn

QUICK = ("--epsilon", 0.2, "--seed", 1)


@pytest.fixture
def path(cli):
    Path("path.txt").write_text("a b\nb c\n")
    return "path.txt"


def test_the_answer_is_in_plain_words_and_no_progress_goes_to_a_pipe(cli, path):
    ran = cli("estimate", path)
    assert (ran.code, ran.err) == (0, "")
    assert ran.out.startswith("The smallest vertex cover has exactly 1 of the 3 vertices.\n")
    assert "read the whole graph" in ran.out


def test_every_field_of_a_request_and_of_a_file_has_a_flag(cli, monkeypatch):
    monkeypatch.setenv("COLUMNS", "200")
    words = set(re.findall(r"[\w-]+", cli("estimate", "--help").out))
    fields = {*EstimateRequest.model_fields, *ReadOptions.model_fields, "header_row"}
    fields |= {f"budget_{name}" for name in Budget.model_fields}
    assert {f"--{f.replace('_', '-')}" for f in fields - {"graph", "budget", "filename"}} <= words
    assert {*get_args(Algorithm), *get_args(Minimize)} <= words


def test_the_flags_become_the_request(cli, path):
    budget = {"queries": 900, "requests": 80, "round_trips": 70, "seconds": 60.0}
    fields = {
        **{"epsilon": 0.3, "confidence": 0.9, "seed": 0, "algorithm": "greedy"},
        **{"minimize": "queries", "target_ratio": 3.0, "max_degree": 2, "average_degree": 1.5},
        "relative_error": 0.25,
    }
    given = fields | {f"budget_{name}": limit for name, limit in budget.items()}
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in given.items()]
    request = cli("estimate", path, "--json", *flags).json()["request"]
    assert request == {**fields, "budget": budget, "graph": "path.txt", "reuse": None}


def test_a_share_may_be_written_in_percent(cli, path):
    flags = ("--relative-error", "7%", "--confidence", "99.9 %", "--epsilon", "0.07")
    request = cli("estimate", path, "--json", *flags).json()["request"]
    assert [request[k] for k in ("relative_error", "confidence", "epsilon")] == [0.07, 0.999, 0.07]
    assert "For percent, write 5%" in cli("estimate", path, "--relative-error", 5).err


def test_every_way_to_write_a_source_gives_one_result_and_shows_no_secret(
    cli, http_source, monkeypatch
):
    source, _ = http_source(token="s3cret")
    written = json.dumps({**source, "headers": {"Authorization": "Bearer s3cret"}})
    Path("source.json").write_text(written)
    Path("sources.toml").write_text(
        f'[sources.mine]\nbackend = "http"\nurl = "{source["url"]}"\n'
        'headers = {Authorization = "Bearer ${TOKEN}"}\n'
    )
    monkeypatch.setenv("TOKEN", "s3cret")
    results = []
    for way in (
        [source["url"], "-H", "Authorization: Bearer s3cret"],
        [written],
        ["@source.json"],
        ["mine", "--config", "sources.toml"],
    ):
        ran = cli("estimate", *way, *QUICK, "--json", "--log", "log")
        assert "s3cret" not in ran.out + ran.err + Path("log").read_text()
        results.append(ran.json()["result"])
    assert results == [results[0]] * 4


def test_redis_is_read_by_two_templates_and_an_index_key(cli, redis_server):
    put_in_redis(redis_server.client, {"ada": ["bo", "cy"]}, "out:{v}")
    put_in_redis(redis_server.client, {"bo": ["ada"], "cy": ["ada"]}, "in:{v}")
    redis_server.client.rpush("users", "ada", "bo", "cy")
    one_sided = ("estimate", redis_server.url, "--vertices-key", "users", "--key", "out:{v}")
    assert cli(*one_sided).code == 3
    assert "exactly 1 of the 3 vertices" in cli(*one_sided, "--key", "in:{v}").out


def test_the_share_is_sampled_where_the_store_does_not_count_its_edges(cli, redis_server):
    graph = uniform(5_000, 20_000)
    put_in_redis(
        redis_server.client, {v + 1: (graph.neighbors(v) + 1).tolist() for v in range(5000)}
    )
    layout = ("--key", "adj:{v}", "--vertices", 5_000, "--first", 1)
    ran = cli("estimate", redis_server.url, *layout, *QUICK, "--algorithm", "greedy")
    queries, percent = re.search(r"took ([\d,]+) queries.* about ([\d.]+)%", ran.out).groups()
    truth = 100 * int(queries.replace(",", "")) / (graph.vertices + 2 * graph.edges)
    assert float(percent) == pytest.approx(truth, rel=0.2)


@pytest.mark.parametrize(
    ("arguments", "code", "message"),
    [
        (["missing.txt"], 2, "'missing.txt' is not a file"),
        (["path.txt", "--relative-error", "five"], 2, "as 5% or as 0.05"),
        (["path.txt", "--relative-error", "0%"], 2, "--relative-error"),
        (["path.txt", "--cover-out", "path.txt"], 2, "would replace path.txt"),
        (["path.txt", "--cover-out", "no/folder"], 2, "Cannot write the cover"),
        (["path.txt", "--cover-out", "."], 2, "is a folder"),
        (["path.txt", "--cover-out", "-", "--json"], 2, "--json takes standard output"),
        (["path.txt", "--cover-out", "c", "--algorithm", "greedy"], 2, "only samples"),
        (["path.txt", "--id-column", "a"], 2, "A rule needs a column"),
        (["path.txt", "--within", "a"], 2, "such as price=10"),
        (["path.txt", "--table", "t"], 2, "--table is only for"),
        (["sqlite:///a.db", "--table", "t"], 2, "--source-column"),
        (["sqlite:///a.db", "--table", "t", "--same", "a", "--vertices", "3"], 2, "of edges"),
        (["http://127.0.0.1:{port}", "--same", "a"], 2, "--same is only for a table"),
        (["g", "--server", "127.0.0.1:{port}", "--same", "a"], 2, "`coverprobe load` sends"),
        (["path.txt", "--epsilon", "nan"], 2, "--epsilon"),
        (["path.txt", "--budget-round-trips", "0"], 2, "--budget-round-trips"),
        (["path.txt", "--header-row", "maybe"], 2, "--header-row"),
        (["path.txt", "--key", "adj:{v}"], 2, "--key is only for"),
        (["path.txt", "--log", "path.txt"], 2, "is not a log"),
        (["path.txt", "--header", "true"], 2, "a file takes --header-row"),
        (["path.txt", "--api-key", "k"], 2, "--api-key is only for --server"),
        (["path.txt", "--log", "-"], 2, "--log takes a file's name"),
        (["g", "--server", "127.0.0.1:{port}", "--reuse", "path.txt"], 2, "not a file"),
        (["path.txt", "--log", "no/folder"], 2, "Cannot write the log"),
        (["path.txt", "--reuse", "missing"], 2, "Cannot read the log"),
        (["path.txt", "--format", "graphml"], 3, "XML"),
        (["redis://127.0.0.1:{port}"], 2, "--vertices N"),
        (["ftp://127.0.0.1:{port}"], 2, "starts with one of"),
        (["http://127.0.0.1:{port}", "-H", "no colon"], 2, "'Name: value'"),
        (["http://127.0.0.1:{port}", "--format", "gml"], 2, "--format is only for a file"),
        (["http://127.0.0.1:{port}", "--budget-requests", "2"], 4, "127.0.0.1"),
        (["{oops"], 2, "not valid JSON"),
        (["@missing.json"], 2, "Cannot read the source"),
        (["g", "--server", "127.0.0.1:{port}"], 4, "does not answer"),
        (["g", "--server", "ftp://127.0.0.1:{port}"], 2, "http://host:port"),
        (["\udcff", "--server", "127.0.0.1:{port}"], 2, "not valid text"),
    ],
)
def test_a_failure_is_one_message_and_its_exit_code(cli, path, arguments, code, message):
    ran = cli("estimate", *(word.replace("{port}", str(free_port())) for word in arguments))
    assert (ran.code, ran.out) == (code, "")
    assert ran.err.startswith("Error: ") and ran.err.count("\n") == 1
    assert message in ran.err
    assert Path(path).read_text() == "a b\nb c\n"


@pytest.mark.parametrize(
    ("fault", "code", "message"),
    [(MemoryError(), 3, "out of memory"), (KeyError("k"), 1, "KeyError: 'k'")],
)
def test_a_traceback_is_shown_only_on_request(cli, path, monkeypatch, fault, code, message):
    monkeypatch.setattr("coverprobe.cli.estimating.load", Mock(side_effect=fault))
    ran = cli("estimate", path)
    assert ran.code == code and message in ran.err and ran.err.count("\n") == 1
    if code == 1:
        monkeypatch.setenv("COVERPROBE_LOG_LEVEL", "debug")
        with pytest.raises(KeyError):
            cli("estimate", path)


def test_a_message_about_a_file_names_the_flag_that_helps(cli):
    Path("loop.txt").write_text("1 1\n1 2\n2 3\n")
    assert "--drop-self-loops" in cli("estimate", "loop.txt").err
    assert "exactly 1 of" in cli("estimate", "loop.txt", "--drop-self-loops").out
    Path("rated.csv").write_text("user_id,item_id\n1,1\n1,2\n2,1\n")
    assert "--bipartite false" in cli("estimate", "rated.csv").out


def test_text_from_a_file_cannot_control_the_terminal(cli):
    Path("odd.csv").write_text("[/b]\x9b31m,[red]\u202eto\nada,bo\nbo,cy\n")
    ran = cli("load", "odd.csv", "--header-row", "true")
    assert r"'[/b]\x9b31m' and '[red]\u202eto'" in ran.out
    assert (
        r"\x1b]0;title"
        in cli("estimate", "odd.csv", "--config", "x", "--reuse", "\x1b]0;title").err
    )


def test_standard_input_is_read_as_a_file():
    ran = finish(spawn("-m", "coverprobe", "estimate", "-", stdin=subprocess.PIPE), "1 2\n2 3\n")
    assert "exactly 1 of the 3 vertices" in ran.out


@pytest.mark.parametrize(
    ("flags", "shown"), [(["--version"], __version__), (["estimate", "--help"], "--epsilon")]
)
def test_help_and_version_load_nothing_heavy(flags, shown):
    ran = finish(spawn("-X", "importtime", "-m", "coverprobe", *flags))
    imported = set(re.findall(r"\| +(\w+)", ran.err))
    assert ran.code == 0 and shown in ran.out and "typer" in imported
    assert not imported & {"numpy", "scipy", "fastapi", "redis", "aiohttp", "httpx"}


@pytest.mark.parametrize(
    "command", ["", "estimate", "load", "replay", "demo", "serve", "worker", "mock-server"]
)
def test_help_shows_no_python_type(cli, command):
    shown = cli(*command.split(), "--help").out
    assert "Usage" in shown
    assert re.findall(r"<(?:bool|str|int|float|list|path)|\{[A-Z]+\}", shown) == []
