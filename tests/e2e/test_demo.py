"""`coverprobe demo`, as `make run` starts it."""

import json
import re
import signal
import socket
import subprocess

from tests.support.manual import examples, without_seconds
from tests.support.redis_servers import wait_until
from tests.support.service import Command, environment


def test_the_demo_answers_and_serves_and_does_so_again_after_ctrl_c(tmp_path):
    answers, port = [], 0
    for keys in ({}, {"api_keys": "k3y"}):
        env = environment(data_dir=tmp_path / "data", **keys)
        with Command(["demo", "--port", port], tmp_path / "out", env) as demo:
            wait_until(lambda: re.search("Ctrl-C|Error", demo.output), "the demo", seconds=120)
            bounds = re.search(r"between (\S+) and (\S+) of the 500,000 vertices", demo.output)
            assert bounds and "k3y" not in demo.output, demo.output
            curl, port = re.search(r"(curl http://127.0.0.1:(\d+)/.*)", demo.output).groups()
            if not keys:
                shown = examples("README.md", "text", {8000: f"http://127.0.0.1:{port}"})
                assert without_seconds(shown) in without_seconds(demo.output)
            reply = subprocess.check_output(
                f"{curl} -s --noproxy '*' -H 'Prefer: wait=80'",
                shell=True,
                env=env | {"COVERPROBE_API_KEY": "k3y"},
            )
            result = json.loads(reply)["result"]
            assert bounds.groups() == (f"{result['lower_bound']:,}", f"{result['estimate']:,}")
            answers.append(result)
            assert demo.stop(signal.SIGINT) == 0 and "Traceback" not in demo.output
    assert answers[0] == answers[1]


def test_a_port_that_is_taken_is_named(cli):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        ran = cli("demo", "--port", port := taken.getsockname()[1])
    assert ran.code == 2 and f"127.0.0.1:{port}: it is in use" in ran.err
