"""What the adapter needs of a database: one read-only snapshot, its catalog, and its dialect."""

from abc import ABC, abstractmethod
from collections.abc import AsyncGenerator, Collection, Mapping, Sequence
from contextlib import aclosing
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....errors import StoreError
from ..rows.columns import Column

Row = Sequence[Any]
ROWS_A_CHUNK = 100_000
Pairs = NDArray[np.int32]
"""The two ends of some rows. Where one is NULL, the other comes first and is followed by -1."""
LARGEST_END = 2**31 - 2  # so that two ends, or the number after one, fit in a bigint


class Digest(NamedTuple):
    """What one pass over a table found."""

    rows: int
    hash: str
    pairs: Sequence[Pairs] | None = None


class TimedOut(StoreError):
    """The database gave up on a statement, at the source's `timeout`."""


def quote(name: str) -> str:
    """For names that came from the catalog. No other text ever enters a statement."""
    return '"' + name.replace('"', '""') + '"'


@dataclass(frozen=True)
class SqlColumn(Column):
    family: str = ""
    """The type that its values are bound as."""
    collation: str = ""
    exact: str = "{}"
    """How it is written: so that two texts are equal only if they are the same characters, or
    so that it is of its `kind`."""
    parts: tuple[str, ...] = ()
    """The stored columns that it is made of, if not the one of its name."""
    indexable: bool = True
    """False if `exact` calls a function that no index may."""

    @property
    def stored(self) -> tuple[str, ...]:
        return self.parts or (self.name,)

    def of(self, alias: str | None) -> str:
        prefix = f"{alias}." if alias else ""
        return self.exact.format(*(prefix + quote(name) for name in self.stored))


@dataclass(frozen=True)
class Table:
    name: str
    sql: str
    columns: Mapping[str, SqlColumn]
    key: Sequence[str] = ()
    """The columns of the primary key, or else of a unique one without NULLs."""
    unique: Collection[str] = ()
    is_view: bool = False
    place: SqlColumn | None = None
    """Where a row is stored, which names it for as long as it is not changed."""

    @property
    def title(self) -> str:
        return f"The table {self.name!r}"


@dataclass
class Values:
    """What is bound to one statement."""

    database: "Database"
    bound: list[Any] = field(default_factory=list)

    def bind(self, value: object, sql_type: str) -> str:
        self.bound.append(value)
        return self.database.placeholder(len(self.bound), sql_type)


class Database(ABC):
    """Raises `StoreUnavailable` once the snapshot is lost, and is then closed."""

    is_server: bool
    """A server has LATERAL, NaN and types for times. SQLite has none of them."""
    binary: str
    """The collation that compares bytes."""

    @property
    @abstractmethod
    def is_open(self) -> bool: ...

    @abstractmethod
    async def open(self) -> None:
        """Connect, and begin the transaction that all else happens in."""

    @abstractmethod
    async def close(self) -> None: ...

    @abstractmethod
    async def rows(self, sql: str, bound: Sequence[Any] = ()) -> Sequence[Row]: ...

    @abstractmethod
    def chunks(self, sql: str, bound: Sequence[Any] = ()) -> AsyncGenerator[Sequence[Row], None]:
        """A long answer, `ROWS_A_CHUNK` rows at a time."""

    async def integers(self, sql: str, bound: Sequence[Any]) -> NDArray[np.int64]:
        """A long answer of one bigint column without NULLs."""
        async with aclosing(self.chunks(sql, bound)) as chunks:
            pieces = [np.fromiter(chain.from_iterable(rows), np.int64) async for rows in chunks]
        return np.concatenate([np.empty(0, np.int64), *pieces])

    @abstractmethod
    async def table(self, name: str, used: Collection[str], measured: Collection[str]) -> Table:
        """From the catalog. Where it tells no types, the columns named are looked into."""

    @abstractmethod
    async def digest(self, table: Table, columns: Sequence[SqlColumn]) -> Digest:
        """The number of rows, and a hash of these columns. One pass over the table."""

    async def digest_with_pairs(self, table: Table, ends: Sequence[SqlColumn]) -> Digest:
        """The same, and the ends themselves if the pass can bring them at little more cost."""
        return await self.digest(table, ends)

    @abstractmethod
    async def is_ordered(self, table: Table, columns: Sequence[SqlColumn]) -> bool:
        """Whether an index starts with these columns, as told by the plan for sorting by them."""

    @abstractmethod
    def placeholder(self, number: int, sql_type: str) -> str: ...

    @abstractmethod
    def probes(self, values: Values, **columns: tuple[str, Sequence[Any]]) -> str:
        """A table `p` of these (type, values) columns, and `n`, which counts its rows from 1."""

    @abstractmethod
    async def as_id(self, table: Table, column: SqlColumn) -> SqlColumn | None:
        """A column of another kind as integers or text, if its values can name things."""

    @abstractmethod
    def as_list(self, columns: Sequence[SqlColumn]) -> SqlColumn:
        """Several columns as the text of one JSON array."""

    def _joined(self, columns: Sequence[SqlColumn], exact: str) -> SqlColumn:
        names = tuple(column.name for column in columns)
        joined = SqlColumn(", ".join(names), "text", "key", "", "", exact, names, indexable=False)
        return self.as_text(joined)

    def as_text(self, column: SqlColumn) -> SqlColumn:
        exact = f"CAST({column.exact} AS text) COLLATE {self.binary}"
        return replace(column, kind="text", family="text", collation="", exact=exact)

    async def private_copy(
        self, table: Table, indexes: Sequence[Sequence[SqlColumn]], columns: Sequence[SqlColumn]
    ) -> Table | None:
        """A temporary table with these columns and indexes, where a reader may make one.

        Its `columns` go by the way that the originals are written.
        """
        return None
