"""Child processes that are restarted when they die and cannot outlive this one."""

import subprocess
import threading
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any, Self

from .logs import log

# The command takes over the shell's process. Beside it, a watcher waits for the end of a pipe whose
# other end only we hold, and then stops their process group. The kernel closes the pipe however
# we end, so this holds after kill -9 too.
_TIE = 'exec 3<&0 </dev/null; (read _ <&3; kill 0) >/dev/null 2>&1 & exec "$@" 3<&-'

_RESTART_PAUSE = 1.0  # so that a child that cannot start does not spin
_STOP_PATIENCE = 20.0


def _start_tied(command: Sequence[str], **options: Any) -> subprocess.Popen[bytes]:
    """Start a process that gets SIGTERM when its `stdin` is closed, or when this process ends.

    It has a session of its own, so Ctrl-C reaches only us and we choose the order of stopping.
    """
    tied = ["sh", "-c", _TIE, "sh", *command]
    return subprocess.Popen(tied, stdin=subprocess.PIPE, start_new_session=True, **options)


def _release(process: subprocess.Popen[bytes]) -> None:
    """Stop a tied process, by force if it will not go."""
    assert process.stdin
    process.stdin.close()
    try:
        process.wait(_STOP_PATIENCE)
    except subprocess.TimeoutExpired:
        process.kill()
        process.wait()


class Supervised:
    """Keeps copies of a command running for the length of a `with` block."""

    def __init__(
        self,
        name: str,
        command: Sequence[str],
        env: Mapping[str, str] | None = None,
        pass_fds: Sequence[int] = (),
        copies: int = 1,
    ) -> None:
        self._name = name
        self._start = partial(_start_tied, command, env=env, pass_fds=pass_fds)
        self._stopping = threading.Event()
        self._keepers = [
            threading.Thread(target=self._keep_running, daemon=True) for _ in range(copies)
        ]
        self.restarts = 0

    def __enter__(self) -> Self:
        for keeper in self._keepers:
            keeper.start()
        return self

    def __exit__(self, *exc_info: object) -> None:
        self._stopping.set()
        for keeper in self._keepers:
            keeper.join()

    def _keep_running(self) -> None:
        while True:
            process = self._start()
            while process.poll() is None and not self._stopping.wait(0.2):
                pass
            _release(process)
            if self._stopping.wait(_RESTART_PAUSE):
                return
            self.restarts += 1
            log.warning("restarting", process=self._name, exit_code=process.returncode)
