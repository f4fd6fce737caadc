"""The examples in docs/cli.md and docs/python.md, run as they are written but for the addresses."""

import doctest
import re
import subprocess
import sys

from tests.support.service import ROOT, environment
from tests.support.stores import put_in_redis


def examples(page, language, addresses):
    text = "\n".join(re.findall(f"```{language}\n(.*?)```", (ROOT / page).read_text(), re.S))
    return re.sub(r"\w+://127\.0\.0\.1:(\d+)", lambda url: addresses[int(url[1])], text)


def without_figures(text):
    return re.sub(r"\b[0-9a-f]{24}\b|\d+([,.]\d+)*", "N", text)


def test_the_commands_print_what_the_manual_shows(
    service, redis_server, http_source, remote_graph, tmp_path
):
    lists = {v: remote_graph.neighbors(v).tolist() for v in range(remote_graph.vertices)}
    put_in_redis(redis_server.client, lists)
    addresses = {6379: redis_server.url, 8000: service.url, 9000: http_source()[0]["url"]}
    session = examples("docs/cli.md", "console", addresses)
    steps = re.findall(r"^\$ (.*)\n((?:[^$\n].*\n)*)", session, re.M)
    assert len(steps) == session.count("$ ") > 5
    shell = f'coverprobe() {{ "{sys.executable}" -m coverprobe "$@"; }}; '
    env = environment() | {"PYTHONPATH": str(ROOT)}
    for command, shown in steps:
        ran = subprocess.run(
            shell + command, shell=True, cwd=tmp_path, env=env, capture_output=True, text=True
        )
        assert ran.returncode == 0, f"{command}\n{ran.stderr}"
        if shown:
            assert without_figures(ran.stdout) == without_figures(shown)


def test_the_python_examples_give_what_the_manual_shows(http_source, tmp_path, monkeypatch):
    import coverprobe

    monkeypatch.chdir(tmp_path)
    session = examples("docs/python.md", "pycon", {9000: http_source()[0]["url"]})
    test = doctest.DocTestParser().get_doctest(
        f"{session}\n{coverprobe.__doc__}", {}, "docs", None, 0
    )
    failed, attempted = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(test)
    assert failed == 0 and attempted > 20
