"""A load in a process of its own: the service stays responsive, and gets the memory back.

The request goes in on standard input, which then stays open. The child ends when it closes, so it
cannot outlive a parent that was killed.
"""

import asyncio
import os
import pickle
import sys
import threading
from collections.abc import Awaitable, Callable
from typing import Any, TypeVar, cast

from ..errors import CoverprobeError, TooLarge

Result = TypeVar("Result")

_LEAN = {"ARROW_DEFAULT_MEMORY_POOL": "system"}
"""Arrow's own allocator keeps 15 to 50 MB that NumPy then cannot use."""
_OUT_OF_MEMORY = (
    "The load was killed, most likely for want of memory. It needs about 100 bytes an edge: "
    "give the machine more, or load a smaller graph."
)


async def in_child(work: Callable[[], Awaitable[Result]]) -> Result:
    """Await `work`, which must be fit to pickle. Cancelling kills the child."""
    # -P keeps the user's working directory off the path.
    child = await asyncio.create_subprocess_exec(
        *(sys.executable, "-P", "-m", __name__),
        stdin=asyncio.subprocess.PIPE,
        stdout=asyncio.subprocess.PIPE,
        start_new_session=True,
        env=_LEAN | dict(os.environ),
    )
    assert child.stdin and child.stdout
    try:
        child.stdin.write(pickle.dumps(work))
        reply = await child.stdout.read()
    except BaseException:
        if child.returncode is None:
            child.kill()
        raise
    finally:
        child.stdin.close()
        await child.wait()
    if not reply:
        if child.returncode == 1:
            raise RuntimeError("The load's process failed. Its traceback is on standard error.")
        raise TooLarge(_OUT_OF_MEMORY)
    outcome = pickle.loads(reply)
    if isinstance(outcome, CoverprobeError):
        raise outcome
    return cast(Result, outcome)


def _end_with_parent() -> None:
    os.read(sys.stdin.fileno(), 1)
    os._exit(2)


def _main() -> None:
    work: Any = pickle.load(sys.stdin.buffer)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    try:
        outcome = asyncio.run(work())
    except CoverprobeError as error:
        outcome = error
    except MemoryError:
        outcome = TooLarge(_OUT_OF_MEMORY)
    sys.stdout.buffer.write(pickle.dumps(outcome))
    sys.stdout.flush()
    os._exit(0)  # there is nothing left to save, and freeing millions of ids takes a while


if __name__ == "__main__":
    _main()
