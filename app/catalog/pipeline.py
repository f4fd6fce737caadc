"""Commands that are already in Redis's wire format, sent to the servers that own their keys.

A large graph is tens of millions of arguments. Any client that takes them one at a time, even in
C, spends longer packing them than the server does storing them.
"""

import asyncio
from collections import defaultdict
from collections.abc import Iterable
from typing import Any, Self, cast

import numpy as np
from hiredis import ReplyError
from numpy.typing import NDArray

from ..access.stores import TRUSTED
from ..access.stores.redis.connection import (
    Address,
    Connection,
    raise_if_passing,
    store_name,
    translated_errors,
)
from ..access.stores.redis.topology import Topology
from ..access.stores.redis.url import RedisUrl
from ..errors import StoreError

Packed = tuple[str, bytes]
"""A key, and a command on it."""

_TIMEOUT = 60
_PADDING = b"\xff"  # never part of UTF-8


def argument(text: str) -> bytes:
    data = text.encode()
    return b"$%d\r\n%b\r\n" % (len(data), data)


def command(name: str, key: str, count: int = 0, arguments: bytes = b"") -> Packed:
    """`arguments` are the `count` that follow the key."""
    return key, b"*%d\r\n%b%b%b" % (count + 2, argument(name), argument(key), arguments)


class Arguments:
    """Texts packed once, in whole 8-byte words, so that any sequence of them is one gather."""

    def __init__(self, texts: Iterable[str]) -> None:
        words, sizes = bytearray(), []
        for packed in map(argument, texts):
            sizes.append(len(packed))
            words += packed + _PADDING * (-len(packed) % 8)
        self._words = np.frombuffer(words, np.uint64)
        self._sizes = np.array(sizes, np.int32)
        spans = (self._sizes + 7) // 8
        self._starts = np.cumsum(spans) - spans

    def join(self, chosen: NDArray[np.integer]) -> tuple[bytes, NDArray[np.int64]]:
        """The chosen arguments in a row, and the offset at which each ends."""
        sizes = self._sizes[chosen]
        spans = (sizes + 7) // 8
        places = np.cumsum(spans) - spans
        words = np.repeat(self._starts[chosen] - places, spans) + np.arange(spans.sum())
        return self._words[words].tobytes().translate(None, _PADDING), np.cumsum(sizes)


class _RawConnection(Connection):
    async def send(self, commands: list[bytes]) -> list[Any]:
        self._writer.write(b"".join(commands))
        replies: list[Any] = []
        while len(replies) < len(commands):
            if not (data := await self._reader.read(2**20)):
                raise ConnectionResetError("it closed the connection")
            self._parser.feed(data)
            replies.extend(iter(self._parser.gets, ...))
        return replies


class Pipeline:
    """Tries nothing twice, since a second RPUSH would double a list."""

    def __init__(self, url: str) -> None:
        self._url = RedisUrl.parse(url)
        self._topology = Topology((self._url.host, self._url.port), TRUSTED)
        self._connections: dict[Address, _RawConnection] = {}

    async def send(self, commands: Iterable[Packed]) -> None:
        seed = self._topology.seed
        if not self._connections:
            (slots,) = await self._exchange(seed, [command("CLUSTER", "SLOTS")[1]])
            self._topology.learn(seed, slots)
        shares: defaultdict[Address, list[bytes]] = defaultdict(list)
        for key, packed in commands:
            shares[self._topology.home(key)].append(packed)
        for node, share in shares.items():
            replies = await self._exchange(node, share)
            if ReplyError in map(type, replies):
                refusal = next(reply for reply in replies if isinstance(reply, ReplyError))
                raise_if_passing(store_name(node), refusal)
                raise StoreError(
                    f"The store of uploaded graphs refused a write ({str(refusal)[:200]}). Check "
                    "its memory limit and the user's rights; if slots are moving, try again."
                )

    async def erase(self, keys: list[str]) -> None:
        await self.send(command("UNLINK", key) for key in keys)

    async def _exchange(self, node: Address, commands: list[bytes]) -> list[Any]:
        with translated_errors(node, _TIMEOUT):
            async with asyncio.timeout(_TIMEOUT):
                if node not in self._connections:
                    tls = self._url.tls_context(None)
                    opened = await _RawConnection.open(node, [node[0]], self._url, tls)
                    self._connections[node] = cast(_RawConnection, opened)
                return await self._connections[node].send(commands)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exc_info: object) -> None:
        for connection in self._connections.values():
            connection.close()
