"""The examples in the README and the manual, run as they are written but for the addresses."""

import doctest
import re
import subprocess
import sys

import pytest

from tests.support.manual import examples, without_figures, without_seconds
from tests.support.service import environment
from tests.support.stores import lists_of, put_in_redis


@pytest.mark.parametrize(
    ("page", "fewest", "blur"),
    [
        ("README.md", 2, without_seconds),
        ("docs/cli.md", 6, without_figures),
        ("docs/tables.md", 3, without_seconds),
    ],
)
def test_the_commands_print_what_the_manual_shows(
    page, fewest, blur, service, redis_server, http_source, remote_graph, tmp_path
):
    put_in_redis(redis_server.client, lists_of(remote_graph))
    addresses = {6379: redis_server.url, 8000: service.url, 9000: http_source()[0]["url"]}
    session = examples(page, "console", addresses)
    steps = re.findall(r"^\$ (.*)\n((?:[^$\n].*\n)*)", session, re.M)
    assert len(steps) == session.count("$ ") >= fewest
    shell = f'coverprobe() {{ "{sys.executable}" -m coverprobe "$@"; }}; '
    env = environment() | {"no_proxy": "127.0.0.1"}
    subprocess.run([sys.executable, "-c", examples(page, "python", {})], cwd=tmp_path, check=True)
    for command, shown in steps:
        ran = subprocess.run(
            shell + command, shell=True, cwd=tmp_path, env=env, capture_output=True, text=True
        )
        assert ran.returncode == 0, f"{command}\n{ran.stderr}"
        if shown:
            pattern = re.escape(blur(shown).strip()).replace("…", ".*")
            assert re.fullmatch(pattern, blur(ran.stdout).strip(), re.S), ran.stdout


def test_the_python_examples_give_what_the_manual_shows(http_source, tmp_path, monkeypatch):
    import coverprobe

    monkeypatch.chdir(tmp_path)
    session = examples("docs/python.md", "pycon", {9000: http_source()[0]["url"]})
    test = doctest.DocTestParser().get_doctest(
        f"{session}\n{coverprobe.__doc__}", {}, "docs", None, 0
    )
    failed, attempted = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(test)
    assert failed == 0 and attempted > 20
