"""Edges between vertices 1 to n, in the formats that declare n."""

from array import array
from collections.abc import Iterable, Sequence

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from ...access.adjacency import Adjacency
from ...errors import InvalidGraph
from ..arrow import plain_integers
from ..bulk import split_words
from ..file import Block, GraphFile, Line
from ..options import quoted
from .build import build

_MAX_VERTICES = 2**31 - 1


class NumberedEdges:
    """The vertices are 1 to n, as `header` declares. With `columns`, the graph is bipartite:
    tails count to `vertices`, and heads to `columns`."""

    def __init__(
        self, file: GraphFile, header: Line, vertices: int, columns: int | None = None
    ) -> None:
        if min(vertices, columns or 0) < 0:
            raise header.error("declares a negative number of vertices. Correct it.")
        self._file, self._header = file, header
        self._vertices = vertices + (columns or 0)
        self._last_tail, self._last_head = vertices, vertices if columns is None else columns
        self._shift = 0 if columns is None else vertices
        self._lowest = 0 if columns is None else 1
        self._tails, self._heads = array("q"), array("q")
        if self._vertices > _MAX_VERTICES:
            raise self._too_many_vertices()

    def __len__(self) -> int:
        return len(self._tails)

    def add(self, line: Line, tail: int, heads: Sequence[int]) -> None:
        if not heads:
            return
        if not self._within(tail, tail, min(heads), max(heads)):
            raise line.error(
                f"names a vertex outside those that line {self._header.number} declares "
                f"({quoted(self._header.text.strip())}). Correct the one or the other."
            )
        self._tails.extend([tail] * len(heads))
        self._heads.extend(heads)

    def add_rows(self, block: Block, comment_marks: str = "%#") -> None:
        """Take lines that start with the two ends of an edge."""
        if not self.add_columns(split_words(block.text, (0, 1))):
            for line in block.lines():
                if line.text.lstrip()[:1] not in comment_marks:
                    tail, head = integers(line, line.text.replace(",", " ").split()[:2], 2)
                    self.add(line, tail, [head])

    def add_columns(self, columns: list[pa.Array] | None) -> bool:
        """Take a column of tails and one of heads, unless anything in them is amiss."""
        if columns is None:
            return False
        tails, heads = map(plain_integers, columns)
        if tails is None or heads is None:
            return False
        if not self._within(tails.min(), tails.max(), heads.min(), heads.max()):
            return False
        self._tails.frombytes(tails.tobytes())
        self._heads.frombytes(heads.tobytes())
        return True

    def expect(self, declared: int) -> None:
        """Hold the file to the number of edges that it declares."""
        mismatch = f"declares {declared:,} edges, but the file lists {len(self):,}."
        # Some collections count each edge in both directions and list it in one.
        if len(self) < declared != 2 * len(self):
            raise self._header.error(
                f"{mismatch} It is probably truncated: get it again, or correct the count."
            )
        if declared != len(self) != 2 * declared:
            self._file.warn(f"{self._header} {mismatch} Those listed were read.")

    def ends(self) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        return np.asarray(self._tails), np.asarray(self._heads)

    def graph(self) -> Adjacency:
        if self._vertices - 2 * len(self) > self._file.limits.isolated_vertices:
            raise self._too_many_vertices()
        first = self._first_id()
        tails, heads = (ends.astype(np.int32) - first for ends in self.ends())
        del self._tails, self._heads
        if self._shift:
            self._file.warn(
                f"The graph has two sides. The first keeps its ids, 1 to {self._shift}; "
                f"id i of the second is vertex {self._shift} + i."
            )
        return build(self._file, range(first, first + self._vertices), tails, heads + self._shift)

    def _first_id(self) -> int:
        if not any((ends == 0).any() for ends in self.ends()):
            return 1
        if any((ends == self._vertices).any() for ends in self.ends()):
            raise InvalidGraph(
                f"{self._header} declares {self._vertices:,} vertices, but the ids run from 0 to "
                f"{self._vertices}, which is one more. Correct the count."
            )
        self._file.warn("The vertices are numbered from 0, where the format counts from 1.")
        return 0

    def _within(self, low_tail: int, high_tail: int, low_head: int, high_head: int) -> bool:
        return (
            min(low_tail, low_head) >= self._lowest
            and high_tail <= self._last_tail
            and high_head <= self._last_head
        )

    def _too_many_vertices(self) -> Exception:
        what = f"{self._header} declares too many vertices that no edge touches"
        return self._file.limits.exceeded("isolated_vertices", what)


def integers(line: Line, words: Iterable[str], at_least: int = 0) -> list[int]:
    try:
        values = list(map(int, words))
    except ValueError:
        raise line.error(
            "has something else where a whole number belongs. Correct it, or name the file's "
            "real format with format=NAME."
        ) from None
    if len(values) < at_least:
        raise line.error(f"needs {at_least} numbers. The file may be truncated: get it again.")
    return values
