"""Keeps the solver off the event loop, in threads that nobody has to wait for."""

import asyncio
import threading
from collections.abc import AsyncGenerator, Callable
from concurrent.futures import Future
from contextlib import suppress
from typing import TypeVar

from .components import Standing
from .search import Search

T = TypeVar("T")


def start(task: Callable[[], T]) -> Future[T]:
    """Not in asyncio's own threads, which would hold up Ctrl-C while numba compiles."""
    outcome: Future[T] = Future()
    outcome.set_running_or_notify_cancel()

    def run() -> None:
        try:
            outcome.set_result(task())
        except BaseException as error:
            outcome.set_exception(error)

    threading.Thread(target=run, name="coverprobe-solver", daemon=True).start()
    return outcome


async def in_background(task: Callable[[], T]) -> T:
    return await asyncio.wrap_future(start(task))


async def follow(search: Search) -> AsyncGenerator[Standing, None]:
    """The search's standings. It waits between them, and ends when this is closed or cancelled."""
    standings = search.standings()
    try:
        while standing := await in_background(lambda: next(standings, None)):
            yield standing
    finally:
        search.cancel()
        with suppress(ValueError):  # it is running, and will clean up as it notices
            standings.close()
