"""The servers of one source: a redis-py pool for each, or for the master that Sentinels name."""

import asyncio
import hashlib
import re
from collections.abc import Sequence
from typing import Any

from redis import exceptions
from redis.asyncio import ConnectionPool, Redis
from redis.asyncio.sentinel import Sentinel, SentinelConnectionPool

from ....errors import StoreUnavailable
from ..guard import TRUSTED, Guard, own_store_refusal
from .connection import Command, HungUp, MasterConnection, Packing, TcpConnection, settings
from .faults import raise_if_passing, store_name, translated
from .url import Address, RedisUrl

_INFO: Command = ("INFO", "replication")
# twemproxy lacks INFO, but hands a script to the server of its key. This many keys reach them all.
_INFO_BY_SCRIPT = [
    ("EVAL", "return redis.call('INFO', 'replication')", 1, hashlib.sha256(b"%d" % i).hexdigest())
    for i in range(512)
]


class Servers:
    def __init__(self, url: RedisUrl, ca_certificate: str | None, timeout: float, guard: Guard):
        self.url, self.guard, self._timeout = url, guard, timeout
        self.seed = url.addresses[0]
        """The address in the URL. Under Sentinel it stands for the master, wherever that is."""
        self._tls = url.tls_context(ca_certificate)
        self._pools: dict[Address, ConnectionPool] = {}
        self._sentinels: list[Redis] = []
        self._vetted: set[Address] = set()

    def name(self, address: Address) -> str:
        master = self.url.master
        return f"Redis master {master!r}" if master else store_name(address)

    async def exchange(self, address: Address, commands: Sequence[Command]) -> list[Any]:
        """Send one pipeline to one server, once."""
        pool = self._pools.get(address) or self._pools.setdefault(address, self._new_pool(address))
        with translated(self.name(address), self.url, self._timeout):
            async with asyncio.timeout(self._timeout):
                connection = await pool.get_connection()  # type: ignore[no-untyped-call]
                try:
                    await self._refuse_own_stores(connection)
                    return list(await connection.exchange(commands))
                finally:
                    await pool.release(connection)

    async def reconnect(self, address: Address) -> None:
        """What broke one connection, a restart or a failover, has most likely broken the others."""
        await self._pools[address].update_active_connections_for_reconnect()  # type: ignore[no-untyped-call]
        await self._pools[address].disconnect(inuse_connections=False)

    def node_settings(self) -> dict[str, Any]:
        """For the connections that redis-py opens by itself, to the nodes of a cluster."""
        found = settings(self.url, self._tls, self.guard, self._timeout)
        return found | {"connection_class": TcpConnection}

    async def close(self) -> None:
        for pool in self._pools.values():
            await pool.aclose()
        for sentinel in self._sentinels:
            await sentinel.aclose()

    def _new_pool(self, address: Address) -> ConnectionPool:
        options = settings(self.url, self._tls, self.guard)
        if self.url.master and address == self.seed:
            options["connection_class"] = MasterConnection
            return SentinelConnectionPool(self.url.master, self._watchers(), **options)  # type: ignore[no-untyped-call]
        if address[1]:
            options["connection_class"] = TcpConnection
        return ConnectionPool(host=address[0], port=address[1], **options)

    def _watchers(self) -> Sentinel:
        # A Sentinel that hangs must leave time to ask the others, and then the master.
        patience = self._timeout / (len(self.url.addresses) + 1)
        options = settings(self.url.of_sentinels, self._tls, self.guard, patience)
        watchers = Sentinel([])
        watchers.sentinels = self._sentinels = [
            Redis.from_pool(ConnectionPool(host=host, port=port, **options))
            for host, port in self.url.addresses
        ]
        return watchers

    async def _refuse_own_stores(self, connection: Packing) -> None:
        """Know the service's store by its data, behind a proxy or as a replica too."""
        if not self.guard.own_stores or (address := connection.address) in self._vetted:
            return
        try:
            replies = await connection.exchange([_INFO])
        except HungUp:
            replies = await connection.exchange(_INFO_BY_SCRIPT)
        for refusal in (reply for reply in replies if isinstance(reply, exceptions.RedisError)):
            raise_if_passing(store_name(address), refusal)
        if datasets := _dataset_ids(replies):
            for store in self.guard.own_stores:
                if datasets & await self._own_dataset_ids(store):
                    raise own_store_refusal(*address)
        self._vetted.add(address)

    async def _own_dataset_ids(self, store: RedisUrl) -> set[bytes]:
        own = Servers(store, None, self._timeout, TRUSTED)
        try:
            return _dataset_ids(await own.exchange(own.seed, [_INFO]))
        except StoreUnavailable as error:
            raise StoreUnavailable(
                "The service's own store cannot be reached, so the source cannot be told from it. "
                "Try again when it is back."
            ) from error
        finally:
            await own.close()


def _dataset_ids(replies: list[Any]) -> set[bytes]:
    infos = b"\n".join(reply for reply in replies if isinstance(reply, bytes))
    return set(re.findall(rb"master_replid:(\w+)", infos))
