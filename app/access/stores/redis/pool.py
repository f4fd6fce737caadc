"""The connections of one source. Each is opened under the guard, whoever named its address."""

import asyncio
import re
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from ....errors import StoreUnavailable
from ..guard import Guard, own_store_refusal
from .connection import Address, Command, Connection, translated_errors
from .url import RedisUrl


class Pool:
    def __init__(self, url: RedisUrl, ca_certificate: str | None, timeout: float, guard: Guard):
        self._url, self._timeout, self._guard = url, timeout, guard
        self._tls = url.tls_context(ca_certificate)
        self._idle: defaultdict[Address, list[Connection]] = defaultdict(list)
        self._vetted: set[Address] = set()

    async def exchange(self, address: Address, commands: Sequence[Command]) -> list[Any]:
        """Send one pipeline to one server, once."""
        idle = self._idle[address]
        with translated_errors(address, self._timeout):
            async with asyncio.timeout(self._timeout):
                connection = idle.pop() if idle else await self._open(address)
                try:
                    replies = await connection.exchange(commands)
                except BaseException:
                    # What broke this one, a restart say, has most likely broken the others.
                    _close_all([connection])
                    _close_all(idle)
                    raise
        idle.append(connection)
        return replies

    async def vet(self, nodes: list[Address]) -> None:
        """If one node of a cluster is the service's own store, so are all the others."""
        for node in nodes if self._guard.own_stores else ():
            await self.exchange(node, [])

    def close(self) -> None:
        for idle in self._idle.values():
            _close_all(idle)

    async def _open(self, address: Address) -> Connection:
        ips = await self._guard.addresses(*address) if address[1] else []
        connection = await Connection.open(address, ips, self._url, self._tls)
        try:
            if self._guard.own_stores and address not in self._vetted:
                await self._refuse_own_stores(address, connection)
                self._vetted.add(address)
        except BaseException:
            connection.close()
            raise
        return connection

    async def _refuse_own_stores(self, address: Address, connection: Connection) -> None:
        """Know the service's store by its data, behind a proxy or as a replica too."""
        if dataset := await _dataset_id(connection):
            for store in self._guard.own_stores:
                if dataset == await _own_dataset_id(store):
                    raise own_store_refusal(*address)


async def _dataset_id(connection: Connection) -> bytes | None:
    (info,) = await connection.exchange([("INFO", "replication")])
    found = isinstance(info, bytes) and re.search(rb"master_replid:(\w+)", info)
    return found[1] if found else None


async def _own_dataset_id(store: RedisUrl) -> bytes | None:
    address = (store.host, store.port)
    try:
        connection = await Connection.open(address, [store.host], store, store.tls_context(None))
        try:
            return await _dataset_id(connection)
        finally:
            connection.close()
    except OSError as error:
        raise StoreUnavailable(
            "The service's own store cannot be reached, so the source cannot be told from it. "
            "Try again when it is back."
        ) from error


def _close_all(connections: list[Connection]) -> None:
    while connections:
        connections.pop().close()
