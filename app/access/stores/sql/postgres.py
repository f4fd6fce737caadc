"""PostgreSQL: one connection, in one repeatable-read transaction that cannot write."""

import asyncio
import math
import re
from collections.abc import AsyncGenerator, AsyncIterator, Collection, Sequence
from contextlib import asynccontextmanager, suppress
from typing import Any

import asyncpg
import numpy as np
from numpy.typing import NDArray

from ....errors import StoreError, StoreUnavailable
from ..guard import Guard
from . import passes, postgres_types
from .connect import connect, title
from .database import ROWS_A_CHUNK, Database, Digest, Row, SqlColumn, Table, TimedOut, Values
from .url import PostgresUrl

_OLDEST = 14  # the first to hash a row, and to give a time's seconds exactly
_GRACE = 5  # seconds for the server to report its own timeout, before it counts as gone
_LOST = (
    OSError,
    asyncpg.InterfaceError,
    asyncpg.InternalClientError,
    asyncpg.PostgresConnectionError,
    asyncpg.OperatorInterventionError,
    asyncpg.TransactionRollbackError,  # a replica that could not keep the snapshot
    asyncpg.IdleInTransactionSessionTimeoutError,
)
_COPY_ROWS = slice(19, -2)  # of binary COPY: between its header and its trailer
_COPY_ROW = np.dtype([("fields", ">i2"), ("bytes", ">i4"), ("value", ">i8")])


class Postgres(Database):
    is_server = True
    binary = '"C"'

    def __init__(
        self, url: PostgresUrl, ca_certificate: str | None, timeout: float, guard: Guard
    ) -> None:
        self._url, self._ca_certificate, self._guard = url, ca_certificate, guard
        self._timeout = timeout
        self._connection: asyncpg.Connection | None = None
        self._aborted = False

    @property
    def is_open(self) -> bool:
        return self._connection is not None

    async def open(self) -> None:
        self._connection = await connect(
            self._url, self._ca_certificate, self._timeout, self._guard
        )
        self._aborted = False
        if (major := self._connection.get_server_version().major) < _OLDEST:
            raise StoreError(
                f"{title(self._url)} is version {major}; {_OLDEST} is the oldest read."
            )
        # Compiling a statement takes longer than running a batch.
        await self._execute(
            "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY; SET LOCAL jit = off; "
            f"SET LOCAL statement_timeout = {math.ceil(1000 * self._timeout)}; SAVEPOINT sound"
        )

    async def close(self) -> None:
        connection, self._connection = self._connection, None
        if connection:
            with suppress(*_LOST):  # closing falls back on dropping the socket
                await connection.close(timeout=1)

    async def rows(self, sql: str, bound: Sequence[Any] = ()) -> Sequence[Row]:
        async with self._statement() as connection:
            rows: Sequence[Row] = await connection.fetch(sql, *bound)
        return rows

    async def chunks(
        self, sql: str, bound: Sequence[Any] = ()
    ) -> AsyncGenerator[Sequence[Row], None]:
        await self.rows(f"DECLARE long NO SCROLL CURSOR FOR {sql}", bound)
        try:
            while rows := await self.rows(f"FETCH {ROWS_A_CHUNK} FROM long"):
                yield rows
        finally:
            self._aborted = True  # going back to the savepoint closes the cursor

    async def integers(self, sql: str, bound: Sequence[Any]) -> NDArray[np.int64]:
        data = bytearray()

        async def keep(piece: bytes) -> None:
            data.extend(piece)

        async with self._statement() as connection:
            await connection.copy_from_query(sql, *bound, output=keep, format="binary")
        return np.frombuffer(memoryview(data)[_COPY_ROWS], _COPY_ROW)["value"].astype(np.int64)

    async def table(self, name: str, used: Collection[str], measured: Collection[str]) -> Table:
        table = await postgres_types.table(self, name, measured)
        # The lock that this takes must outlast any failed statement: TRUNCATE ignores snapshots.
        await self._execute(f"SELECT FROM {table.sql} LIMIT 0; SAVEPOINT sound")
        return table

    async def as_id(self, table: Table, column: SqlColumn) -> SqlColumn | None:
        return postgres_types.as_id(self, column)

    def as_list(self, columns: Sequence[SqlColumn]) -> SqlColumn:
        cells = ", ".join(["to_json({})"] * len(columns))
        return self._joined(columns, f"array_to_json(ARRAY[{cells}])")

    async def digest(self, table: Table, columns: Sequence[SqlColumn]) -> Digest:
        return await passes.digest(self, table, columns)

    async def digest_with_pairs(self, table: Table, ends: Sequence[SqlColumn]) -> Digest:
        if pages := await passes.pages_worth_bringing(self, table, ends):
            # A worker can hand over its piece only while the leader is not busy with one.
            await self._execute("SET LOCAL parallel_leader_participation = off")
            found = await passes.digest_with_pairs(self, table, ends, pages)
            self._aborted = True  # going back to the savepoint undoes the setting
            return found
        return await self.digest(table, ends)

    async def is_ordered(self, table: Table, columns: Sequence[SqlColumn]) -> bool:
        order = ", ".join(column.of("t") for column in columns)
        await self._execute("SET LOCAL enable_sort = off; SET LOCAL enable_incremental_sort = off")
        sql = f"EXPLAIN (FORMAT JSON) SELECT FROM {table.sql} t ORDER BY {order} LIMIT 1"
        [(plan,)] = await self.rows(sql)
        self._aborted = True  # going back to the savepoint undoes the settings
        return not re.search(r'"Node Type": "[\w ]*Sort"', plan)

    def placeholder(self, number: int, sql_type: str) -> str:
        return f"${number}::{sql_type}"

    def probes(self, values: Values, **columns: tuple[str, Sequence[Any]]) -> str:
        arrays = ", ".join(values.bind(cells, f"{of}[]") for of, cells in columns.values())
        return f"unnest({arrays}) WITH ORDINALITY AS p({', '.join(columns)}, n)"

    async def _execute(self, statements: str) -> None:
        async with self._statement() as connection:
            await connection.execute(statements)

    @asynccontextmanager
    async def _statement(self) -> AsyncIterator[asyncpg.Connection]:
        """Translates the driver's errors, and keeps the snapshot through those that leave it."""
        connection, server = self._connection, title(self._url)
        assert connection
        try:
            async with asyncio.timeout(self._timeout + _GRACE):
                if self._aborted:
                    await connection.execute("ROLLBACK TO sound")
                self._aborted = True
                yield connection
                self._aborted = False
        except asyncpg.QueryCanceledError as error:
            raise TimedOut(f"{server} ended a statement: {error.message}.") from error
        except _LOST as error:
            self._connection = None
            connection.terminate()
            raise StoreUnavailable(f"The connection to {server} was lost.") from error
        except asyncpg.InsufficientPrivilegeError as error:
            raise StoreError(
                f"{server} refused a statement: {error.message}. GRANT SELECT on it to the "
                "URL's user."
            ) from error
        except asyncpg.PostgresError as error:
            raise StoreError(f"{server} refused a statement: {error.message}.") from error
