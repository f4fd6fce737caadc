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
from ..rows.columns import Kind, find
from . import passes
from .connect import connect, title
from .database import ROWS_A_CHUNK, Database, Digest, Row, SqlColumn, Table, TimedOut, Values, quote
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
_KINDS: dict[str, Kind] = {
    **dict.fromkeys(["int2", "int4", "int8"], "integer"),
    **dict.fromkeys(["float4", "float8"], "float"),
    **dict.fromkeys(["date", "timestamp", "timestamptz", "time", "interval"], "time"),
    **dict.fromkeys(["text", "varchar", "bpchar", "citext"], "text"),
    **dict.fromkeys(["json", "xml", "point", "line", "path", "polygon", "box", "circle"], "opaque"),
    "numeric": "decimal",
    "uuid": "uuid",
}
_BOUND_AS = {"int2": "int8", "int4": "int8", "varchar": "text"}
_COPY_ROWS = slice(19, -2)  # of binary COPY: between its header and its trailer
_COPY_ROW = np.dtype([("fields", ">i2"), ("bytes", ">i4"), ("value", ">i8")])

_TABLES = """
    SELECT c.oid, n.nspname, c.relname, c.relkind = 'v', pg_table_is_visible(c.oid),
        c.relkind = 'r' AND c.relhassubclass
    FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
    WHERE c.relkind IN ('r', 'p', 'v', 'm') AND has_schema_privilege(n.oid, 'USAGE')
        AND n.nspname <> 'information_schema' AND n.nspname !~ '^pg_'
    ORDER BY 5 DESC, 2, 3"""
_COLUMNS = """
    SELECT a.attname, format_type(a.atttypid, a.atttypmod), coalesce(base.typname, t.typname),
        a.attcollation, coalesce(c.collisdeterministic, true),
        (SELECT bool_or(i.indisprimary) FROM pg_index i
         WHERE i.indrelid = a.attrelid AND i.indisunique AND i.indisvalid AND i.indpred IS NULL
            AND i.indnkeyatts = 1 AND i.indkey[0] = a.attnum)
    FROM pg_attribute a JOIN pg_type t ON t.oid = a.atttypid
        LEFT JOIN pg_type base ON base.oid = t.typbasetype
        LEFT JOIN pg_collation c ON c.oid = a.attcollation
    WHERE a.attrelid = $1 AND a.attnum > 0 AND NOT a.attisdropped ORDER BY a.attnum"""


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
        tables = await self.rows(_TABLES)
        known = {row[2] if row[4] else f"{row[1]}.{row[2]}": row for row in tables}
        qualified = {f"{row[1]}.{row[2]}": row for row in tables}
        if name in known or name not in qualified:
            found = known[find(name, known, "table", "The database")]
        else:
            found = qualified[name]
        oid, schema, name, is_view, _, has_heirs = found
        rows, sql = await self.rows(_COLUMNS, [oid]), f"{quote(schema)}.{quote(name)}"
        # The lock that this takes must outlast any failed statement: TRUNCATE ignores snapshots.
        await self._execute(f"SELECT FROM {sql} LIMIT 0; SAVEPOINT sound")
        keys = {row[0]: row[5] for row in rows if row[5] is not None}
        return Table(
            name,
            sql,
            {row[0]: self._column(*row[:5]) for row in rows},
            next((column for column, is_primary in keys.items() if is_primary), None),
            () if has_heirs else keys,
            is_view,
        )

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

    def _column(self, name: str, shown: str, base: str, collation: int, exact: bool) -> SqlColumn:
        kind, family = _KINDS.get(base, "other"), _BOUND_AS.get(base, base)
        column = SqlColumn(name, kind, shown, family, str(collation))
        return (
            self.as_text(column) if kind == "text" and (base == "citext" or not exact) else column
        )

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
        except asyncpg.PostgresError as error:
            raise StoreError(f"{server} refused a statement: {error.message}.") from error
