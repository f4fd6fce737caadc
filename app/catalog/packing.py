"""The commands that store a graph, in Redis's wire format, without a Python step for each entry."""

from collections.abc import Generator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import orjson
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from ..access.adjacency import Adjacency
from ..ingest.arrow import TEXT, from_numpy, text, texts, to_numpy
from .layout import PIECE, field, hash_of, prefix, suffix
from .pipeline import Packed, command
from .record import pack

# A batch takes some 10 ms at either end, so neither the event loop nor the server stalls.
_BATCH_ENTRIES = 60_000
_ENTRIES_A_PIECE = 10
"""A piece itself takes about as long to store as this many of its entries."""
_IDS_AT_ONCE = 2**15
"""So few Python strings at a time add nothing to the peak of memory."""

Numbers = NDArray[np.integer]


class Writes(NamedTuple):
    suffixes: list[str]
    commands: list[Packed]

    def note(self) -> bytes:
        return pack(self.suffixes)


class Pieces:
    """A graph's lists, cut as `layout.py` says."""

    def __init__(self, version: str, graph: Adjacency) -> None:
        self._prefix, self._graph = prefix(version), graph
        self._degrees = np.diff(graph.offsets)
        self._names = self._quoted = None
        counts = -(-self._degrees // PIECE)
        if not isinstance(graph.labels, range):
            self._names, self._quoted = texts(graph.labels), _as_json(graph.labels)
            counts = np.maximum(counts, 1)
        # For each piece: whose it is, which of that list's, and its hash.
        self._owners = np.repeat(np.arange(graph.vertices, dtype=np.int32), counts)
        self._numbers = _counting(counts).astype(np.int32)
        self._hashes = np.empty(len(self._owners), np.int16)
        for start in range(0, len(self._owners), _IDS_AT_ONCE):
            some = slice(start, start + _IDS_AT_ONCE)
            fields = self._fields(some).cast(pa.large_binary()).to_pylist()
            self._hashes[some] = list(map(hash_of, fields))

    def batches(self) -> Generator[Writes, None, None]:
        """Send them in any order."""
        order = np.argsort(self._hashes, kind="stable")
        work = np.cumsum(self._sizes(order) + _ENTRIES_A_PIECE)
        for pieces in np.split(order, np.flatnonzero(np.diff(work // _BATCH_ENTRIES)) + 1):
            if len(pieces):
                yield self._lists(pieces)
        if self._quoted is not None:
            count, step = -(-self._graph.vertices // PIECE), _BATCH_ENTRIES // PIECE
            for start in range(0, count, step):
                yield self._index(np.arange(start, min(start + step, count)))

    def _lists(self, pieces: Numbers) -> Writes:
        owners, sizes = self._owners[pieces], self._sizes(pieces)
        starts = self._graph.offsets[owners] + PIECE * self._numbers[pieces]
        entries = self._graph.targets[np.repeat(starts, sizes) + _counting(sizes)]
        values = self._values(self._degrees[owners], sizes, entries)
        return self._writes(self._hashes[pieces], self._fields(pieces), values)

    def _index(self, numbers: Numbers) -> Writes:
        vertices = self._graph.vertices
        sizes = np.minimum(vertices - PIECE * numbers, PIECE)
        entries = PIECE * numbers[0] + np.arange(sizes.sum())
        values = self._values(np.full(len(numbers), vertices), sizes, entries)
        fields = [field(None, number) for number in numbers.tolist()]
        hashes = np.array([hash_of(name.encode()) for name in fields])
        return self._writes(hashes, texts(fields), values)

    def _sizes(self, pieces: Numbers) -> Numbers:
        left = self._degrees[self._owners[pieces]] - PIECE * self._numbers[pieces]
        return np.asarray(np.minimum(left, PIECE))

    def _fields(self, pieces: Numbers | slice) -> pa.Array:
        ids = self._ids(self._names, self._owners[pieces])
        return _joined(from_numpy(self._numbers[pieces]), ":", ids)

    def _values(self, lengths: Numbers, sizes: Numbers, entries: Numbers) -> pa.Array:
        bounds = from_numpy(np.append(0, sizes.cumsum()))
        lists = pa.LargeListArray.from_arrays(bounds, self._ids(self._quoted, entries))
        return _joined(from_numpy(lengths), ",", pc.binary_join(lists, text(",")))

    def _ids(self, spellings: pa.Array | None, positions: Numbers) -> pa.Array:
        if spellings is None:
            return from_numpy(positions + np.int64(self._graph.labels[0])).cast(TEXT)
        return spellings.take(from_numpy(positions))

    def _writes(self, hashes: Numbers, fields: pa.Array, values: pa.Array) -> Writes:
        """One command for each run of pieces with one hash."""
        packed = _joined(*_argument(fields), *_argument(values))
        ends, data = np.append(0, to_numpy(pc.binary_length(packed)).cumsum()), packed.buffers()[2]
        writes = Writes([], [])
        for start, end in pairwise([0, *(np.flatnonzero(np.diff(hashes)) + 1), len(hashes)]):
            writes.suffixes.append(last := suffix(int(hashes[start])))
            arguments = data[ends[start] : ends[end]].to_pybytes()
            writes.commands.append(
                command("HSET", self._prefix + last, 2 * (end - start), arguments)
            )
        return writes


def _counting(counts: Numbers) -> Numbers:
    """0, 1, 0, 1, 2 for the counts 2 and 3."""
    return np.asarray(np.arange(counts.sum()) - np.repeat(counts.cumsum() - counts, counts))


def _as_json(names: Sequence[str]) -> pa.Array:
    some = (names[at : at + _IDS_AT_ONCE] for at in range(0, len(names) or 1, _IDS_AT_ONCE))
    return pa.concat_arrays([texts([orjson.dumps(v).decode() for v in part]) for part in some])


def _argument(values: pa.Array) -> tuple[str | pa.Array, ...]:
    return "$", pc.binary_length(values), "\r\n", values, "\r\n"


def _joined(*parts: str | pa.Array) -> pa.Array:
    columns = (text(part) if isinstance(part, str) else part.cast(TEXT) for part in parts)
    return pc.binary_join_element_wise(*columns, text(""))
