"""Which server holds which key. A single server is a cluster that has yet to redirect us."""

from binascii import crc_hqx
from typing import Any

from ....errors import StoreError
from ..guard import Guard
from .connection import Address, store_name

SLOTS = 16384


def slot_of(key: str) -> int:
    """The cluster's hash of a key, or of its {tag} if it has one."""
    if "{" in key:
        tag, closed, _ = key.partition("{")[2].partition("}")
        key = tag if tag and closed else key
    return crc_hqx(key.encode(), 0) % SLOTS


class Topology:
    def __init__(self, seed: Address, guard: Guard) -> None:
        self.seed = seed
        self.nodes = [seed]
        self.migrating: dict[str, Address] = {}
        """Keys that are ahead of their slot on its way to another node."""
        self._owners: list[Address] = []
        self._guard = guard

    @property
    def clustered(self) -> bool:
        return bool(self._owners)

    def home(self, key: str) -> Address:
        if not self._owners:
            return self.seed
        return self.migrating.get(key) or self._owners[slot_of(key)]

    def learn(self, reporter: Address, slots: Any) -> None:
        """Take in a reply to CLUSTER SLOTS. A refusal, as from a single server, changes nothing."""
        if not slots or not isinstance(slots, list):
            return
        owners = self._owners.copy() or [reporter] * SLOTS
        try:
            for start, end, (host, port, *_), *_ in slots:
                owner = self._admit(reporter, (host or b"").decode(), port)
                owners[start : end + 1] = [owner] * len(owners[start : end + 1])
        except (ValueError, TypeError, AttributeError) as error:
            raise _nonsense(reporter) from error
        self._owners, self.nodes = owners, list(dict.fromkeys(owners))

    def follow(self, reporter: Address, key: str, redirection: str) -> None:
        """Take in a reply such as `MOVED 3999 10.0.0.7:6379`, or the same with `ASK`."""
        try:
            kind, _, target = redirection.split()
            host, _, port = target.rpartition(":")
            address = self._admit(reporter, host.strip("[]"), int(port))
        except ValueError as error:
            raise _nonsense(reporter) from error
        self._owners = self._owners or [self.seed] * SLOTS
        if kind == "ASK":
            self.migrating[key] = address
        else:
            self.migrating.pop(key, None)
            self._owners[slot_of(key)] = address

    def _admit(self, reporter: Address, host: str, port: int) -> Address:
        # Port 0 would stand for a Unix socket, which no server gets to name.
        if not 0 < port < 2**16:
            raise ValueError(port)
        address = (host or reporter[0], port)
        self._guard.check(*address)
        return address


def _nonsense(reporter: Address) -> StoreError:
    return StoreError(
        f"{store_name(reporter)} names a cluster node that has no usable address. "
        "Check the cluster's `cluster-announce-*` settings."
    )
