"""Answers joined to their questions, so that they mean the same however they were batched."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from operator import itemgetter
from typing import Any

from .backend import Vertex
from .cost import QueriesByKind

Line = dict[str, Any]
"""One query and its answer, as the exported log shows it."""


@dataclass
class Facts:
    part: int = 0
    """Which of a vertex's lists all of these are about."""
    degree: list[tuple[Vertex, int]] = field(default_factory=list)
    neighbors: list[tuple[Vertex, int, list[Vertex]]] = field(default_factory=list)
    """(vertex, offset, entries)."""
    pair: list[tuple[Vertex, Vertex, bool]] = field(default_factory=list)
    vertex: list[tuple[int, Vertex]] = field(default_factory=list)
    """(position, id)."""
    page: list[tuple[Vertex | None, int, list[Vertex], str | None]] = field(default_factory=list)
    """(vertex or None for the index of ids, offset, entries, next cursor or None at the end)."""

    def __bool__(self) -> bool:
        return any((self.degree, self.neighbors, self.pair, self.vertex, self.page))

    def count(self) -> QueriesByKind:
        """A range or a page counts its entries, and at least 1."""
        lengths = list(map(len, map(itemgetter(2), self.neighbors)))
        entries = sum(lengths) + lengths.count(0)
        listed = sum(len(page) or 1 for v, _, page, _ in self.page if v is not None)
        indexed = sum(len(page) or 1 for v, _, page, _ in self.page if v is None)
        return QueriesByKind(
            degree=len(self.degree),
            neighbor=entries + listed,
            pair=len(self.pair),
            vertex=len(self.vertex) + indexed,
        )

    def lines(self, first: Line, last: Line) -> Iterator[Line]:
        """A line for each query, between the keys of `first` and those of `last`."""
        if self.part:
            last = {"list": self.part, **last}
        for position, v in self.vertex:
            yield {**first, "kind": "vertex", "index": position, "answer": v, **last}
        for v, degree in self.degree:
            yield {**first, "kind": "degree", "vertex": v, "answer": degree, **last}
        for u, v, edge in self.pair:
            yield {**first, "kind": "pair", "vertex": u, "other": v, "answer": edge, **last}
        for v, offset, entries in self.neighbors:
            for i, w in enumerate(entries or [None], offset):
                yield {**first, "kind": "neighbor", "vertex": v, "index": i, "answer": w, **last}
        for owner, offset, entries, cursor in self.page:
            about = {"kind": "vertex"} if owner is None else {"kind": "neighbor", "vertex": owner}
            for i, w in enumerate(entries or [None], offset):
                ends = cursor is None and i >= offset + len(entries) - 1
                yield {**first, **about, "index": i, "answer": w, "last": ends, **last}


def facts_from_lines(lines: Iterable[Line]) -> list[Facts]:
    """The inverse of `Facts.lines`, but for cursors, which may hold secrets and are not shown."""
    parts: dict[int, Facts] = {}
    for line in lines:
        part, kind, answer = line.get("list", 0), line["kind"], line["answer"]
        facts = parts[part] if part in parts else parts.setdefault(part, Facts(part))
        entries = [] if answer is None else [answer]
        if "last" in line:
            cursor = None if line["last"] else ""
            facts.page.append((line.get("vertex"), line["index"], entries, cursor))
        elif kind == "neighbor":
            facts.neighbors.append((line["vertex"], line["index"], entries))
        elif kind == "degree":
            facts.degree.append((line["vertex"], answer))
        elif kind == "pair":
            facts.pair.append((line["vertex"], line["other"], answer))
        else:
            facts.vertex.append((line["index"], answer))
    return list(parts.values())
