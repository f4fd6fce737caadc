"""Which vertices there are, and the id of the i-th, however many gaps the ids have."""

import re
from collections.abc import Iterable, Sequence
from contextlib import aclosing
from dataclasses import dataclass, field
from typing import Any

from ....errors import TooLarge
from ...backend import Vertex
from ..rows.columns import no_vertex
from .database import Database, SqlColumn, Values

_MOST_FENCES = 100_000  # a few megabytes; a probe then steps over 5,000 ids in a billion
_MOST_HELD = 20_000_000  # a gigabyte or two
_SPELLING = {
    "integer": re.compile(r"0|-?[1-9][0-9]{0,18}"),
    "uuid": re.compile(r"[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}"),
    "text": re.compile(r"[^\0\ud800-\udfff]*"),
}


@dataclass
class Vertices:
    """Consecutive integers from `first`, or else ids that are handed out as text.

    Of those, every `stride`-th in order is kept as a *fence*. The i-th id is then a short walk
    along the index from the fence before it, so drawing one is uniform, repeatable and cheap.
    """

    column: SqlColumn
    count: int
    first: int | None = None
    ids: str = ""
    """A subquery with each of them once, as `id`."""
    fences: Sequence[Any] = ()
    stride: int = 1
    _known: set[Vertex] = field(default_factory=set)

    @classmethod
    async def of_key(
        cls, database: Database, column: SqlColumn, ids: str, count: int, indexed: bool
    ) -> "Vertices":
        """Where the ids have been counted."""
        if column.kind == "integer" and count:
            ends = f"SELECT (SELECT min(id) FROM {ids} i), (SELECT max(id) FROM {ids} i)"
            [(first, last)] = await database.rows(ends)
            if _is_range(first, last, count):
                return cls(column, count, first, ids)
        if count <= _MOST_FENCES or not (indexed and database.is_server):
            return await cls.held(database, column, ids)
        values, stride = Values(database), -(-count // _MOST_FENCES)
        first_id = f"SELECT id FROM {ids} i ORDER BY id LIMIT 1"
        next_id = (
            f"SELECT id FROM {ids} i WHERE id >= fence.id "
            f"ORDER BY id OFFSET {values.bind(stride, 'int8')} LIMIT 1"
        )
        fences = await database.rows(
            f"WITH RECURSIVE fence AS (({first_id}) UNION ALL SELECT next.id "
            f"FROM fence, LATERAL ({next_id}) next) SELECT id FROM fence ORDER BY id",
            values.bound,
        )
        return cls(column, count, None, ids, [row[0] for row in fences], stride)

    @classmethod
    async def held(cls, database: Database, column: SqlColumn, ids: str) -> "Vertices":
        """Where there is no index to walk along, every id is a fence."""
        return cls.of_all(column, await _read_all(database, ids), ids)

    @classmethod
    def of_all(cls, column: SqlColumn, every: Sequence[Any], ids: str) -> "Vertices":
        """From every id, once and in order."""
        if column.kind == "integer" and every and _is_range(every[0], every[-1], len(every)):
            return cls(column, len(every), every[0], ids)
        return cls(column, len(every), None, ids, every)

    async def in_order(self, database: Database) -> range | Sequence[Any]:
        if self.first is not None:
            return range(self.first, self.first + self.count)
        return self.fences if self.stride == 1 else await _read_all(database, self.ids)

    def shown(self, stored: Iterable[Any]) -> list[Vertex]:
        if self.first is not None:
            return list(stored)
        ids: list[Vertex] = list(map(str, stored))
        self._known.update(ids)
        return ids

    def stored(self, ids: Iterable[Vertex]) -> list[Any]:
        """The ids as the column has them. An id has one spelling, or it would be two vertices."""
        ids, is_integer = list(ids), self.column.kind == "integer"
        for v in self.unknown(ids):
            spelt = _SPELLING[self.column.kind].fullmatch(str(v))
            if not spelt or (is_integer and not -(2**63) <= int(v) < 2**63):
                raise no_vertex(v)
        return list(map(int, ids)) if is_integer else ids

    def unknown(self, ids: Iterable[Vertex]) -> list[Vertex]:
        """Those that did not come from here, such as a user's."""
        return [] if self.first is not None else [v for v in ids if v not in self._known]

    async def check_exist(self, database: Database, ids: Iterable[Vertex]) -> None:
        """A misspelt id has no neighbours, and must not pass for an isolated vertex."""
        if not (doubted := self.unknown(ids)):
            return
        if self.stride == 1:
            self.shown(self.fences)
        else:
            values = Values(database)
            probes = database.probes(values, v=(self.column.family, self.stored(doubted)))
            sql = f"SELECT id FROM {probes} JOIN {self.ids} i ON id = p.v"
            self.shown(row[0] for row in await database.rows(sql, values.bound))
        for v in self.unknown(doubted):
            raise no_vertex(v)


def _is_range(first: int, last: int, count: int) -> bool:
    return first >= 0 and last == first + count - 1 < 2**53


async def _read_all(database: Database, ids: str) -> list[Any]:
    every: list[Any] = []
    async with aclosing(database.chunks(f"SELECT id FROM {ids} i ORDER BY id")) as chunks:
        async for rows in chunks:
            every += [row[0] for row in rows]
            if len(every) > _MOST_HELD:
                raise TooLarge(
                    f"There are over {_MOST_HELD:,} vertices, too many to hold their ids. Give "
                    "them as consecutive integers, or as a primary key in PostgreSQL."
                )
    return every
