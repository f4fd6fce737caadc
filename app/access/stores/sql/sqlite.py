"""SQLite: a file opened read-only, in one transaction, on a thread of its own."""

import asyncio
import marshal
import sqlite3
from collections.abc import AsyncGenerator, Callable, Collection, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from operator import itemgetter
from pathlib import Path
from typing import Any, TypeVar

import orjson
from xxhash import xxh3_64

from ....errors import InvalidRequest, NotFound, StoreError, StoreUnavailable
from ..rows.columns import find, spelling
from . import sqlite_types
from .database import ROWS_A_CHUNK, Database, Digest, Row, SqlColumn, Table, TimedOut, Values, quote

T = TypeVar("T")

_MARSHAL_VERSION = 2  # later ones tell equal objects apart


class Sqlite(Database):
    is_server = False
    binary = "BINARY"
    _connection: sqlite3.Connection

    def __init__(self, path: Path, timeout: float) -> None:
        self._path, self._timeout = path, timeout
        self._thread: ThreadPoolExecutor | None = None

    @property
    def is_open(self) -> bool:
        return self._thread is not None

    async def open(self) -> None:
        try:
            uri = f"{self._path.resolve(strict=True).as_uri()}?mode=ro"
            self._connection = sqlite3.connect(
                uri, uri=True, timeout=1, isolation_level=None, check_same_thread=False
            )
        except FileNotFoundError:
            raise NotFound(
                f"There is no SQLite file {self._path}. An absolute path follows four slashes."
            ) from None
        except (OSError, sqlite3.Error) as error:
            raise StoreError(f"The SQLite file {self._path} cannot be opened: {error}.") from error
        self._thread = ThreadPoolExecutor(1)
        self._connection.create_function(
            "microseconds", 1, sqlite_types.microseconds, deterministic=True
        )
        await self.rows("BEGIN")

    async def close(self) -> None:
        thread, self._thread = self._thread, None
        if thread:
            self._connection.interrupt()
            await asyncio.wrap_future(thread.submit(self._connection.close))
            thread.shutdown()

    async def rows(self, sql: str, bound: Sequence[Any] = ()) -> Sequence[Row]:
        return await self._run(lambda: self._connection.execute(sql, bound).fetchall())

    async def chunks(
        self, sql: str, bound: Sequence[Any] = ()
    ) -> AsyncGenerator[Sequence[Row], None]:
        cursor = await self._run(lambda: self._connection.execute(sql, bound))
        try:
            while rows := await self._run(lambda: cursor.fetchmany(ROWS_A_CHUNK)):
                yield rows
        finally:
            if self._thread:  # an interrupt stays in force for as long as any statement is open
                self._thread.submit(cursor.close)

    async def table(self, name: str, used: Collection[str], measured: Collection[str]) -> Table:
        listed = await self.rows(
            "SELECT name, type FROM sqlite_master "
            "WHERE type IN ('table', 'view') AND name NOT GLOB 'sqlite_*' ORDER BY name"
        )
        types = {row[0]: row[1] for row in listed}
        name = spelling(name, types) or find(
            name.removeprefix("main."), types, "table", "The database"
        )
        sql, is_view = f"main.{quote(name)}", types[name] == "view"
        declared = await self.rows("SELECT name, type, pk FROM pragma_table_xinfo(?1)", [name])
        columns = {row[0]: sqlite_types.as_declared(*row[:2]) for row in declared}
        key = [row[0] for row in sorted(declared, key=itemgetter(2)) if row[2]]
        if not is_view and spelling("rowid", columns) is None and (not key or "rowid" in used):
            columns["rowid"] = sqlite_types.as_declared("rowid", "integer")
            key = key or ["rowid"]
        wanted, distances = ({spelling(n, columns) for n in names} for names in (used, measured))
        held = [each for each in columns if each in wanted or each in key]
        for column in await sqlite_types.as_held(self, sql, held):
            columns[column.name] = column
            if column.name in distances:
                columns[column.name] = await sqlite_types.as_measured(self, sql, column)
        # Values that differ as they are stored, such as 1 and '1', may be equal as they are read.
        is_unique = len(key) == 1 and columns[key[0]].kind in ("integer", "text")
        return Table(name, sql, columns, key, key if is_unique else (), is_view)

    async def as_id(self, table: Table, column: SqlColumn) -> SqlColumn | None:
        return await sqlite_types.as_id(self, table.sql, column)

    def as_list(self, columns: Sequence[SqlColumn]) -> SqlColumn:
        cells = ("lower(hex({}))" if "blob" in column.type else "{}" for column in columns)
        return self._joined(columns, f"json_array({', '.join(cells)})")

    async def digest(self, table: Table, columns: Sequence[SqlColumn]) -> Digest:
        count, digest = 0, xxh3_64()
        cells = ", ".join(quote(name) for column in columns for name in column.stored)
        async for rows in self.chunks(f"SELECT {cells} FROM {table.sql} NOT INDEXED"):
            count += len(rows)
            digest.update(marshal.dumps(list(map(tuple, rows)), _MARSHAL_VERSION))
        return Digest(count, digest.hexdigest())

    async def is_ordered(self, table: Table, columns: Sequence[SqlColumn]) -> bool:
        order = ", ".join(column.of("t") for column in columns)
        plan = await self.rows(f"EXPLAIN QUERY PLAN SELECT 1 FROM {table.sql} t ORDER BY {order}")
        return not any(step[3].startswith("USE TEMP B-TREE") for step in plan)

    def placeholder(self, number: int, sql_type: str) -> str:
        return f"?{number}"

    def probes(self, values: Values, **columns: tuple[str, Sequence[Any]]) -> str:
        rows = orjson.dumps(list(zip(*(cells for _, cells in columns.values()), strict=True)))
        cells = ", ".join(f"json_extract(value, '$[{i}]') AS {c}" for i, c in enumerate(columns))
        # The limit keeps the cells from being extracted again for each candidate.
        source = f"json_each({values.bind(rows.decode(), 'text')}) LIMIT -1"
        return f"(SELECT {cells}, key + 1 AS n FROM {source}) AS p"

    async def private_copy(
        self, table: Table, indexes: Sequence[Sequence[SqlColumn]], columns: Sequence[SqlColumn]
    ) -> Table:
        copied = {
            column.of(None): replace(column, exact="{}", parts=(f"c{number}",))
            for number, column in enumerate(columns)
        }
        cells = ", ".join(f"{cell} AS {copy.of(None)}" for cell, copy in copied.items())
        await self.rows(f"CREATE TEMP TABLE copy AS SELECT {cells} FROM {table.sql}")
        for number, index in enumerate(indexes):
            names = ", ".join(copied[column.of(None)].of(None) for column in index)
            await self.rows(f"CREATE INDEX temp.copy_{number} ON copy ({names})")
        return replace(table, sql="temp.copy", columns=copied)

    async def _run(self, work: Callable[[], T]) -> T:
        loop, file = asyncio.get_running_loop(), f"The SQLite file {self._path}"
        try:
            async with asyncio.timeout(self._timeout):
                return await loop.run_in_executor(self._thread, work)
        except asyncio.CancelledError:
            self._connection.interrupt()
            raise
        except TimeoutError:
            self._connection.interrupt()
            raise TimedOut(f"{file} took too long over a statement.") from None
        except sqlite3.Error as error:
            if getattr(error, "sqlite_errorname", "").startswith("SQLITE_BUSY"):
                raise StoreUnavailable(f"{file} is locked by a writer.") from error
            if getattr(error, "sqlite_errorname", "") == "SQLITE_NOTADB":
                raise InvalidRequest(f"{self._path} is not a SQLite database.") from error
            raise StoreError(f"{file} cannot be read: {error}.") from error
