"""Commands that are already in Redis's wire format, sent to the servers that own their keys.

A large graph is millions of arguments. Any client that takes them one at a time, even in
C, spends longer packing them than the server does storing them.
"""

import asyncio
import math
from collections import defaultdict
from collections.abc import Iterable
from typing import Self

from redis import exceptions
from redis.asyncio import Redis, RedisCluster
from redis.asyncio.cluster import ClusterNode
from redis.asyncio.connection import AbstractConnection

from .client import connect, store_errors

Packed = tuple[str, bytes]
"""A key, and a command on it."""

_TIMEOUT = 60


def argument(text: str) -> bytes:
    data = text.encode()
    return b"$%d\r\n%b\r\n" % (len(data), data)


def command(name: str, key: str, count: int = 0, arguments: bytes = b"") -> Packed:
    """`arguments` are the `count` that follow the key."""
    return key, b"*%d\r\n%b%b%b" % (count + 2, argument(name), argument(key), arguments)


class Pipeline:
    """Uses redis-py's connections. Tries nothing twice."""

    def __init__(self, url: str) -> None:
        self._url = url
        self._client: Redis | RedisCluster | None = None
        self._connections: dict[ClusterNode | None, AbstractConnection] = {}

    async def send(self, commands: Iterable[Packed]) -> None:
        with store_errors(self._url):
            client = self._client = self._client or await connect(self._url)
            shares: defaultdict[ClusterNode | None, list[bytes]] = defaultdict(list)
            if isinstance(client, RedisCluster):
                for key, packed in commands:
                    shares[client.get_node_from_key(key)].append(packed)
            else:
                shares[None] = [packed for _, packed in commands]
            for node, share in shares.items():
                await _exchange(self._connection(node), share)

    async def erase(self, keys: list[str]) -> None:
        await self.send(command("UNLINK", key) for key in keys)

    def _connection(self, node: ClusterNode | None) -> AbstractConnection:
        if node not in self._connections:
            if node:
                self._connections[node] = node.acquire_connection()
            else:
                assert isinstance(self._client, Redis)
                pool = self._client.connection_pool
                self._connections[node] = pool.connection_class(**pool.connection_kwargs)
        return self._connections[node]

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *exc_info: object) -> None:
        for connection in self._connections.values():
            await connection.disconnect(nowait=True)
        if self._client:
            await self._client.aclose()


async def _exchange(connection: AbstractConnection, commands: list[bytes]) -> None:
    """Reads every reply even after a refusal, so that no write is still on its way by then."""
    refusal = None
    try:
        async with asyncio.timeout(_TIMEOUT):  # one timer for all costs far less than one each
            await connection.send_packed_command(b"".join(commands))
            for _ in commands:
                try:
                    await connection.read_response(timeout=math.inf)
                except exceptions.ResponseError as error:
                    refusal = refusal or error
    except TimeoutError:
        raise exceptions.TimeoutError(f"no answer within {_TIMEOUT} s") from None
    if refusal:
        raise refusal
