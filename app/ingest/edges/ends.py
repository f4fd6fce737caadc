"""`Ends`: edges as they were listed, between ids in their final order."""

from bisect import bisect_left
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from ..arrow import from_numpy, is_plain_integer, texts, to_numpy

Codes = NDArray[np.signedinteger]
"""Ids as integers: a natural number is its own code, and `~i` stands for the i-th spelling."""
Positions = NDArray[np.int32]

MISSING = ""
"""The id of an end that is not there. No vertex has it."""


@dataclass(frozen=True)
class Ends:
    """Ids are sorted, `numbers` before `names`, so the order of a file's rows is immaterial.
    The other arrays hold positions in that order."""

    numbers: NDArray[np.int64]
    names: list[str]
    tails: Positions
    heads: Positions
    declared: Positions

    @classmethod
    def of(cls, spellings: pa.Array, *columns: list[Codes]) -> Self:
        """From distinct spellings, and the tails, heads and declared ids, each in pieces.
        The pieces are given up on the way, to halve the peak of memory."""
        used = np.zeros(len(spellings), bool)
        pieces = [piece for column in columns for piece in column]
        for piece in pieces:
            used[~piece[piece < 0]] = True
        is_plain = is_plain_integer(spellings)
        plain, named = np.flatnonzero(used & is_plain), np.flatnonzero(used & ~is_plain)
        values = to_numpy(spellings.take(from_numpy(plain)))
        numbers = _distinct([values, *pieces])
        del pieces
        names = spellings.take(from_numpy(named))
        order = pc.sort_indices(names)
        places = np.empty(len(spellings), np.int32)
        places[plain] = np.searchsorted(numbers, values)
        places[named[to_numpy(order)]] = np.arange(len(named)) + len(numbers)
        place = _placer(numbers, places)
        tails, heads, declared = (_joined(column, place) for column in columns)
        return cls(numbers, names.take(order).to_pylist(), tails, heads, declared)

    def __len__(self) -> int:
        return len(self.numbers) + len(self.names)

    def ids(self) -> list[str]:
        return [*map(str, self.numbers.tolist()), *self.names]

    def id(self, position: int) -> str:
        at = position - len(self.numbers)
        return self.names[at] if at >= 0 else str(self.numbers[position])

    def position(self, name: str) -> int | None:
        at = bisect_left(self.names, name)
        return len(self.numbers) + at if self.names[at : at + 1] == [name] else None

    def mentions(self) -> NDArray[np.intp]:
        """How many ends of edges have each id."""
        tails, heads = (np.bincount(ends, minlength=len(self)) for ends in (self.tails, self.heads))
        return tails + heads

    def among(self, ends: Positions) -> NDArray[np.bool_]:
        """Which ids stand in this column."""
        found = np.zeros(len(self), bool)
        found[ends] = True
        return found

    def respelled(self, ids: Sequence[str]) -> Self:
        """With `ids[i]` for the id at position i. Equal ids merge, and unused ones go."""
        encoded = texts(ids).dictionary_encode()
        codes = ~to_numpy(encoded.indices, np.int32)
        columns = ([codes[ends]] for ends in (self.tails, self.heads, self.declared))
        return self.of(encoded.dictionary, *columns)

    def renamed(self, new: dict[str, str]) -> Self:
        return self.respelled([new.get(old, old) for old in self.ids()]) if new else self

    def declaring(self, ids: Iterable[str]) -> Self:
        every = [*self.ids(), *ids]
        more = np.arange(len(self), len(every), dtype=np.int32)
        return replace(self, declared=np.concatenate([self.declared, more])).respelled(every)

    def rows(self, kept: NDArray[np.bool_]) -> Self:
        return replace(self, tails=self.tails[kept], heads=self.heads[kept]).respelled(self.ids())

    def on_two_sides(self, left: str, right: str) -> Self:
        """Tails and heads get ids of their own, as in `user:7` and `item:7`."""
        ids = [old and f"{side}:{old}" for side in (left, right) for old in self.ids()]
        return replace(self, heads=self.heads + len(self), declared=self.tails[:0]).respelled(ids)


def _distinct(pieces: list[Codes]) -> NDArray[np.int64]:
    """The natural numbers among these. Several times faster than `np.unique`."""
    largest = max(int(piece.max(initial=-1)) for piece in pieces)
    if largest <= 4 * sum(map(len, pieces)):
        seen = np.zeros(largest + 1, bool)
        for piece in pieces:
            seen[piece[piece >= 0]] = True
        return np.flatnonzero(seen)
    ordered = np.concatenate([piece[piece >= 0] for piece in pieces])
    ordered.sort()
    return np.concatenate([ordered[:1], ordered[1:][ordered[1:] != ordered[:-1]]], dtype=np.int64)


def _placer(numbers: NDArray[np.int64], places: Positions) -> Callable[[Codes], Positions]:
    """From codes to positions."""
    if numbers.max(initial=0) <= 16 * len(numbers):
        # One table for both kinds: a spelling's negative code counts from its end.
        table = np.zeros(numbers.max(initial=0) + 1, np.int32)
        table[numbers] = np.arange(len(numbers))
        return np.concatenate([table, places[::-1]]).__getitem__

    def search(codes: Codes) -> Positions:
        order = np.argsort(codes)  # a search for sorted keys stays in the cache
        positions = np.empty(len(codes), np.int32)
        positions[order] = np.searchsorted(numbers, codes[order])
        positions[codes < 0] = places[~codes[codes < 0]]
        return positions

    return search


def _joined(pieces: list[Codes], place: Callable[[Codes], Positions]) -> Positions:
    positions = np.empty(end := sum(map(len, pieces)), np.int32)
    while pieces:
        piece = pieces.pop()
        positions[end - len(piece) : end] = place(piece)
        end -= len(piece)
    return positions
