"""The one place where the errors of the job store are translated."""

import asyncio
from collections.abc import Awaitable
from typing import TypeVar

from redis import RedisError
from redis.exceptions import NoPermissionError

from ..errors.problem import ServiceUnavailable
from ..runtime.room import telling_if_full

T = TypeVar("T")


async def reach(url: str, call: Awaitable[T]) -> T:
    """Await a call to the store at `url`."""
    task = asyncio.current_task()
    assert task
    cancellations = task.cancelling()
    try:
        with telling_if_full(url):
            return await call
    except (RedisError, TimeoutError) as error:
        raise _unavailable(error) from error
    finally:
        # On Python 3.11 the client drops a cancellation that arrives just as a write completes.
        if task.cancelling() > cancellations:
            raise asyncio.CancelledError


def _unavailable(error: Exception) -> ServiceUnavailable:
    if str(error).startswith("FORMAT "):
        return ServiceUnavailable(
            f"This coverprobe cannot read the job store: {str(error).removeprefix('FORMAT ')}. "
            "Run the version that wrote it, or use another store."
        )
    if isinstance(error, NoPermissionError):
        return ServiceUnavailable(
            "The user in COVERPROBE_REDIS_URL lacks a right that the service needs. Give it the "
            "rules `+@all -@admin ~coverprobe:* &coverprobe:* &coverprobe:queue:cancel:*`."
        )
    return ServiceUnavailable(
        f"The service's own store did not take the request ({type(error).__name__}). Check that it "
        "runs and has disk space, and that COVERPROBE_REDIS_URL is right and names no cluster."
    )
