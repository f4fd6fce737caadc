"""The adapter for databases: a statement for each batch, all in one state of the table.

Where a probe is dear, as in groups of thousands of rows or without an index, or where the whole
graph is wanted, the columns in use are copied and the batches are answered from the copy. So are
the ends of edges, where the first pass can bring them along (`passes.py`).
"""

import asyncio
import time
from pathlib import Path

from ....errors import BatchTooLarge, StoreError
from ...backend import Answers, Batch, GraphBackend, GraphInfo, Query
from ..guard import Guard
from .database import Database, TimedOut
from .ends import EndsCopy
from .source import SqlSource
from .statement import Statement
from .survey import Survey, survey
from .url import parse_url

MAX_BATCH = 10_000
_MOST_CELLS, _MOST_CELLS_FOR_A_SCAN = 20_000_000, 64_000_000  # some 40 bytes each, while sorted
_CELLS_A_SECOND = 2_500_000  # of a copy
_LEAST_PATIENCE = 3.0  # seconds: a quicker job leaves the rows where they are
_MOST_TIMEOUTS = 5  # in a row: each halves the batch, and costs the database a whole `timeout`


class SqlBackend(GraphBackend):
    concurrency = 1
    snapshot = True

    def __init__(self, source: SqlSource, guard: Guard) -> None:
        self.requests_per_second = source.requests_per_second
        self._source, self._database = source, _database(source, guard)
        self._survey: Survey | None = None
        self._copy: GraphBackend | EndsCopy | None = None
        self._may_copy = source.may_copy
        self._waited, self._timeouts = 0.0, 0

    async def describe(self) -> GraphInfo:
        found = self._survey or await self._open()
        first, is_local = found.vertices.first, not self._database.is_server
        queries: list[Query] = ["degree", "neighbor", "pair"]
        return GraphInfo(
            found.vertices.count,
            self._source.narrow([*queries, "vertex"] if first is None else queries),
            first=first or 0,
            max_batch=self._source.max_batch or MAX_BATCH,
            version=found.version,
            at_hand=is_local and self._source.may_copy and found.cells <= _MOST_CELLS,
            rows=bool(self._source.conflicts),
            warnings=tuple(filter(None, [found.advice, found.remark])),
        )

    async def fetch(self, batch: Batch) -> Answers:
        while not self._copy:
            found = await self._open()
            if self._copy:
                break
            patience, started = self._patience(found), time.monotonic()
            try:
                async with asyncio.timeout(patience):
                    return await self._ask(found, batch)
            except TimeoutError:
                await self.expect_scan()
            finally:
                self._waited += time.monotonic() - started
        return await self._copy.fetch(batch)

    async def expect_scan(self) -> None:
        if not self._may_copy:
            return
        from .copy import copied  # loads Arrow

        found = await self._open()
        if self._may_copy and found.cells <= _MOST_CELLS_FOR_A_SCAN:
            await self._go_on_from(await copied(self._database, found))
        self._may_copy = False

    async def close(self) -> None:
        await self._database.close()

    async def _go_on_from(self, copy: GraphBackend | EndsCopy | None) -> None:
        self._copy, self._may_copy = copy, False
        if copy:
            await self._database.close()  # an open snapshot holds up the database's upkeep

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
            if found.ends:
                ids = await found.vertices.in_order(self._database)
                await self._go_on_from(EndsCopy(found.ends, found.vertices, ids))
        except BaseException as error:
            await self._database.close()
            if isinstance(error, TimedOut):
                cause = "A job starts with one pass over the table, and waits for its locks."
                raise self._too_slow(error, cause) from error
            raise
        self._survey = found
        return found

    async def _ask(self, found: Survey, batch: Batch) -> Answers:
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

    def _patience(self, found: Survey) -> float | None:
        """The seconds left for statements before they have taken as long as a copy would.

        Switching then at most doubles the time of whichever way was better. The answers are the
        same either way, so the result does not depend on the clock.
        """
        if not self._may_copy or found.cells > _MOST_CELLS:
            return None
        return max(_LEAST_PATIENCE, found.cells / _CELLS_A_SECOND) - self._waited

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
