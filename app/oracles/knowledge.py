"""What is known of the graph, and what the oracles wish to know next.

Asking for something unknown returns None and notes the wish. Wishes merge, and an answer is kept
for good, so nothing is asked twice.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

Vertex = int | str


@dataclass
class Wishes:
    degrees: dict[Vertex, None] = field(default_factory=dict)
    entries: defaultdict[Vertex, set[int]] = field(default_factory=lambda: defaultdict(set))
    pairs: dict[tuple[Vertex, Vertex], None] = field(default_factory=dict)
    ids: dict[int, None] = field(default_factory=dict)
    queries: int = 0

    @property
    def probes(self) -> int:
        """About how many there are if a run of entries is one."""
        return len(self.degrees) + len(self.entries) + len(self.pairs) + len(self.ids)

    def ranges(self) -> Iterator[tuple[Vertex, int, int]]:
        """The entries as (vertex, offset, limit)."""
        for v, indexes in self.entries.items():
            ordered = sorted(indexes)
            if ordered[-1] - ordered[0] < len(ordered):
                yield v, ordered[0], len(ordered)
                continue
            start = stop = ordered[0]
            for i in ordered:
                if i != stop:
                    yield v, start, stop - start
                    start = i
                stop = i + 1
            yield v, start, stop - start


class Knowledge:
    def __init__(self, vertices: int, first: int | None = 0, page: int = 1) -> None:
        """Ids run from `first`, or have to be looked up. Entries are wished for by the `page`."""
        self.vertices = vertices
        self.degrees: dict[Vertex, int] = {}
        self.entries: dict[Vertex, dict[int, Vertex]] = {}
        self.pairs: dict[tuple[Vertex, Vertex], bool] = {}
        self.ids: dict[int, Vertex] = {}
        self.wishes = Wishes()
        self._first, self._page = first, page

    def vertex(self, position: int) -> Vertex | None:
        if self._first is not None:
            return self._first + position
        v = self.ids.get(position)
        if v is None and position not in self.wishes.ids:
            self.wishes.ids[position] = None
            self.wishes.queries += 1
        return v

    def degree(self, v: Vertex) -> int | None:
        degree = self.degrees.get(v)
        if degree is None and v not in self.wishes.degrees:
            self.wishes.degrees[v] = None
            self.wishes.queries += 1
        return degree

    def knows_degrees(self, vertices: Iterable[Vertex]) -> bool:
        degrees, wished = self.degrees, self.wishes.degrees
        before, known = len(wished), True
        for v in vertices:
            if v not in degrees:
                wished[v], known = None, False
        self.wishes.queries += len(wished) - before
        return known

    def neighbor(self, v: Vertex, index: int) -> Vertex | None:
        """An entry of the list of v, whose degree is known."""
        entries = self.entries.get(v)
        if entries and index in entries:
            return entries[index]
        if self._page > 1:
            self._wish_entries(v, index, index + 1)
        elif index not in (wished := self.wishes.entries[v]):
            wished.add(index)
            self.wishes.queries += 1
        return None

    def neighbors(self, v: Vertex, start: int, stop: int) -> list[Vertex] | None:
        """A range of the list of v, within its known degree."""
        entries = self.entries.get(v, {})
        if len(entries) >= stop - start:
            try:
                return [entries[i] for i in range(start, stop)]
            except KeyError:
                pass
        self._wish_entries(v, start, stop)
        return None

    def adjacent(self, u: Vertex, v: Vertex) -> bool | None:
        edge = self.pairs.get((u, v), self.pairs.get((v, u)))
        if edge is None and (v, u) not in self.wishes.pairs:
            self.knows_pair(u, v)
        return edge

    def knows_pair(self, u: Vertex, v: Vertex) -> bool:
        """Whether it was asked this way round."""
        if (u, v) not in self.pairs and (u, v) not in self.wishes.pairs:
            self.wishes.pairs[u, v] = None
            self.wishes.queries += 1
        return (u, v) in self.pairs

    def take_wishes(self) -> Wishes:
        wishes, self.wishes = self.wishes, Wishes()
        return wishes

    def learn_entries(self, ranges: Iterable[tuple[Vertex, int, list[Vertex]]]) -> None:
        for v, offset, entries in ranges:
            self.entries.setdefault(v, {}).update(enumerate(entries, offset))

    def _wish_entries(self, v: Vertex, start: int, stop: int) -> None:
        if self._page > 1:
            start, stop = (
                start - start % self._page,
                min(stop + -stop % self._page, self.degrees[v]),
            )
        wished = self.wishes.entries[v]
        before, known = len(wished), self.entries.get(v)
        wished.update(
            [i for i in range(start, stop) if i not in known] if known else range(start, stop)
        )
        self.wishes.queries += len(wished) - before
