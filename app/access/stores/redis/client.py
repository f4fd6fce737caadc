"""A full redis-py client, for the service's own writes. Sources are read by `backend.py`."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from redis.asyncio import BlockingConnectionPool, Redis, RedisCluster
from redis.exceptions import (
    AuthenticationError,
    RedisClusterException,
    RedisError,
    ResponseError,
)

from ....errors import StoreError, StoreUnavailable


async def connect(url: str, **options: Any) -> Redis | RedisCluster:
    """A client for the server at a trusted URL, or for its cluster if it is part of one.

    `options` go to redis-py, whose errors are left as they are. The caller calls `aclose`.
    """
    options = {"protocol": 2, "socket_timeout": 60, "socket_connect_timeout": 5, **options}
    single = Redis.from_pool(BlockingConnectionPool.from_url(url, **options))
    try:
        await single.execute_command("CLUSTER", "SLOTS")  # type: ignore[no-untyped-call]
    except ResponseError:
        return single
    except BaseException:
        await single.aclose()
        raise
    await single.aclose()
    return await RedisCluster.from_url(url, **options).initialize()


@contextmanager
def client_errors(store: str) -> Iterator[None]:
    """Translate the errors of redis-py. `store` is what the user calls the server."""
    try:
        yield
    except AuthenticationError as error:
        raise StoreError(f"{store} refused the login. Check the user and password.") from error
    except ResponseError as error:
        raise StoreError(f"{store} refused a command: {error}. Check its settings.") from error
    except (RedisError, RedisClusterException) as error:
        raise StoreUnavailable(
            f"{store} cannot be reached ({error}). Check that it is running."
        ) from error
