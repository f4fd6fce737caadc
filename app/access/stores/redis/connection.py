"""One connection that sends a pipeline and reads its replies.

It stands on hiredis rather than on redis-py, whose bookkeeping costs ten times what the server
spends on a command, and which retries and follows redirections where no one can count or guard it.
"""

import asyncio
import ssl
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import hiredis

from ....errors import StoreError, StoreUnavailable
from ..guard import host_and_port
from ..tls import failed_handshake
from .url import RedisUrl

Address = tuple[str, int]
Command = tuple[Any, ...]
"""A command's name, then its key if it has one, then its arguments."""

MAX_REPLY_BYTES = 512 * 2**20
"""Room for a set of some twenty million ids, which has to be read whole."""

_PASSING = ("LOADING", "BUSY", "CLUSTERDOWN", "TRYAGAIN", "MASTERDOWN", "ERR max number of clients")


class Connection:
    def __init__(self, name: str, reader: asyncio.StreamReader, writer: asyncio.StreamWriter):
        self._name, self._reader, self._writer = name, reader, writer
        self._parser = hiredis.Reader(notEnoughData=...)

    @classmethod
    async def open(
        cls, address: Address, ips: list[str], url: RedisUrl, tls: ssl.SSLContext | None
    ) -> "Connection":
        """Connect to the first of `ips` that answers, log in and select the database."""
        connection = cls(store_name(address), *await _dial(address, ips, tls))
        try:
            await connection._log_in(url)
        except BaseException:
            connection.close()
            raise
        return connection

    async def exchange(self, commands: Sequence[Command]) -> list[Any]:
        """A reply for each command; a refusal is a `hiredis.ReplyError` in its place."""
        self._writer.write(b"".join(map(hiredis.pack_command, commands)))
        replies: list[Any] = []
        received = 0
        while len(replies) < len(commands):
            data = await self._reader.read(2**20)
            if not data:
                raise ConnectionResetError("it closed the connection")
            received += len(data)
            if received > MAX_REPLY_BYTES:
                raise StoreError(
                    f"{self._name} sent a reply of over {MAX_REPLY_BYTES >> 20} MiB. Lower the "
                    "source's `max_batch`, or keep so large a set as a list or a sorted set."
                )
            self._parser.feed(data)
            replies.extend(iter(self._parser.gets, ...))
        if len(replies) > len(commands):
            raise hiredis.ProtocolError
        return replies

    def close(self) -> None:
        self._writer.transport.abort()

    async def _log_in(self, url: RedisUrl) -> None:
        username, password = url.options.get("username"), url.options.get("password", "")
        if username or password:
            login = ("AUTH", username, password) if username else ("AUTH", password)
            await self._insist(login, "the user name or password. Check them in the source's URL")
        if url.db:
            await self._insist(
                ("SELECT", url.db),
                f"database {url.db}. Check its number, and that the user is logged in and may "
                "run SELECT",
            )

    async def _insist(self, command: Command, what: str) -> None:
        (reply,) = await self.exchange([command])
        if isinstance(reply, hiredis.ReplyError):
            raise_if_passing(self._name, reply)
            # The server's own words are left out: some quote the command, password and all.
            raise StoreError(f"{self._name} refused {what}.")


def store_name(address: Address) -> str:
    return f"Redis at {host_and_port(*address)}"


def raise_if_passing(name: str, error: hiredis.ReplyError) -> None:
    if str(error).startswith(_PASSING):
        raise StoreUnavailable(f"{name} is not ready ({error}). Try again when it is.")


@contextmanager
def translated_errors(address: Address, timeout: float) -> Iterator[None]:
    name = store_name(address)
    try:
        yield
    except TimeoutError as error:
        raise StoreUnavailable(
            f"{name} did not answer within {timeout:g} s. Check that it is running and whether "
            "it needs TLS (rediss://), or raise the source's `timeout`."
        ) from error
    except ssl.SSLEOFError as error:
        raise StoreUnavailable(failed_handshake(name, error)) from error
    except ssl.SSLError as error:
        raise StoreError(failed_handshake(name, error)) from error
    except OSError as error:
        raise StoreUnavailable(
            f"{name} cannot be reached ({error.strerror or error}). Check that it is running, "
            "the source's URL, and whether it needs TLS (rediss://)."
        ) from error
    except hiredis.ProtocolError as error:
        raise StoreError(
            f"The server at {host_and_port(*address)} does not speak the Redis protocol. "
            "Check the port, and the source's `backend`."
        ) from error


async def _dial(
    address: Address, ips: list[str], tls: ssl.SSLContext | None
) -> tuple[asyncio.StreamReader, asyncio.StreamWriter]:
    host, port = address
    if not port:
        return await asyncio.open_unix_connection(host, limit=2**20)
    secure: dict[str, Any] = {"ssl": tls, "server_hostname": host} if tls else {}
    for ip in ips[:-1]:
        try:
            return await asyncio.open_connection(ip, port, limit=2**20, **secure)
        except ssl.SSLError:
            raise
        except OSError:
            continue
    return await asyncio.open_connection(ips[-1], port, limit=2**20, **secure)
