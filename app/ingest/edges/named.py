"""Edges between vertices that are whatever ids the file uses."""

import re
import unicodedata
from array import array

import numpy as np
from numpy.typing import NDArray

from ...access.adjacency import Adjacency
from ..file import GraphFile
from .build import build
from .codes import Codes

_NAMES_COMPARED = 100_000
_AS_FLOAT = re.compile(r"\d+\.0+|\d(\.\d+)?[eE]\+?\d\d?")
"""A whole number that has been through a spreadsheet."""


class NamedEdges:
    """Ids are labels. They end up sorted, numbers first, so the order of the rows is immaterial."""

    def __init__(self, file: GraphFile) -> None:
        self._file = file
        self._codes = Codes()
        self._tails, self._heads, self._declared = array("q"), array("q"), array("q")

    def __len__(self) -> int:
        return len(self._tails)

    @property
    def names(self) -> list[str]:
        """The ids so far that are not plain integers."""
        return self._codes.names

    def declare(self, label: str) -> None:
        self._declared.append(self._codes[label])

    def add(self, tail: str, head: str) -> None:
        self._tails.append(self._codes[tail])
        self._heads.append(self._codes[head])

    def add_all(self, tails: list[str], heads: list[str]) -> None:
        self._tails.frombytes(self._codes.of_all(tails).tobytes())
        self._heads.frombytes(self._codes.of_all(heads).tobytes())

    def mentions(self, label: str) -> int:
        """How many ends of edges have this id."""
        if (code := self._codes.known(label)) is None:
            return 0
        return sum(int((np.asarray(ends) == code).sum()) for ends in (self._tails, self._heads))

    def graph(self) -> Adjacency:
        """Build the graph. The edges are given up on the way, to halve the peak of memory."""
        self._warn_of_lookalikes()
        names, declared = self._codes.names, np.asarray(self._declared)
        ends = [np.asarray(self._tails), np.asarray(self._heads)]
        del self._codes, self._tails, self._heads
        numbers = _distinct(np.concatenate([_distinct(c[c >= 0]) for c in (*ends, declared)]))
        labels, places = _in_order(numbers, names)
        tails, heads = (_positions(ends.pop(0), numbers, places) for _ in range(2))
        if len(declared) and (extra := len(labels) - len(np.unique(declared))):
            self._file.warn(f"Edges name {extra:,} undeclared vertices, which were added.")
        return build(self._file, labels, tails, heads)

    def _warn_of_lookalikes(self) -> None:
        seen: dict[str, str] = {}
        for at, name in enumerate(self.names[:_NAMES_COMPARED]):
            look = unicodedata.normalize("NFKC", name).casefold().strip().rstrip(".")
            twin = seen.setdefault(look, name)
            if at < 10 and _AS_FLOAT.fullmatch(name):
                whole = f"{float(name):.15g}"
                twin = whole if self.mentions(whole) else twin
            if twin != name:
                self._file.warn(
                    f"The ids {twin[:60]!a} and {name[:60]!a} look alike but are two vertices. "
                    "If they are one, spell them the same way."
                )
                return


def _distinct(numbers: NDArray[np.int64]) -> NDArray[np.int64]:
    """`np.unique`, several times faster on millions of natural numbers."""
    if (largest := numbers.max(initial=0)) <= 8 * len(numbers):
        seen = np.zeros(largest + 1, bool)
        seen[numbers] = True
        return np.flatnonzero(seen)
    ordered = np.sort(numbers)
    return np.concatenate([ordered[:1], ordered[1:][ordered[1:] != ordered[:-1]]])


def _in_order(
    numbers: NDArray[np.int64], names: list[str]
) -> tuple[range | list[str], NDArray[np.int32]]:
    """All labels in their final order, and the position of each name among them."""
    order = sorted(range(len(names)), key=names.__getitem__)
    places = np.empty(len(names), np.int32)
    places[order] = np.arange(len(numbers), len(numbers) + len(names))
    first, last = (int(numbers[0]), int(numbers[-1])) if len(numbers) else (0, -1)
    # JSON readers round integers above 2^53, so such ids travel as strings.
    if not names and last - first + 1 == len(numbers) and last < 2**53:
        return range(first, last + 1), places
    return [*map(str, numbers.tolist()), *map(names.__getitem__, order)], places


def _positions(
    codes: NDArray[np.int64], numbers: NDArray[np.int64], places: NDArray[np.int32]
) -> NDArray[np.int32]:
    if not len(numbers) or numbers[-1] <= 4 * len(codes):
        # One table for both kinds: a name's negative code counts from its end.
        table = np.zeros(numbers.max(initial=0) + 1, np.int32)
        table[numbers] = np.arange(len(numbers))
        return np.concatenate([table, places[::-1]])[codes]
    order = np.argsort(codes)
    positions = np.empty(len(codes), np.int32)
    positions[order] = np.searchsorted(numbers, codes[order])
    positions[codes < 0] = places[~codes[codes < 0]]
    return positions
