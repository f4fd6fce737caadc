"""Which server holds which key, by redis-py's map of a cluster's slots.

Its `RedisCluster` is left aside, as that sends a command again where no budget can count it, and
needs a user who may run COMMAND and CLUSTER SLOTS.
"""

from contextlib import suppress
from typing import Any

from redis.asyncio.cluster import ClusterNode, NodesManager
from redis.crc import REDIS_CLUSTER_HASH_SLOTS, key_slot
from redis.exceptions import AskError, MovedError, RedisClusterException

from ....errors import StoreError
from .faults import store_name
from .servers import Servers
from .url import Address


class Cluster:
    def __init__(self, servers: Servers) -> None:
        self.migrating: dict[str, Address] = {}
        """Keys that are ahead of their slot on its way to another node."""
        self._servers, self._fallback = servers, servers.seed
        settings = servers.node_settings() | {"response_callbacks": {"CLUSTER SLOTS": _sane_slots}}
        self._map = NodesManager([], False, settings, address_remap=_keep_name)

    @property
    def nodes(self) -> list[Address]:
        owners = {nodes[0].name: nodes[0] for nodes in self._map.slots_cache.values()}
        return [(node.host, int(node.port)) for node in owners.values()]

    def home(self, key: str) -> Address:
        if self.migrating and key in self.migrating:
            return self.migrating[key]
        nodes: Any = self._map.slots_cache.get(key_slot(key.encode()))
        return (nodes[0].host, nodes[0].port) if nodes else self._fallback

    async def discover(self, slots: Any) -> None:
        """Map the cluster, given the first server's reply to CLUSTER SLOTS."""
        start = seed = self._servers.seed
        try:
            _sane_slots(slots)
            if not seed[1]:  # a Unix socket, which redis-py does not take for a node
                start = (slots[0][2][0] or b"localhost").decode(), slots[0][2][1]
        except ValueError as error:
            raise _nonsense(seed) from error
        first = ClusterNode(*_keep_name(start), **self._map.connection_kwargs)
        self._map.startup_nodes[first.name] = first
        await self._refresh()

    async def follow(self, reporter: Address, key: str, redirection: AskError) -> None:
        """Take in a MOVED or an ASK."""
        address = _keep_name((redirection.host.strip("[]") or reporter[0], redirection.port))
        self._admit(reporter, address)
        if not isinstance(redirection, MovedError):
            self.migrating[key] = address
            return
        self.migrating.pop(key, None)
        redirection.host, redirection.slot_id = address[0], key_slot(key.encode())
        self._map.slots_cache.setdefault(redirection.slot_id, [])
        await self._map.move_slot(redirection)

    async def recover(self, failed: Address) -> None:
        """Find out who has taken over from a node, if any has."""
        self.migrating = {key: node for key, node in self.migrating.items() if node != failed}
        if self._map.startup_nodes:
            await self._refresh(f"{failed[0]}:{failed[1]}")
            return
        # With no right to see the map, ask another node, which redirects to the present owner.
        self._fallback = next((node for node in self.nodes if node != failed), self._servers.seed)
        for slot, (owner, *_) in list(self._map.slots_cache.items()):
            if (owner.host, owner.port) == failed:
                del self._map.slots_cache[slot]

    async def close(self) -> None:
        await self._map.aclose()
        await self._map.aclose("startup_nodes")

    async def _refresh(self, failed: str | None = None) -> None:
        with suppress(RedisClusterException):  # the request that follows says what is wrong
            await self._map.initialize(last_failed_node_name=failed)
        for node in self.nodes:
            self._admit(self._servers.seed, node)

    def _admit(self, reporter: Address, node: Address) -> None:
        # Port 0 would stand for a Unix socket, which no server gets to name.
        if not 0 < node[1] < 2**16:
            raise _nonsense(reporter)
        self._servers.guard.check(*node)


def _keep_name(address: Address) -> Address:
    """redis-py turns "localhost" into an address, but the host rules and TLS go by the name."""
    return ("LOCALHOST", address[1]) if address[0] == "localhost" else address


def _sane_slots(reply: Any, **_: object) -> Any:
    """redis-py takes a map on trust, and would walk through a range of any length."""
    slots = 0
    for entry in reply:
        match entry:
            case [int(first), int(last), *nodes] if nodes and all(map(_is_node, nodes)):
                slots += max(0, last - first + 1)
            case _:
                raise ValueError("not a range of slots")
    if not 0 < slots <= REDIS_CLUSTER_HASH_SLOTS:
        raise ValueError("no slots, or more than a cluster has")
    return reply


def _is_node(node: object) -> bool:
    match node:
        case [bytes() | None, int(), *_]:
            return True
    return False


def _nonsense(reporter: Address) -> StoreError:
    return StoreError(
        f"{store_name(reporter)} names a cluster node that has no usable address. "
        "Check the cluster's `cluster-announce-*` settings."
    )
