"""Says when one of the service's own stores is out of memory or disk, and what to do about it."""

import math
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from redis import exceptions

from ..errors.problem import StoreFull
from .disk import room
from .embedded import folder_of
from .logs import log

PROBE = "#!lua\nreturn 1"
"""Writes nothing. Yet a store refuses a script with this first line whenever it refuses writes."""

_DISK = "The disk that holds the service's data folder"
_REMEDY = "Nothing is lost: jobs go on, and new ones are taken, once there is room."


@contextmanager
def telling_if_full(url: str) -> Iterator[None]:
    """Turn an error of redis-py into `StoreFull`, where that is its cause."""
    try:
        yield
    except (exceptions.OutOfMemoryError, exceptions.ConnectionError) as error:
        check_disk(url)
        if isinstance(error, exceptions.OutOfMemoryError):
            raise StoreFull(
                "The service's own store is full: its memory has reached `maxmemory`. Delete "
                f"graphs or jobs, or raise that limit. {_REMEDY}"
            ) from error
        raise
    except exceptions.ResponseError as error:
        if "MISCONF" in str(error):
            raise StoreFull(
                "The service's own store cannot write to its disk, which is most likely full. "
                f"Its log says why. {_REMEDY}"
            ) from error
        raise


def disk_room(url: str) -> float:
    """How many bytes the store may still write. Only of the embedded one is that known."""
    return room(folder) if (folder := folder_of(url)) else math.inf


def check_disk(url: str, size: int = 0) -> None:
    """Raise `StoreFull` if the store's disk is full, or this many bytes would fill it."""
    if not (left := disk_room(url)):
        raise StoreFull(f"{_DISK} is full. Free some of it. {_REMEDY}")
    if size > left:
        raise StoreFull(
            f"{_DISK} is too full: this takes about {size / 1e6:,.1f} MB, and {left / 1e6:,.1f} MB "
            "can be used. Free some of it."
        )


async def warn_of_eviction(client: Any, holds: str) -> None:
    """Asks INFO, since hosted servers often bar CONFIG. `client` may be a cluster's."""
    with suppress(exceptions.ResponseError):
        policy = (await client.info("memory")).get("maxmemory_policy", "noeviction")
        if policy != "noeviction":
            detail = f"When its memory is full, the store drops {holds} without a word."
            remedy = "Set its maxmemory-policy to noeviction."
            log.warning("store may evict", maxmemory_policy=policy, detail=f"{detail} {remedy}")
