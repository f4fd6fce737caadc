"""An event loop in a thread, for servers that a test talks to over real sockets."""

import asyncio
import threading
from contextlib import contextmanager


@contextmanager
def in_background():
    """Yield a function that runs a coroutine on the loop and returns its result."""
    runner, stopped = asyncio.Runner(loop_factory=asyncio.new_event_loop), asyncio.Event()
    loop = runner.get_loop()

    def serve():
        with runner:
            runner.run(stopped.wait())

    thread = threading.Thread(target=serve, daemon=True)
    thread.start()
    try:
        yield lambda coroutine: asyncio.run_coroutine_threadsafe(coroutine, loop).result()
    finally:
        loop.call_soon_threadsafe(stopped.set)
        thread.join()
