"""`coverprobe load`, and the commands with `--server`."""

import gzip
import json
import signal
from pathlib import Path

from tests.support.redis_servers import wait_until
from tests.support.terminal import finish, spawn

QUICK = ("--epsilon", 0.2, "--seed", 1)


def test_a_service_and_the_command_give_the_same_job(cli, service, http_source):
    estimate = ("estimate", http_source()[0]["url"], *QUICK, "--json")
    here = cli(*estimate).json()
    there = cli(*estimate, "--server", service.url, "--log", "log").json()
    assert there == service.job(there["id"]) and here.keys() == there.keys()
    assert (here["result"], here["request"]) == (there["result"], there["request"])

    assert Path("log").read_bytes() == service.http.get(f"/jobs/{there['id']}/export").content
    assert "This matches" in cli("replay", "log").out
    for reuse in (["--reuse", "log"], ["--reuse", there["id"], "--server", service.url]):
        assert cli(*estimate, *reuse).json()["cost"]["queries"] == 0


def test_a_job_that_fails_on_the_service_has_the_same_exit_code(cli, service, http_source):
    source, _ = http_source(faults=("out-of-range",), fault_rate=1)
    ran = cli("estimate", source["url"], "--server", service.url, "--json")
    assert f"--reuse {ran.json(code=4)['id']}" in ran.err


def test_interrupting_the_command_cancels_the_job_on_the_service(service, http_source, tmp_path):
    source, mock = http_source(latency=0.3)
    flags = ("--server", service.url, "--json", "--log", tmp_path / "log")
    process = spawn("-m", "coverprobe", "estimate", source["url"], *flags)
    wait_until(lambda: mock.counts()["requests"] > 3, "some rounds", seconds=60)
    process.send_signal(signal.SIGTERM)
    job = finish(process).json(code=130)
    assert service.job(job["id"])["status"] == "cancelled"
    assert len((tmp_path / "log").read_bytes().splitlines()) == 1 + job["cost"]["queries"] > 1


def test_a_file_is_sent_with_its_options_and_named_after_itself(cli, service):
    Path("My pay.csv.gz").write_bytes(gzip.compress(b"sum,a,b\n5,ada,bo\n6,bo,cy\n7,cy,cy\n"))
    columns = ("--source-column", "a", "--target-column", 3, "--drop-self-loops")
    assert "coverprobe load" in cli("estimate", "My pay.csv.gz", "--server", service.url).err
    graph = cli("load", "My pay.csv.gz", *columns, "--server", service.url, "--json").json()
    assert graph == service.http.get("/graphs/My-pay").json() and graph["edges"] == 2
    assert "exactly 1 of the 3" in cli("estimate", "My-pay", "--server", service.url).out


def test_a_load_that_is_refused_says_why(cli, service):
    Path("cut.gz").write_bytes(gzip.compress(b"1 2\n" * 100)[:-9])
    for where in ([], ["--server", service.url]):
        ran = cli("load", "cut.gz", *where)
        assert ran.code == 3 and "truncated" in ran.err
    assert "--name" in cli("load", "cut.gz", "--name", "../jobs", "--server", service.url).err


def test_graphs_loaded_before_and_while_a_keyed_service_runs_are_found(
    cli, start_service, tmp_path, monkeypatch
):
    Path("path.txt").write_text("a b\nb c\n")
    monkeypatch.setenv("COVERPROBE_DATA_DIR", str(tmp_path / "data"))
    assert cli("load", "path.txt", "--name", "before").code == 0
    server = ("--server", start_service(api_keys="k3y").url)
    assert cli("load", "path.txt", "--name", "while").code == 0

    for command in (["estimate", "before"], ["load", "path.txt"]):
        ran = cli(*command, *server, "--api-key", "wrong")
        assert ran.code == 2 and "--api-key" in ran.err
    monkeypatch.setenv("COVERPROBE_API_KEY", "k3y")
    for name in ("before", "while"):
        assert json.loads(cli("estimate", name, *server, "--json").out)["result"]["estimate"] == 1


def test_a_server_that_is_no_coverprobe_is_named_as_such(cli, http_source):
    ran = cli("estimate", "g", "--server", http_source()[0]["url"])
    assert ran.code == 4 and "Check --server" in ran.err
