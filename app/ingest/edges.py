"""Where readers put their edges: between named vertices, or between declared, numbered ones."""

import re
import unicodedata
from array import array
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from app.access.adjacency import Adjacency
from app.errors import InvalidGraph
from app.ingest.bulk import MAX_DIGITS, plain_integers, split_columns
from app.ingest.file import Block, GraphFile, Line, quoted

_MAX_VERTICES = 2**31 - 1
_PLAIN_INTEGER = re.compile(rf"0|[1-9][0-9]{{0,{MAX_DIGITS - 1}}}")


class _Codes(dict[str, int]):
    """A plain integer is its own code; other ids get -1, -2, … in the order first seen."""

    def __init__(self) -> None:
        self.names: list[str] = []

    def __missing__(self, label: str) -> int:
        if _PLAIN_INTEGER.fullmatch(label):
            code = int(label)
        else:
            self.names.append(label)
            code = -len(self.names)
        self[label] = code
        return code

    def of_all(self, labels: list[str]) -> bytes:
        codes = plain_integers(labels)
        if codes is None:
            codes = np.fromiter(map(self.__getitem__, labels), np.int64, len(labels))
        return codes.tobytes()


class NamedEdges:
    """Ids are labels. They end up sorted, numbers first, so the order of the rows is immaterial."""

    def __init__(self, file: GraphFile) -> None:
        self._file = file
        self._codes = _Codes()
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
        self._tails.frombytes(self._codes.of_all(tails))
        self._heads.frombytes(self._codes.of_all(heads))

    def mentions(self, label: str) -> int:
        """How many ends of edges have this id."""
        code = self._codes[label]
        return sum(int((np.asarray(ends) == code).sum()) for ends in (self._tails, self._heads))

    def graph(self) -> Adjacency:
        """Build the graph. The edges are given up on the way, to halve the peak of memory."""
        self._warn_of_lookalikes()
        names, declared = self._codes.names, np.asarray(self._declared)
        self._codes.clear()
        ends = [np.asarray(self._tails), np.asarray(self._heads)]
        del self._tails, self._heads
        numbers = _distinct(np.concatenate([_distinct(codes) for codes in (*ends, declared)]))
        numbers = numbers[numbers >= 0]
        labels, places = _in_order(numbers, names)
        tails, heads = (_positions(ends.pop(0), numbers, places) for _ in range(2))
        if len(declared) and (extra := len(labels) - len(_distinct(declared))):
            self._file.warn(f"Edges name {extra:,} undeclared vertices, which were added.")
        return _build(self._file, labels, tails, heads)

    def _warn_of_lookalikes(self) -> None:
        for name in self._codes.names:
            if name.isascii() and not name.endswith(".0"):
                continue
            twin = unicodedata.normalize("NFKC", name).removesuffix(".0")
            if twin != name and twin in self._codes:
                self._file.warn(
                    f"The ids {name[:60]!a} and {twin[:60]!a} look alike but are two vertices. "
                    "If they are one, spell them the same way."
                )
                return


def _distinct(codes: NDArray[np.int64]) -> NDArray[np.int64]:
    """`np.unique`, several times faster on millions of integers."""
    ordered = np.sort(codes)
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
        if not self.add_columns(split_columns(block.text, " ", (0, 1))):
            for line in block.lines():
                if line.text.lstrip()[:1] not in comment_marks:
                    tail, head = integers(line, line.text.replace(",", " ").split()[:2], 2)
                    self.add(line, tail, [head])

    def add_columns(self, columns: list[list[str]] | None) -> bool:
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
        return _build(self._file, range(first, first + self._vertices), tails, heads + self._shift)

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


def _build(
    file: GraphFile, labels: range | list[str], tails: NDArray[np.int32], heads: NDArray[np.int32]
) -> Adjacency:
    loops = tails == heads
    count = len(np.unique(tails[loops]))
    if count and file.options.drop_self_loops:
        file.warn(f"Self-loops were dropped from {count:,} vertices.")
        tails, heads = tails[~loops], heads[~loops]
    elif count:
        file.warn(
            f"Self-loops were kept on {count:,} vertices, and each puts its vertex in every "
            "cover. To leave them out, load with drop_self_loops=true."
        )
    return Adjacency.from_edges(labels, tails, heads)
