"""Reads the pieces that `layout.py` describes."""

from collections.abc import Iterable, Iterator
from typing import Any

import orjson

from ..access.backend import Answers, Batch, Vertex
from ..access.stores.redis.connection import Command
from ..access.stores.redis.reads import COMMAND_WORK, Read, Step
from ..errors import StoreError
from .backend import UploadBackend, no_such_vertex
from .layout import HASHES, PIECE, field, hash_of, suffix

_PIECES_A_REQUEST = 10_000
"""The server may run a pipeline without a pause. This many keep it for some 10 ms."""
_PIECES_A_SCRIPT = 2_500
"""A script serves no one else until it ends: some 5 ms, with this many."""
_SUFFIXES = list(map(suffix, range(HASHES)))

Place = tuple[Vertex | None, int]
"""A list's owner, and the number of one of its pieces."""


class _Fetched(dict[Place, bytes]):
    """The pieces that one batch needs. Each is parsed at most once."""

    def __init__(self) -> None:
        self._parsed: dict[Place, list[Vertex]] = {}

    def degree(self, v: Vertex | None) -> int:
        return int(self[v, 0].partition(b",")[0])

    def entries(self, v: Vertex | None, start: int, end: int) -> list[Vertex]:
        found: list[Vertex] = []
        for place in _places(v, start, end):
            if place not in self._parsed:
                self._parsed[place] = orjson.loads(b"[%b]" % self[place].partition(b",")[2])
            first = place[1] * PIECE
            found += self._parsed[place][max(start - first, 0) : end - first]
        return found

    def whole(self, v: Vertex | None) -> list[Vertex]:
        return self.entries(v, 0, self.degree(v))


class PiecesBackend(UploadBackend):
    def _reads(self, batch: Batch) -> list[Read[Any]]:
        return [self._read(batch)]

    def _answers(self, batch: Batch, results: list[Any]) -> Answers:
        answers: Answers = results[0]
        return answers

    def _quick(self, batch: Batch, step: Step) -> bool:
        return len(step.commands) <= _PIECES_A_SCRIPT

    def _read(self, batch: Batch) -> Read[Answers]:
        """One request, and more for a whole list of several pieces."""
        got, listed = _Fetched(), [v for v, _ in batch.page]
        ranges = [(v, at, at + min(limit, COMMAND_WORK)) for v, at, limit in batch.neighbors]
        heads = [*batch.degree, *listed, *(v for pair in batch.pair for v in pair)]
        places: list[Place] = [(v, 0) for v in heads]
        places += [place for entries in ranges for place in _places(*entries)]
        places += [(None, at // PIECE) for at in batch.vertex]
        if not places:
            yield Step([])
        yield from self._fetch(got, places)
        # Of two vertices, the one with the shorter list is asked about the other.
        pairs = [sorted(pair, key=got.degree) for pair in batch.pair]
        whole = dict.fromkeys([*listed, *(u for u, _ in pairs)])
        yield from self._fetch(got, (p for v in whole for p in _places(v, PIECE, got.degree(v))))
        return Answers(
            degree=list(map(got.degree, batch.degree)),
            neighbors=[got.entries(*entries) for entries in ranges],
            pair=[v in got.whole(u) for u, v in pairs],
            vertex=[got.entries(None, at, at + 1)[0] for at in batch.vertex],
            page=[(got.whole(v), None) for v in listed],
        )

    def _fetch(self, got: _Fetched, places: Iterable[Place]) -> Read[None]:
        wanted = [place for place in dict.fromkeys(places) if place not in got]
        for start in range(0, len(wanted), _PIECES_A_REQUEST):
            some = wanted[start : start + _PIECES_A_REQUEST]
            replies = yield Step([self._command(field(*place)) for place in some])
            for (v, number), piece in zip(some, replies, strict=True):
                got[v, number] = piece or self._absent(v, number)

    def _absent(self, v: Vertex | None, number: int) -> bytes:
        if v is None or number:
            raise StoreError(
                "A part of the uploaded graph has vanished from its store. Upload it again."
            )
        if self._graph.first_id is None:
            raise no_such_vertex(v)
        return b"0,"

    def _command(self, name: str) -> Command:
        return "HGET", self._prefix + _SUFFIXES[hash_of(name.encode())], name


def _places(v: Vertex | None, start: int, end: int) -> Iterator[Place]:
    return ((v, number) for number in range(start // PIECE, -(-end // PIECE)))
