"""SQLite: a file opened read-only, in one transaction, on a thread of its own."""

import asyncio
import marshal
import sqlite3
from collections.abc import AsyncGenerator, Callable, Collection, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any, TypeVar

import orjson
from xxhash import xxh3_64

from ....errors import InvalidRequest, NotFound, StoreError, StoreUnavailable
from ..rows.columns import Kind, find
from .database import ROWS_A_CHUNK, Database, Digest, Row, SqlColumn, Table, TimedOut, Values, quote

T = TypeVar("T")

_EXACT = "{} COLLATE BINARY"
_BY_CONTENT: dict[str, Kind] = {
    "integer": "integer",
    "real": "float",
    "integer and real": "float",
    "text": "text",
}
_BY_DECLARATION: dict[str, Kind] = {
    "int": "integer",
    **dict.fromkeys(["real", "floa", "doub", "num", "dec"], "float"),
    **dict.fromkeys(["date", "time"], "time"),
    **dict.fromkeys(["char", "text", "uuid"], "text"),
}
_MARSHAL_VERSION = 2  # later ones tell equal objects apart
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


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
        self._connection.create_function("microseconds", 1, _microseconds, deterministic=True)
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
        name = find(name, types, "table", "The database")
        sql, is_view = f"main.{quote(name)}", types[name] == "view"
        declared = await self.rows("SELECT name, type, pk FROM pragma_table_xinfo(?1)", [name])
        columns = {column: _as_declared(column, type) for column, type, _ in declared}
        keys = [column for column, _, in_key in declared if in_key]
        if not keys and not is_view and "rowid" not in map(str.lower, columns):
            columns["rowid"], keys = _as_declared("rowid", "integer"), ["rowid"]
        key = keys[0] if len(keys) == 1 else None
        wanted, distances = ({each.lower() for each in names} for names in (used, measured))
        held = [column for column in columns.values() if column.name.lower() in wanted]
        for column in await self._as_held(sql, [*held, columns[key]] if key else held):
            is_time = column.kind == "text" and column.name.lower() in distances
            columns[column.name] = await self._as_time(sql, column) if is_time else column
        return Table(name, sql, columns, key, [key] if key else [], is_view)

    async def digest(self, table: Table, columns: Sequence[SqlColumn]) -> Digest:
        count, digest = 0, xxh3_64()
        cells = ", ".join(quote(column.name) for column in columns)
        async for rows in self.chunks(f"SELECT {cells} FROM {table.sql} NOT INDEXED"):
            count += len(rows)
            digest.update(marshal.dumps(rows, _MARSHAL_VERSION))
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
        cells = {c.name: f"{c.of(None)} AS {quote(c.name)}" for c in columns}
        await self.rows(
            f"CREATE TEMP TABLE copy AS SELECT {', '.join(cells.values())} FROM {table.sql}"
        )
        for number, index in enumerate(indexes):
            names = ", ".join(quote(column.name) for column in index)
            await self.rows(f"CREATE INDEX temp.copy_{number} ON copy ({names})")
        copied = {column.name: replace(column, exact="{}") for column in columns}
        return replace(table, sql="temp.copy", columns=copied)

    async def _as_held(self, table: str, columns: Sequence[SqlColumn]) -> list[SqlColumn]:
        """Any column may hold any type here, so the declaration is only a hint."""
        if not columns:
            return []
        types = ", ".join(f"group_concat(DISTINCT typeof({quote(c.name)}))" for c in columns)
        [found] = await self.rows(f"SELECT {types} FROM {table}")
        held = (" and ".join(sorted({*(each or "null").split(",")} - {"null"})) for each in found)
        return [
            _column(column.name, _BY_CONTENT.get(types or "integer", "other"), types or "NULL")
            for column, types in zip(columns, held, strict=True)
        ]

    async def _as_time(self, table: str, column: SqlColumn) -> SqlColumn:
        name = quote(column.name)
        untimely = f"{name} IS NOT NULL AND microseconds({name}) IS NULL"
        if await self.rows(f"SELECT 1 FROM {table} WHERE {untimely} LIMIT 1"):
            return replace(column, type="text that is not all ISO dates and times")
        return replace(column, kind="time", exact="microseconds({})")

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


def _column(name: str, kind: Kind, shown: str) -> SqlColumn:
    return SqlColumn(name, kind, shown, kind, exact=_EXACT if kind in ("text", "other") else "{}")


def _as_declared(name: str, declared: str) -> SqlColumn:
    kinds = (kind for part, kind in _BY_DECLARATION.items() if part in declared.lower())
    return _column(name, next(kinds, "other"), declared.lower() or "any")


def _microseconds(text: object) -> int | None:
    """Of an ISO date or time; one without a zone is in UTC. SQLite's own stop at milliseconds."""
    with suppress(ValueError):
        if isinstance(text, str) and (text[4:5] == "-" or text[2:3] == ":"):
            moment = datetime.fromisoformat(text if text[4:5] == "-" else f"1970-01-01 {text}")
            return (moment.replace(tzinfo=moment.tzinfo or UTC) - _EPOCH) // timedelta.resolution
    return None
