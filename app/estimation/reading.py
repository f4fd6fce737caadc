"""Reads a whole graph: every degree, then every list in degree order, as arrays.

It goes past the wishes of `Knowledge`, which cost too much for each entry, but asks nothing that
is already there.
"""

import math
import struct
from collections.abc import Iterator, Sequence
from functools import reduce
from itertools import repeat
from operator import iadd, itemgetter

import numpy as np

from ..access.backend import Batch, Vertex
from ..access.batching import count_queries, truncate
from ..access.facts import Facts
from ..access.reader import Reader
from ..errors import InvalidGraph, StoreError
from ..oracles.keyed import Keyed
from ..solver.graph import Graph
from ..solver.loops import Array
from .options import Options
from .rounds import Rounds
from .symmetry import one_sided

# A read is several requests, so that the store works on one while we unpack another.
_VERTICES_A_READ, _ENTRIES_A_READ = 20_000, 400_000
_ENTRIES_AT_RISK = 100_000  # of a read that the budget may cut short, and so make useless

Piece = tuple[Vertex, int, list[Vertex]]
"""A vertex, an offset, and some entries of its list."""


def count_reads(vertices: int, entries: float, labelled: bool) -> int:
    """The most that a scan makes, one after another."""
    return math.ceil(vertices / _VERTICES_A_READ) * (2 + labelled) + int(entries / _ENTRIES_A_READ)


async def read_degrees(reader: Reader, rounds: Rounds) -> list[Vertex]:
    """Learn every degree, and return the vertices."""
    known, vertices = rounds.known, list[Vertex]()
    for start in range(0, known.vertices, _VERTICES_A_READ):
        positions = range(known.vertices)[start : start + _VERTICES_A_READ]
        block: Sequence[Vertex]
        if reader.info.labelled:
            while unknown := [position for position in positions if position not in known.ids]:
                for facts in await _read(reader, rounds, Batch(vertex=unknown)):
                    known.ids.update(facts.vertex)
            block = [known.ids[position] for position in positions]
        else:
            block = range(reader.info.first + positions.start, reader.info.first + positions.stop)
        while unmeasured := [v for v in block if v not in known.degrees]:
            for facts in await _read(reader, rounds, Batch(degree=unmeasured)):
                known.degrees.update(facts.degree)
        vertices += block
    return vertices


async def _read(reader: Reader, rounds: Rounds, batch: Batch) -> list[Facts]:
    """As much of the batch as the budget has room for. Beyond that, a reused log may know it."""
    if (
        count_queries(batch) > (left := rounds.pace.max_queries - rounds.asked)
        and not batch.neighbors
    ):
        batch = truncate(batch, int(left)) or batch
    rounds.asked += count_queries(batch)
    return await reader.read(batch)


