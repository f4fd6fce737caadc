"""One version's keys: a list for each vertex that has neighbours, under the user's own ids.

Named vertices also have an index, and a set of the isolated ones. No key carries a hash tag of
ours, so a graph spreads over all the nodes of a cluster.
"""

from collections.abc import Generator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..access.adjacency import Adjacency
from .pipeline import Packed, command
from .record import pack, unpack

LIST, INDEX, ISOLATED = ":", ".index", ".isolated"
"""What follows a version's prefix in a key; after `LIST` comes the vertex's id."""

# A batch takes some 10 ms at either end, so neither the event loop nor the server stalls.
_BATCH_ENTRIES = 40_000
_BATCH_VERTICES = 4_000


def prefix(version: str) -> str:
    return f"coverprobe:graph:{version}"


class Writes(NamedTuple):
    suffixes: list[str]
    commands: list[Packed]

    def note(self) -> bytes:
        return pack(self.suffixes)


def noted_keys(version: str, note: bytes) -> list[str]:
    start = prefix(version)
    return [start + suffix for suffix in unpack(note)]


class Lists:
    """The commands that store a graph."""

    def __init__(self, version: str, graph: Adjacency) -> None:
        from .packing import Ids  # slow to load, and those who only read a graph do without

        self._prefix, self._graph = prefix(version), graph
        self._degrees = np.diff(graph.offsets)
        self._listed = np.flatnonzero(self._degrees)
        self._ids = Ids(graph.labels, self._listed)
        # Where every vertex is listed, its rank is its position, which spares a look-up.
        whole = len(self._listed) == graph.vertices
        self._ranks = None if whole else np.cumsum(self._degrees > 0, dtype=np.int32) - 1

    def neighbors(self) -> Generator[Writes, None, None]:
        """Whole lists, each in the order of `Adjacency.neighbors`. Send them in any order."""
        weights = self._degrees[self._listed] + _BATCH_ENTRIES // _BATCH_VERTICES
        cuts = np.flatnonzero(np.diff(np.cumsum(weights) // _BATCH_ENTRIES)) + 1
        for start, end in pairwise([0, *cuts.tolist(), len(self._listed)]):
            if end > start:
                yield self._batch(slice(start, end))

    def index(self) -> Generator[Writes, None, None]:
        """Which named vertices there are. Send these in order."""
        labels = self._graph.labels
        if isinstance(labels, range):
            return
        from .packing import packed_together

        isolated = [labels[at] for at in np.flatnonzero(self._degrees == 0).tolist()]
        for name, suffix, members in ("RPUSH", INDEX, labels), ("SADD", ISOLATED, isolated):
            for at in range(0, len(members), _BATCH_ENTRIES):
                some = members[at : at + _BATCH_ENTRIES]
                packed = command(name, self._prefix + suffix, len(some), packed_together(some))
                yield Writes([suffix], [packed])

    def _batch(self, ranks: slice) -> Writes:
        graph, positions = self._graph, self._listed[ranks]
        targets = graph.targets[graph.offsets[positions[0]] : graph.offsets[positions[-1] + 1]]
        entries = targets if self._ranks is None else self._ranks[targets]
        keys = self._ids.after(self._prefix + LIST, ranks)
        commands = self._ids.commands("RPUSH", keys, self._degrees[positions], entries)
        return Writes(self._ids.after(LIST, ranks).to_pylist(), commands)
