"""The adapter for databases: a statement for each batch, all in one state of the table."""

import asyncio
from contextlib import aclosing, suppress
from itertools import chain
from pathlib import Path

import numpy as np

from ....errors import BatchTooLarge, StoreError, TooLarge
from ...adjacency import Adjacency
from ...backend import Answers, Batch, GraphBackend, GraphInfo, Query
from ...memory import MemoryBackend
from ..guard import Guard
from .database import Database, TimedOut, Values
from .source import SqlSource
from .statement import Statement
from .survey import Survey, survey
from .url import parse_url

MAX_BATCH = 10_000
_MOST_COPIED = 20_000_000  # edges; a gigabyte while they are sorted
_MOST_TIMEOUTS = 5  # in a row: each halves the batch, and costs the database a whole `timeout`


class SqlBackend(GraphBackend):
    concurrency = 1
    snapshot = True

    def __init__(self, source: SqlSource, guard: Guard) -> None:
        self.requests_per_second = source.requests_per_second
        self._source, self._database = source, _database(source, guard)
        self._survey: Survey | None = None
        self._copy: MemoryBackend | None = None
        self._tried_to_copy = False
        self._timeouts = 0

    async def describe(self) -> GraphInfo:
        found = self._survey or await self._open()
        first = found.vertices.first
        queries: list[Query] = ["degree", "neighbor", "pair"]
        return GraphInfo(
            found.vertices.count,
            self._source.narrow([*queries, "vertex"] if first is None else queries),
            first=first or 0,
            max_batch=self._source.max_batch or MAX_BATCH,
            version=found.version,
            at_hand=found.at_hand,
            rows=bool(self._source.conflicts),
            warnings=(found.advice,) if found.advice else (),
        )

    async def fetch(self, batch: Batch) -> Answers:
        if self._survey and not (self._survey.indexed or self._source.conflicts):
            await self.expect_scan()  # once, in place of two scans for every batch
        if self._copy:
            return await self._copy.fetch(batch)
        found = await self._open()
        try:
            answers = await Statement(self._database, found, batch).run()
            lone = (v for v, degree in zip(batch.degree, answers.degree, strict=True) if not degree)
            await found.vertices.check_exist(self._database, lone)
        except TimedOut as error:
            self._timeouts += 1
            if self._timeouts < _MOST_TIMEOUTS and len(batch) > 1:
                raise BatchTooLarge(str(error)) from error
            raise self._too_slow(error, found.advice) from error
        self._timeouts = 0
        return answers

    async def expect_scan(self) -> None:
        if not self._tried_to_copy:
            with suppress(TimedOut, TooLarge):  # then the batches are asked one by one
                self._copy = await self._copied(await self._open())
                await self._database.close()  # an open snapshot holds up the database's upkeep
            self._tried_to_copy = True

    async def close(self) -> None:
        await self._database.close()

    async def _open(self) -> Survey:
        """A snapshot ends with its connection. A new one will do only if the table is as it was."""
        if self._survey and self._database.is_open:
            return self._survey
        try:
            await self._database.open()
            found = await survey(self._database, self._source)
            if self._survey and self._survey.version != found.version:
                raise StoreError(
                    "The connection to the database was lost, and the table has changed since the "
                    "job began, so the answers would mix two states of it. Run the job again."
                )
        except BaseException as error:
            await self._database.close()
            if isinstance(error, TimedOut):
                cause = "A job starts with one pass over the table, and waits for its locks."
                raise self._too_slow(error, cause) from error
            raise
        self._survey = found
        return found

    async def _copied(self, found: Survey) -> MemoryBackend:
        too_many = TooLarge("There are too many edges to copy.")
        if max(found.rows, found.vertices.count) > _MOST_COPIED:
            raise too_many
        ids, values = await found.vertices.in_order(self._database), Values(self._database)
        positions = {} if isinstance(ids, range) else {v: i for i, v in enumerate(ids)}
        pieces, edges = [np.empty(0, np.int32)], 0
        chunks = self._database.chunks(found.layout.edges(values), values.bound)
        async with aclosing(chunks):
            async for rows in chunks:
                if (edges := edges + len(rows)) > _MOST_COPIED:
                    raise too_many
                ends = chain.from_iterable(rows)
                if isinstance(ids, range):
                    pieces.append((np.fromiter(ends, np.int64) - ids.start).astype(np.int32))
                else:
                    pieces.append(np.fromiter(map(positions.__getitem__, ends), np.int32))
        labels = ids if isinstance(ids, range) else list(map(str, ids))
        tails, heads = np.concatenate(pieces).reshape(-1, 2).T
        return MemoryBackend(await asyncio.to_thread(Adjacency.from_edges, labels, tails, heads))

    def _too_slow(self, error: TimedOut, cause: str | None) -> StoreError:
        remedy = f"The source's `timeout` is {self._source.timeout:g} s; raise it if need be."
        return StoreError(" ".join(filter(None, [str(error), remedy, cause])))


def _database(source: SqlSource, guard: Guard) -> Database:
    url = parse_url(source.url)
    if isinstance(url, Path):
        from .sqlite import Sqlite

        return Sqlite(url, source.timeout)
    from .postgres import Postgres

    return Postgres(url, source.ca_certificate, source.timeout, guard)