class Lists:
    """The lists of vertices whose degrees are known. A vertex's *place* is its rank by degree."""

    def __init__(
        self, reader: Reader, rounds: Rounds, vertices: list[Vertex], options: Options
    ) -> None:
        self._reader, self._rounds, self._vertices = reader, rounds, vertices
        self._timed = bool(options.budget and options.budget.seconds)
        n, bits = len(vertices), Keyed(options.seed, "order").bits
        degrees = np.fromiter(map(rounds.known.degrees.__getitem__, vertices), np.int64, n)
        ties = np.fromiter((bits(v) >> 64 for v in vertices), np.uint64, n)
        self._positions = np.lexsort((ties, degrees))
        self._degrees, self._places = degrees[self._positions], np.empty(n, np.int32)
        self._places[self._positions] = np.arange(n)
        self._named = {v: i for i, v in enumerate(vertices)} if reader.info.labelled else None
        if self._named is not None and len(self._named) < n:
            raise StoreError("The index of vertices holds an id twice. List each vertex once.")
        self._tokens = np.random.default_rng().integers(1, 2**62, n)  # no graph can be made to fit
        self._balance = np.zeros(n, np.int64)
        self.entries = int(degrees.sum(dtype=float))

    def ids(self, chosen: Array) -> list[Vertex]:
        """Of the places at which `chosen` is true, in the store's own order."""
        return [self._vertices[i] for i in np.flatnonzero(chosen[self._places]).tolist()]

    def blocks(self) -> Iterator[slice]:
        """The runs of places to read at a time."""
        most, start, allowance = float(_ENTRIES_A_READ), 0, self._rounds.pace.allowance
        if self._timed or allowance < self.entries + 2 * len(self._vertices):
            most = min(_ENTRIES_AT_RISK, allowance / 20)
        while start < len(self._vertices):
            ends = np.cumsum(self._degrees[start : start + _VERTICES_A_READ])
            stop = start + min(int(np.searchsorted(ends, most)) + 1, len(ends))
            yield slice(start, stop)
            start = stop

    async def read(self, block: slice) -> list[Piece]:
        sampled, pieces = self._rounds.known.entries, list[Piece]()
        listed = block.start + np.flatnonzero(self._degrees[block])
        vertices = list(map(self._vertices.__getitem__, self._positions[listed].tolist()))
        ranges = list(zip(vertices, repeat(0), self._degrees[listed].tolist()))
        if sampled:
            pieces += [(v, 0, list(sampled[v].values())) for v in vertices if v in sampled]
            ranges = [rest for v, _, size in ranges for rest in _unread(v, size, sampled.get(v))]
        batch = Batch(neighbors=ranges)
        for facts in await _read(self._reader, self._rounds, batch) if batch else ():
            pieces += facts.neighbors
        return pieces

    def unpack(self, block: slice, pieces: list[Piece]) -> Graph:
        """The lists of the next block: as places, sorted and without repeats."""
        owners, lists = (list(map(itemgetter(part), pieces)) for part in (0, 2))
        tails = np.repeat(self._places_of(owners), list(map(len, lists))).astype(np.int64)
        arcs = np.sort(tails << 32 | self._places_of(reduce(iadd, lists, [])))
        arcs = arcs[np.diff(arcs, prepend=-1) != 0]
        tails, heads = arcs >> 32, arcs.astype(np.int32)
        self._check_symmetry(tails, heads, block)
        return Graph(np.searchsorted(tails, np.arange(block.start, block.stop + 1)), heads)

    def _places_of(self, ids: list[Vertex]) -> Array:
        if self._named is None:
            packed = struct.pack(f"{len(ids)}q", *ids)  # twice as fast as numpy's own ways
            return self._places[np.frombuffer(packed, np.int64) - self._reader.info.first]
        try:
            return self._places[np.fromiter(map(self._named.__getitem__, ids), np.int64)]
        except KeyError as error:
            raise StoreError(
                f"A list holds {error}, which is not in the index of vertices. "
                "The index must hold both ends of every edge."
            ) from None

    def _check_symmetry(self, tails: Array, heads: Array, block: slice) -> None:
        """Checks every edge without keeping it.

        Each vertex has a balance. An earlier vertex that lists it adds a random token, and takes
        the token off again if it is listed back.
        """
        back, forth = heads < tails, heads > tails
        np.add.at(self._balance, heads[forth], self._tokens[tails[forth]])
        np.subtract.at(self._balance, tails[back], self._tokens[heads[back]])
        for place in (block.start + np.flatnonzero(self._balance[block])).tolist():
            raise self._imbalance(place, heads[back & (tails == place)])

    def _imbalance(self, place: int, listed: Array) -> InvalidGraph:
        v, balance = self._id(place), self._balance[place]
        for other in np.flatnonzero(self._tokens == balance).tolist():
            return one_sided(self._id(other), v)
        none_back = balance == -self._tokens[listed].sum()
        for other in listed:
            if none_back or balance == -self._tokens[other] or not self._degrees[other]:
                return one_sided(v, self._id(other))
        return InvalidGraph(
            f"Several edges of vertex {v!r} are listed at one end only. Every edge must be stored "
            "at both ends. If the store keeps in-edges and out-edges apart, name both lists."
        )

    def _id(self, place: int) -> Vertex:
        return self._vertices[int(self._positions[place])]


def _unread(
    v: Vertex, degree: int, entries: dict[int, Vertex] | None
) -> Iterator[tuple[Vertex, int, int]]:
    """The ranges of the list of v that are not among these entries."""
    start = 0
    for index in [*sorted(entries or ()), degree]:
        if index > start:
            yield v, start, index - start
        start = index + 1
