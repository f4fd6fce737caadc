"""The way to the store of uploaded graphs, and the one place where its errors are translated."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from redis import exceptions
from redis.asyncio import BlockingConnectionPool, Redis, RedisCluster

from ..errors import StoreError, StoreUnavailable
from ..runtime.room import telling_if_full

_STORE = "The store of uploaded graphs"
_OPTIONS: dict[str, Any] = {"protocol": 2, "socket_timeout": 60, "socket_connect_timeout": 5}


async def connect(url: str) -> Redis | RedisCluster:
    """A client for the server, or for its cluster if it is part of one. The caller closes it."""
    single = Redis.from_pool(BlockingConnectionPool.from_url(url, **_OPTIONS))
    try:
        await single.execute_command("CLUSTER", "SLOTS")  # type: ignore[no-untyped-call]
    except exceptions.ResponseError:
        return single
    except BaseException:
        await single.aclose()
        raise
    await single.aclose()
    return await RedisCluster.from_url(url, **_OPTIONS).initialize()


@contextmanager
def store_errors(url: str) -> Iterator[None]:
    try:
        with telling_if_full(url):
            yield
    except exceptions.AuthenticationError as error:
        raise StoreError(f"{_STORE} refused the login. Check the user and password.") from error
    except exceptions.ResponseError as error:
        raise StoreError(
            f"{_STORE} refused a command ({str(error)[:200]}). Check the user's rights; if a "
            "cluster's slots are moving, try again."
        ) from error
    except (exceptions.RedisError, exceptions.RedisClusterException) as error:
        raise StoreUnavailable(
            f"{_STORE} cannot be reached ({error}). Check that it is running."
        ) from error
