"""Refuses replies that cannot be right, so that no fault of a store turns into a wrong number."""

import reprlib
from collections.abc import Iterable
from itertools import chain
from typing import Any

from ..errors import StoreError
from .backend import Answers, Batch, GraphInfo, Vertex
from .facts import Facts

_LARGEST = 2**53  # ids and counts must survive JSON
_MAX_EMPTY_PAGES = 100  # filtered APIs do send some, but a list of them alone has no end


def check_info(info: GraphInfo) -> None:
    if type(info.vertices) is not int or not 0 <= info.vertices < _LARGEST:
        raise _wrong(f"{reprlib.repr(info.vertices)} as the number of vertices")
    if not -_LARGEST < info.first <= _LARGEST - info.vertices:
        raise _wrong("integer ids beyond 2^53, which have to be given as strings")
    if info.max_batch < 1 or info.lists < 1 or (info.page_size is not None and info.page_size < 1):
        raise _wrong("a batch size, page size or number of lists below 1")


class Checker:
    """Turns the answers to a batch into facts."""

    def __init__(self, info: GraphInfo) -> None:
        self._info = info
        self._offsets: dict[tuple[int, Vertex | None, str | None], int] = {}
        self._empty_pages: dict[tuple[int, Vertex | None], int] = {}

    def follow(self, facts: Facts) -> None:
        """Note where each cursor points, so that its page gets the right offset."""
        for v, offset, entries, cursor in facts.page:
            if cursor is not None:
                self._offsets[facts.part, v, cursor] = offset + len(entries)

    def check(self, batch: Batch, answers: Answers) -> Facts:
        for kind in ("degree", "neighbors", "pair", "vertex", "page"):
            asked, given = getattr(batch, kind), getattr(answers, kind)
            if not isinstance(given, list):
                raise _wrong(f"{reprlib.repr(given)} in place of a list of `{kind}` answers")
            if len(given) != len(asked):
                raise _wrong(f"{len(given)} `{kind}` answers to {len(asked)} questions")
        self._check_ids(answers.vertex)
        facts = Facts(
            batch.part,
            self._degrees(batch, answers),
            self._ranges(batch, answers),
            self._pairs(batch, answers),
            list(zip(batch.vertex, answers.vertex, strict=True)),
            self._pages(batch, answers),
        )
        self.follow(facts)
        return facts

    def _degrees(self, batch: Batch, answers: Answers) -> list[tuple[Vertex, int]]:
        degrees = list(zip(batch.degree, answers.degree, strict=True))
        for v, degree in degrees:
            if type(degree) is not int or not 0 <= degree < _LARGEST:
                sign = "the negative degree " if type(degree) is int and degree < 0 else ""
                raise _wrong(f"{sign}{reprlib.repr(degree)} as the degree of vertex {v!r}")
        return degrees

    def _ranges(self, batch: Batch, answers: Answers) -> list[tuple[Vertex, int, list[Vertex]]]:
        ranges = []
        for (v, offset, limit), entries in zip(batch.neighbors, answers.neighbors, strict=True):
            if type(entries) is not list:
                raise _wrong(f"{reprlib.repr(entries)} in place of the neighbours of {v!r}")
            if len(entries) > limit:
                raise _wrong(f"{len(entries)} neighbours of {v!r} where {limit} were asked for")
            ranges.append((v, offset, entries))
        self._check_ids(chain.from_iterable(answers.neighbors))
        return ranges

    def _pairs(self, batch: Batch, answers: Answers) -> list[tuple[Vertex, Vertex, bool]]:
        for edge in answers.pair:
            if type(edge) is not bool:
                raise _wrong(f"{reprlib.repr(edge)} for a pair, in place of true or false")
        return [(u, v, edge) for (u, v), edge in zip(batch.pair, answers.pair, strict=True)]

    def _pages(
        self, batch: Batch, answers: Answers
    ) -> list[tuple[Vertex | None, int, list[Vertex], str | None]]:
        pages = []
        for (v, cursor), (entries, following) in zip(batch.page, answers.page, strict=True):
            self._check_ids(entries)
            key = (batch.part, v)
            empty = self._empty_pages[key] = 0 if entries else self._empty_pages.get(key, 0) + 1
            if (*key, following) in self._offsets or empty > _MAX_EMPTY_PAGES:
                owner = "the index of vertices" if v is None else f"the list of vertex {v!r}"
                raise StoreError(
                    f"The cursor of {owner} does not advance: the store keeps pointing to a page "
                    "that brings nothing new. Check the source's paging settings."
                )
            pages.append((v, self._offsets.get((*key, cursor), 0), entries, following))
        return pages

    def _check_ids(self, ids: Iterable[Any]) -> None:
        if self._info.labelled:
            for v in ids:
                if type(v) is not str:
                    raise _wrong(f"{reprlib.repr(v)} in place of a string as a vertex id")
            return
        first, end = self._info.first, self._info.first + self._info.vertices
        for v in ids:
            if type(v) is not int:
                raise _wrong(f"{reprlib.repr(v)} in place of an integer vertex id")
            if not first <= v < end:
                raise _wrong(
                    f"vertex {v}, which is out of range: ids run from {first} to {end - 1}"
                )


def _wrong(what: str) -> StoreError:
    return StoreError(f"The store answered with {what}. Check the source's settings and the store.")
