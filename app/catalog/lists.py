"""One version's keys: a list for each vertex that has neighbours, under the user's own ids.

Named vertices also have an index, and a set of the isolated ones. No key carries a hash tag of
ours, so a graph spreads over all the nodes of a cluster.
"""

from collections.abc import Generator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..access.adjacency import Adjacency
from .pipeline import Arguments, Packed, argument, command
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
    """The commands that store a graph. Making this takes a second for a million vertices."""

    def __init__(self, version: str, graph: Adjacency) -> None:
        self._prefix, self._graph = prefix(version), graph
        self._degrees = np.diff(graph.offsets)
        self._listed = np.flatnonzero(self._degrees)
        self._ids = Arguments(str(graph.labels[at]) for at in self._listed.data)
        self._ranks = np.cumsum(self._degrees > 0, dtype=np.int32) - 1

    def neighbors(self) -> Generator[Writes, None, None]:
        """Whole lists, each in the order of `Adjacency.neighbors`. Send them in any order."""
        weights = self._degrees[self._listed] + _BATCH_ENTRIES // _BATCH_VERTICES
        cuts = np.flatnonzero(np.diff(np.cumsum(weights) // _BATCH_ENTRIES)) + 1
        for positions in np.split(self._listed, cuts):
            if len(positions):
                yield self._batch(positions)

    def index(self) -> Generator[Writes, None, None]:
        """Which named vertices there are. Send these in order."""
        labels = self._graph.labels
        if isinstance(labels, range):
            return
        isolated = [labels[at] for at in np.flatnonzero(self._degrees == 0).tolist()]
        for name, suffix, members in ("RPUSH", INDEX, labels), ("SADD", ISOLATED, isolated):
            for at in range(0, len(members), _BATCH_VERTICES):
                some = list(map(argument, members[at : at + _BATCH_VERTICES]))
                packed = command(name, self._prefix + suffix, len(some), b"".join(some))
                yield Writes([suffix], [packed])

    def _batch(self, positions: NDArray[np.intp]) -> Writes:
        graph, degrees = self._graph, self._degrees[positions]
        targets = graph.targets[graph.offsets[positions[0]] : graph.offsets[positions[-1] + 1]]
        entries, entry_ends = self._ids.join(self._ranks[targets])
        ends = entry_ends[np.cumsum(degrees) - 1].tolist()
        suffixes = [f"{LIST}{graph.labels[at]}" for at in positions.tolist()]
        lists = zip(suffixes, degrees.tolist(), pairwise([0, *ends]), strict=True)
        commands = [
            command("RPUSH", self._prefix + suffix, degree, entries[start:end])
            for suffix, degree, (start, end) in lists
        ]
        return Writes(suffixes, commands)
