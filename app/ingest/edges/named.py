"""Edges between vertices that are whatever ids the file uses."""

from array import array

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from ...access.adjacency import Adjacency
from ..arrow import TEXT, as_ids, as_text, from_numpy, plain_integers, texts, to_numpy
from ..context import Context
from .build import build_named
from .ends import Codes, Ends
from .lookup import Lookup
from .mend import one_unicode_form

_WAITING_BYTES = 2**22
"""Text that may wait to be numbered. Each round hashes all known ids again, so rounds grow."""


class ColumnEdges:
    """Takes edges a column at a time."""

    def __init__(self) -> None:
        self._columns: tuple[list[Codes], ...] = ([], [], [])
        self._known = texts([])
        self._lookup: Lookup | None = None
        self._waiting: list[tuple[pa.Array, Codes, NDArray[np.intp] | slice]] = []
        self._waiting_bytes = 0

    def add(self, tails: pa.Array, heads: pa.Array) -> None:
        self._columns[0].append(self._codes(tails))
        self._columns[1].append(self._codes(heads))

    def declare(self, ids: pa.Array) -> None:
        self._columns[2].append(self._codes(ids))

    def ends(self) -> Ends:
        self._lookup = None
        self._number_waiting()
        ends = Ends.of(self._known, *self._columns)
        self._known = texts([])
        pa.default_memory_pool().release_unused()
        return ends

    def _codes(self, column: pa.Array) -> Codes:
        """The codes of new texts are filled in later, many columns at once."""
        column = as_ids(column)
        if (numbers := plain_integers(column)) is not None:
            return numbers.astype(np.int32 if numbers.max(initial=0) < 2**31 else np.int64)
        column = as_text(column)
        if self._lookup:
            found, missed = self._lookup.find(column)
            self._waiting.append((column.take(from_numpy(missed)), codes := ~found, missed))
        else:
            self._waiting.append((column, codes := np.empty(len(column), np.int32), slice(None)))
        self._waiting_bytes += self._waiting[-1][0].nbytes
        if self._waiting_bytes > max(_WAITING_BYTES, self._known.nbytes):
            self._lookup = None
            self._number_waiting()
            self._lookup = Lookup(self._known)
        return codes

    def _number_waiting(self) -> None:
        waiting = [entry for entry in self._waiting if len(entry[0])]
        self._waiting, self._waiting_bytes = [], 0
        if waiting:
            # The known ids go first, and so keep their numbers.
            columns = pa.chunked_array([self._known, *(entry[0] for entry in waiting)], TEXT)
            encoded = columns.dictionary_encode().chunks[-len(waiting) :]
            for (_, codes, rows), chunk in zip(waiting, encoded, strict=True):
                codes[rows] = ~to_numpy(chunk.indices, np.int32)
            self._known = encoded[-1].dictionary


class _Numbering(dict[str, int]):
    def __missing__(self, label: str) -> int:
        self[label] = code = ~len(self)
        return code


class NamedEdges:
    """Takes edges one at a time."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._codes = _Numbering()
        self._tails, self._heads, self._declared = array("i"), array("i"), array("i")

    def __len__(self) -> int:
        return len(self._tails)

    def declare(self, label: str) -> None:
        self._declared.append(self._codes[label])

    def add(self, tail: str, head: str) -> None:
        self._tails.append(self._codes[tail])
        self._heads.append(self._codes[head])

    def add_list(self, vertex: str, neighbors: list[str]) -> None:
        """A vertex with its neighbours, of which there may be none."""
        for neighbor in neighbors or [vertex]:
            self.declare(neighbor)
        self.declare(vertex)
        self._tails.extend([self._codes[vertex]] * len(neighbors))
        self._heads.extend(map(self._codes.__getitem__, neighbors))

    def ends(self) -> Ends:
        columns = ([np.asarray(codes)] for codes in (self._tails, self._heads, self._declared))
        return Ends.of(texts(list(self._codes)), *columns)

    def graph(self) -> Adjacency:
        return build_named(self._context, one_unicode_form(self._context, self.ends()))
