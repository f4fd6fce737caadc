"""From below: the integer program of a component, solved by HiGHS in a process of its own.

HiGHS cannot be interrupted within an LP, which may take minutes. A process can be killed.
"""

import math
import os
import pickle
import subprocess
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from .constraints import Rows
from .loops import Array, Work

# The work of one step of HiGHS for each entry of the rows: at the root, and at a node below it.
_ROOT_WORK, _NODE_WORK = 3000, 700
_FEWEST_STEPS = 12  # it has no bound before the first few, and little to add to ours
_WORK_A_PROGRAM = 3_000_000


class MilpFailed(Exception):
    """The process could not be started, or died."""


def least_work(entries: int) -> int:
    """What it takes to get anything out of rows with so many entries."""
    return _WORK_A_PROGRAM + _FEWEST_STEPS * _ROOT_WORK * entries


def round_bound(bound: float) -> int:
    """No set is larger than this, though HiGHS's tolerances may have left its bound a bit low."""
    return math.floor(bound + 0.01 + 1e-6 * bound)


class Milp:
    def __init__(self, work: Work) -> None:
        self._work = work
        self._process: subprocess.Popen[bytes] | None = None

    def solve(self, rows: Rows, start: Array, limit: int) -> Iterator[tuple[int, Array | None]]:
        """Bounds on the largest set with at most one vertex in a row, and any such set found."""
        entries, before = len(rows.members), self._work.spent + _WORK_A_PROGRAM
        problem = rows._asdict() | {"start": start, "limit": limit}
        problem |= {"root_work": _ROOT_WORK * entries, "node_work": _NODE_WORK * entries}
        try:
            process = self._process = self._process or _start()
            assert process.stdin and process.stdout
            self._work.check()
            pickle.dump(problem, process.stdin)
            process.stdin.flush()
            while reply := pickle.load(process.stdout):
                spent, bound, solution = reply
                self._work.spent = before + spent
                yield round_bound(bound), solution
        except (OSError, EOFError, pickle.UnpicklingError) as error:
            self._work.check()
            raise MilpFailed from error

    def kill(self) -> None:
        """From any thread."""
        if self._process:
            self._process.kill()

    def close(self) -> None:
        if self._process:
            with suppress(OSError), self._process:
                self._process.kill()


def _start() -> subprocess.Popen[bytes]:
    """Not by `multiprocessing`, which would run the caller's script again."""
    return subprocess.Popen(
        [sys.executable, "-P", Path(__file__).with_name("highs.py")],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path), "OPENBLAS_NUM_THREADS": "1"},
        start_new_session=True,  # Ctrl-C is for the parent to act on
    )
