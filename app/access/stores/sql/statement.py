"""A whole batch as one statement, and its rows as answers.

Each kind of probe is a SELECT of (kind, n, degree, id), where n numbers the probes of that kind.
A list is its distinct neighbours in the order of their ids, so an offset always means the same.
"""

from collections.abc import Sequence
from functools import cached_property
from itertools import groupby
from operator import itemgetter

from ...backend import Answers, Batch, Vertex
from .database import Database, Row, Values
from .layouts import EdgeTable, Join
from .survey import Survey

_DEGREE, _NEIGHBOR, _PAIR, _VERTEX = range(4)


class Statement:
    def __init__(self, database: Database, survey: Survey, batch: Batch) -> None:
        self._database, self._batch, self._values = database, batch, Values(database)
        self._layout, self._vertices = survey.layout, survey.vertices
        # With indexes each probe walks its own list. Without, one join serves them all.
        self._walks = survey.indexed
        self._no_id = f"CAST(NULL AS {self._layout.id.family})"

    async def run(self) -> Answers:
        batch, vertices = self._batch, self._vertices
        parts = [
            select()
            for probes, select in [
                (batch.degree, self._degrees),
                (batch.neighbors, self._ranges),
                (batch.pair, self._pairs),
                (batch.vertex and vertices.stride > 1, self._ids),
            ]
            if probes
        ]
        sql = f"{' UNION ALL '.join(parts)} ORDER BY 1, 2, 4"
        return self._answers(await self._database.rows(sql, self._values.bound) if parts else [])

    def _answers(self, rows: Sequence[Row]) -> Answers:
        batch, vertices = self._batch, self._vertices
        answers = Answers(
            degree=[0] * len(batch.degree),
            neighbors=[[] for _ in batch.neighbors],
            pair=[False] * len(batch.pair),
            vertex=vertices.shown(vertices.fences[i // vertices.stride] for i in batch.vertex),
        )
        for (kind, n), group in groupby(rows, itemgetter(0, 1)):
            if kind == _DEGREE:
                answers.degree[n - 1] = next(group)[2]
            elif kind == _NEIGHBOR:
                answers.neighbors[n - 1] = vertices.shown(map(itemgetter(3), group))
            elif kind == _PAIR:
                answers.pair[n - 1] = True
            else:
                [answers.vertex[n - 1]] = vertices.shown([next(group)[3]])
        return answers

    def _degrees(self) -> str:
        probes = self._probes(self._batch.degree)
        if self._walks:
            count = f"(SELECT count(*) FROM ({self._list()}) list)"
            return f"SELECT {_DEGREE}, p.n, {count}, {self._no_id} FROM {probes}"
        return f"SELECT {_DEGREE}, n, count(*), {self._no_id} FROM {self._arcs(probes)} GROUP BY n"

    def _ranges(self) -> str:
        owners, skips, takes = zip(*self._batch.neighbors, strict=True)
        probes = self._probes(owners, skip=("int8", skips), take=("int8", takes))
        if self._walks and self._database.is_server:
            entries = f"LATERAL ({self._list()} ORDER BY w OFFSET p.skip LIMIT p.take) list"
            return f"SELECT {_NEIGHBOR}, p.n, 0, w FROM {probes}, {entries}"
        ranked = (
            "SELECT n, w, take, row_number() OVER (PARTITION BY n ORDER BY w) - skip AS place "
            f"FROM {self._arcs(probes, ', p.skip, p.take')}"
        )
        return f"SELECT {_NEIGHBOR}, n, 0, w FROM ({ranked}) list WHERE place BETWEEN 1 AND take"

    def _pairs(self) -> str:
        owners, others = zip(*self._batch.pair, strict=True)
        probes = self._probes(owners, w=(self._layout.id.family, self._vertices.stored(others)))
        return " UNION ALL ".join(
            f"SELECT {_PAIR}, p.n, 0, {self._no_id} FROM {probes} CROSS JOIN {tables} "
            f"WHERE {v} = p.v AND {w} = p.w AND {condition}"
            for v, w, tables, condition in self._joins
        )

    def _ids(self) -> str:
        vertices, stride = self._vertices, self._vertices.stride
        fences = [vertices.fences[i // stride] for i in self._batch.vertex]
        skips = [i % stride for i in self._batch.vertex]
        probes = self._database.probes(
            self._values, fence=(vertices.column.family, fences), skip=("int8", skips)
        )
        walk = f"SELECT id FROM {vertices.ids} i WHERE id >= p.fence ORDER BY id OFFSET p.skip"
        return f"SELECT {_VERTEX}, p.n, 0, ({walk} LIMIT 1) FROM {probes}"

    def _list(self) -> str:
        """The neighbours of `p.v`, as `w`."""
        selects = [
            f"SELECT {w} AS w FROM {tables} WHERE {v} = p.v AND {condition}"
            for v, w, tables, condition in self._joins
        ]
        if not self._database.is_server:
            return " UNION ".join(selects)
        # An edge table's two indexes are merged, and left as soon as a range is read. A rule's
        # rows must be found first, or the planner may try all rows in the order of their ids.
        tail = "ORDER BY 1" if isinstance(self._layout, EdgeTable) else "OFFSET 0"
        found = " UNION ALL ".join(f"({select} {tail})" for select in selects)
        return f"SELECT {'DISTINCT ON (w)' * (len(selects) > 1)} w FROM ({found}) found"

    def _arcs(self, probes: str, more: str = "") -> str:
        """The neighbours of all probes, as (n, w)."""
        found = " UNION ".join(
            f"SELECT p.n, {w} AS w{more} FROM {probes} CROSS JOIN {tables} "
            f"WHERE {v} = p.v AND {condition}"
            for v, w, tables, condition in self._joins
        )
        return f"({found}) arcs"

    def _probes(self, ids: Sequence[Vertex], **more: tuple[str, Sequence[object]]) -> str:
        owners = (self._layout.id.family, self._vertices.stored(ids))
        return self._database.probes(self._values, v=owners, **more)

    @cached_property
    def _joins(self) -> list[Join]:
        return self._layout.joins(self._values)
