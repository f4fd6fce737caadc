"""redis-py's connections, with two additions: the guard, and a thin layer that packs a batch.

Whoever names an address, be it the source, a cluster or a Sentinel, redis-py reaches it through
one of these classes, so the host rules hold for all of them.
"""

import ssl
from collections.abc import Sequence
from typing import Any

import hiredis
from redis import exceptions
from redis._parsers.hiredis import NOT_ENOUGH_DATA, _AsyncHiredisParser
from redis.asyncio.connection import AbstractConnection, Connection, UnixDomainSocketConnection
from redis.asyncio.sentinel import SentinelManagedConnection

from ....errors import TooLarge
from ..guard import Guard
from .url import Address, RedisUrl

Command = tuple[Any, ...]
"""A command's name, then its key if it has one, then its arguments."""

MAX_REPLY_BYTES = 512 * 2**20
"""Far more than any request asks for. It keeps a server that never stops out of our memory."""

_READ_BYTES = 2**20
_PLAIN = {int, bytes, list, type(None)}


def refusals(replies: list[Any]) -> list[int]:
    """The positions of the errors among some replies. There are none as a rule, so that is fast."""
    if _PLAIN.issuperset(map(type, replies)):
        return []
    return [i for i, reply in enumerate(replies) if isinstance(reply, Exception)]


class HungUp(exceptions.ConnectionError):
    """The server closed the connection. twemproxy does so at any command that it lacks."""


class _BatchParser(_AsyncHiredisParser):
    received = 0

    async def read_from_socket(self) -> bool:
        stream, parser = self._stream, self._reader
        assert stream and parser
        try:
            data = await stream.read(_READ_BYTES)
        except ConnectionResetError:
            data = b""
        if not data:
            raise HungUp("it closed the connection")
        self.received += len(data)
        if self.received > MAX_REPLY_BYTES:
            raise TooLarge(f"a reply of over {MAX_REPLY_BYTES >> 20} MiB")
        parser.feed(data)
        return True

    async def read_batch(self, count: int) -> list[Any]:
        assert self._reader
        replies: list[Any] = []
        self.received = 0
        while len(replies) < count:
            await self.read_from_socket()
            arrived = list(iter(self._reader.gets, NOT_ENOUGH_DATA))
            for reply in (arrived[at] for at in refusals(arrived)):
                # These are about the connection, which the server may be about to close.
                if isinstance(reply, exceptions.ConnectionError) or reply.status_code == "DENIED":
                    raise reply
            replies += arrived
        if len(replies) > count:
            raise exceptions.InvalidResponse("more replies than commands")
        return replies


class Packing(AbstractConnection):
    """Sends a batch without redis-py's `Pipeline`, which would slow a job by up to half."""

    _parser: _BatchParser
    address: Address

    async def exchange(self, commands: Sequence[Command]) -> list[Any]:
        """A reply for each command; a refusal is a `ResponseError` in its place."""
        await self.send_packed_command(b"".join(map(hiredis.pack_command, commands)))
        try:
            return await self._parser.read_batch(len(commands))
        except BaseException:
            await self.disconnect()
            raise

    async def disconnect(self, *args: Any, **kwargs: Any) -> None:
        """Without a goodbye: over TLS, a server that hangs would make that take half a minute."""
        if self._writer:
            self._writer.transport.abort()
        await super().disconnect(nowait=True)


class TcpConnection(Packing, Connection):
    def __init__(self, *, guard: Guard, tls: ssl.SSLContext | None, **settings: Any) -> None:
        super().__init__(**settings)
        self._guard, self._tls = guard, tls

    async def _connect(self) -> None:
        """Dial the addresses that the guard has resolved, and never the name."""
        self.address = self.host, self.port
        ips = await self._guard.addresses(*self.address)
        for self._ip in ips:
            try:
                await super()._connect()  # type: ignore[no-untyped-call]
                return
            except OSError as error:
                if self._ip == ips[-1] or isinstance(error, ssl.SSLError):
                    raise

    def _connection_arguments(self) -> dict[str, Any]:
        secure = {"ssl": self._tls, "server_hostname": self.host} if self._tls else {}
        return {"host": self._ip, "port": self.port, "limit": _READ_BYTES, **secure}


class MasterConnection(TcpConnection, SentinelManagedConnection):
    """Asks the Sentinels where to go, each time that it connects."""


class UnixConnection(Packing, UnixDomainSocketConnection):
    def __init__(self, *, guard: Guard, tls: None, host: str, port: int, **settings: Any) -> None:
        super().__init__(path=host, **settings)
        self.address = host, port


def settings(
    url: RedisUrl, tls: ssl.SSLContext | None, guard: Guard, timeout: float | None = None
) -> dict[str, Any]:
    """What redis-py needs to make one of these connections, but for its address."""
    return {
        **url.login,
        "db": url.db,
        "connection_class": TcpConnection if url.port else UnixConnection,
        "parser_class": _BatchParser,
        "guard": guard,
        "tls": tls,
        "socket_timeout": timeout,
        "socket_connect_timeout": timeout,
        "max_connections": 1024,  # no limit in effect: that is the source's `concurrency`
        # Without these, redis-py opens with HELLO and CLIENT SETINFO, which proxies lack.
        "protocol": 2,
        "driver_info": None,
    }
