"""One version's keys: a list for each vertex that has neighbours, under the user's own ids.

Named vertices also have an index, and a set of the isolated ones. No key carries a hash tag of
ours, so a graph spreads over all the nodes of a cluster.
"""

from collections.abc import Generator, Sequence
from typing import Any, NamedTuple, Self

import numpy as np
from hiredis import ReplyError

from app.access.adjacency import Adjacency
from app.access.stores import TRUSTED
from app.access.stores.redis.connection import Command
from app.access.stores.redis.pool import Pool
from app.access.stores.redis.router import Router
from app.access.stores.redis.topology import Topology
from app.access.stores.redis.url import RedisUrl
from app.errors import StoreError
from app.ingest.store.record import pack, unpack

LIST, INDEX, ISOLATED = ":", ".index", ".isolated"
"""What follows a version's prefix in a key; after `LIST` comes the vertex's id."""

# A batch takes some 10 ms at either end, so neither the event loop nor the server stalls.
_BATCH_ENTRIES = 40_000
_BATCH_VERTICES = 4_000


def prefix(version: str) -> str:
    return f"coverprobe:graph:{version}"


class Writes(NamedTuple):
    suffixes: list[str]
    commands: list[Command]

    def note(self) -> bytes:
        return pack(self.suffixes)


def noted_keys(version: str, note: bytes) -> list[str]:
    start = prefix(version)
    return [start + suffix for suffix in unpack(note)]


def list_writes(version: str, graph: Adjacency) -> Generator[Writes, None, None]:
    """Batches of whole lists, each in the order of `graph.neighbors`, to be sent in any order."""
    start, labels = prefix(version), graph.labels
    degrees = np.diff(graph.offsets)
    listed = np.flatnonzero(degrees)
    names = None if isinstance(labels, range) else np.array(labels, dtype=object)
    # A new batch starts wherever the running cost passes a multiple of the batch size.
    cost = np.cumsum(degrees[listed] + _BATCH_ENTRIES // _BATCH_VERTICES) // _BATCH_ENTRIES
    for positions in np.split(listed, np.flatnonzero(np.diff(cost)) + 1) if len(listed) else ():
        targets = graph.targets[graph.offsets[positions[0]] : graph.offsets[positions[-1] + 1]]
        ids = targets.astype(np.int64) + int(labels[0]) if names is None else names[targets]
        entries, ends = ids.tolist(), np.cumsum(degrees[positions]).tolist()
        suffixes = [f"{LIST}{labels[position]}" for position in positions.tolist()]
        commands = [
            ("RPUSH", start + suffix, *entries[begin:end])
            for suffix, begin, end in zip(suffixes, [0, *ends], ends, strict=False)
        ]
        yield Writes(suffixes, commands)


def index_writes(version: str, graph: Adjacency) -> Generator[Writes, None, None]:
    """Batches that say which named vertices there are, to be sent in this order."""
    if isinstance(graph.labels, range):
        return
    isolated = [graph.labels[at] for at in np.flatnonzero(np.diff(graph.offsets) == 0).tolist()]
    for command, suffix, names in ("RPUSH", INDEX, graph.labels), ("SADD", ISOLATED, isolated):
        for at in range(0, len(names), _BATCH_ENTRIES):
            some = names[at : at + _BATCH_ENTRIES]
            yield Writes([suffix], [(command, prefix(version) + suffix, *some)])


class Pipeline:
    """Sends many commands to the servers that own their keys, ten times faster than redis-py."""

    def __init__(self, url: str) -> None:
        parsed = RedisUrl.parse(url)
        self._pool = Pool(parsed, None, 60, TRUSTED)
        self._router = Router(self._pool, Topology((parsed.host, parsed.port), TRUSTED))
        self._greeted = False

    async def send(self, commands: Sequence[Command]) -> None:
        if not self._greeted:
            await self._router.look([])
            self._greeted = True
        replies: list[Any] = await self._router.run(commands, quick=False)
        if ReplyError in map(type, replies):
            refusal = next(reply for reply in replies if isinstance(reply, ReplyError))
            raise StoreError(
                f"The store of uploaded graphs refused a write: {str(refusal)[:200]} "
                "Delete other graphs, or check its memory limit and the user's rights."
            )

    async def erase(self, keys: list[str]) -> None:
        await self.send([("UNLINK", key) for key in keys])

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exc_info: object) -> None:
        self._pool.close()
