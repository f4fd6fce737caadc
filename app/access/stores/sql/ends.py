"""The integer ends of an edge table, held in memory and answering as the database would.

A job waits for this to be built, so it is less than an `Adjacency`: a vertex's smaller neighbours
and its others are sorted apart, side by side, and never merged.
"""

import asyncio
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...backend import Answers, Batch, Vertex
from ..rows.columns import no_vertex
from .database import LARGEST_END, Pairs
from .vertices import Vertices

Ints = NDArray[np.integer[Any]]


@dataclass(frozen=True)
class Ends:
    smaller: Ints
    """v << 32 | w for each neighbour w < v, once and in order."""
    others: Ints
    lone: Ints
    """The ends of rows that lack their other end."""

    @classmethod
    async def sorted(cls, pieces: Sequence[Pairs]) -> "Ends":
        sides = (asyncio.to_thread(_arcs, pieces, downwards) for downwards in (True, False))
        smaller, others = await asyncio.gather(*sides)
        lone = [piece[piece[:, 1] < 0, 0] for piece in pieces]
        return cls(smaller, others, np.concatenate(lone, dtype=np.int64))

    @cached_property
    def ids(self) -> Ints:
        """Every end, once and in order."""
        owners = [_distinct(arcs >> 32) for arcs in (self.smaller, self.others)]
        return _distinct(np.sort(np.concatenate([*owners, self.lone])))


class EndsCopy:
    def __init__(self, ends: Ends, vertices: Vertices, ids: Sequence[int]) -> None:
        """`ids` are all the vertices, in order."""
        self._ends, self._vertices = ends, vertices
        self._ids = None if isinstance(ids, range) else np.array(ids, np.int64)

    async def fetch(self, batch: Batch) -> Answers:
        start, stop, other_start, other_stop = self._bounds(batch.degree)
        drawn = [] if self._ids is None else self._ids[batch.vertex].tolist()
        return Answers(
            degree=(stop - start + other_stop - other_start).tolist(),
            neighbors=self._ranges(batch.neighbors),
            pair=self._pairs(batch.pair),
            vertex=self._vertices.shown(drawn),
        )

    def _ranges(self, ranges: Sequence[tuple[Vertex, int, int]]) -> list[list[Vertex]]:
        if not ranges:
            return []
        owners, offsets, limits = zip(*ranges, strict=True)
        start, stop, other_start, other_stop = self._bounds(owners)
        lengths = np.clip(stop - start + other_stop - other_start - offsets, 0, limits)
        cuts = np.cumsum(lengths)
        at = np.arange(cuts[-1]) + np.repeat(start + offsets + lengths - cuts, lengths)
        is_smaller = at < np.repeat(stop, lengths)
        arcs = np.empty(len(at), np.int64)
        arcs[is_smaller] = self._ends.smaller[at[is_smaller]]
        at += np.repeat(other_start - stop, lengths)
        arcs[~is_smaller] = self._ends.others[at[~is_smaller]]
        entries = self._vertices.shown(arcs.astype(np.int32).tolist())
        return [entries[a:b] for a, b in pairwise([0, *cuts.tolist()])]

    def _pairs(self, pairs: Sequence[tuple[Vertex, Vertex]]) -> list[bool]:
        u, v = (self._numbers([pair[end] for pair in pairs]) for end in (0, 1))
        wanted, arcs = np.minimum(u, v) << 32 | np.maximum(u, v), self._ends.others
        found: list[bool] = (arcs.searchsorted(wanted + 1) > arcs.searchsorted(wanted)).tolist()
        return found

    def _bounds(self, ids: Sequence[Vertex]) -> list[Ints]:
        """Where each one's smaller neighbours start and stop, and then its others."""
        # In order, each search finds most of its path in the processor's cache.
        numbers, back = np.unique(self._numbers(ids), return_inverse=True)
        cuts = np.column_stack([numbers, numbers + 1]) << 32
        sides = self._ends.smaller, self._ends.others
        return [bound for arcs in sides for bound in arcs.searchsorted(cuts)[back].T]

    def _numbers(self, ids: Sequence[Vertex]) -> Ints:
        """A vertex beyond the range of the ends has no edge, and nor has -1."""
        if self._ids is not None:
            for v in self._vertices.unknown(ids):
                [number] = self._vertices.stored([v])
                if self._ids.searchsorted(number, "right") == self._ids.searchsorted(number):
                    raise no_vertex(v)
        numbers = np.fromiter(map(int, ids), np.int64, len(ids))
        return np.where((numbers >= 0) & (numbers <= LARGEST_END), numbers, -1)


def _arcs(pieces: Sequence[Pairs], downwards: bool) -> Ints:
    """Filled piece by piece: fresh memory costs as much here as the sort does."""
    arcs, filled = np.empty(sum(map(len, pieces)), np.int64), 0
    for piece in pieces:
        u, v = piece.astype(np.int32).T
        low, high = np.minimum(u, v), np.maximum(u, v)
        if not (kept := (low >= 0) & (low < high) if downwards else low >= 0).all():
            low, high = low[kept], high[kept]
        part, filled = arcs[filled : filled + len(low)], filled + len(low)
        part[:] = high if downwards else low
        part <<= 32
        part |= low if downwards else high
    arcs[:filled].sort()
    return _distinct(arcs[:filled])


def _distinct(ordered: Ints) -> Ints:
    is_new = np.ones(len(ordered), bool)
    np.not_equal(ordered[1:], ordered[:-1], out=is_new[1:])
    return ordered if is_new.all() else ordered[is_new]
