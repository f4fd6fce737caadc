"""The `coverprobe` command, run to its end: in this process for speed, or in one of its own."""

import gc
import json
import os
import pty
import signal
import subprocess
import sys
from contextlib import suppress
from dataclasses import dataclass, replace

import pytest

from coverprobe.cli import main
from tests.support.service import environment


@dataclass
class Ran:
    code: int
    out: str
    err: str

    def json(self, code=0):
        assert self.code == code, self.err
        return json.loads(self.out)


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    """`cli("estimate", path, …)`, in an empty folder and with no settings."""
    monkeypatch.chdir(tmp_path)
    for name in os.environ.keys() - environment().keys():
        monkeypatch.delenv(name)

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["coverprobe", *map(str, arguments)])
        with pytest.raises(SystemExit) as ended:
            main()
        return Ran(ended.value.code, *capsys.readouterr())

    on_sigterm, thresholds = signal.getsignal(signal.SIGTERM), gc.get_threshold()
    yield run
    signal.signal(signal.SIGTERM, on_sigterm)
    gc.set_threshold(*thresholds)


def spawn(*arguments, **options):
    """Start Python with none of our settings."""
    env = environment() | options.pop("env", {})
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True, **options}
    return subprocess.Popen([sys.executable, *map(str, arguments)], env=env, **options)


def finish(process, stdin=None):
    try:
        out, err = process.communicate(stdin, timeout=90)
    finally:
        process.kill()
    return Ran(process.returncode, out, err)


def on_a_terminal(*arguments):
    """The command, with all that it drew on its standard error as `err`."""
    ours, theirs = pty.openpty()
    env = {"TERM": "xterm", "COLUMNS": "100"}
    process = spawn("-m", "coverprobe", *arguments, stderr=theirs, env=env)
    os.close(theirs)
    screen = b""
    with suppress(OSError), os.fdopen(ours, "rb", buffering=0) as terminal:
        while chunk := terminal.read(65536):
            screen += chunk
    return replace(finish(process), err=screen.decode())
