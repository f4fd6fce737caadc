"""The two ways in which a table is a graph, each as joins that lead from a vertex to its list."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

from ..rows.rule import Rule
from .conditions import conflict
from .database import Database, SqlColumn, Table, Values

Index = Sequence[SqlColumn]

_MOST_INDEXED = 32  # columns, in PostgreSQL


class Join(NamedTuple):
    """`w` is a neighbour of `v` in each row `FROM tables WHERE condition`, perhaps in several."""

    v: str
    w: str
    tables: str
    condition: str


@dataclass(frozen=True)
class Layout(ABC):
    table: Table
    columns: Mapping[str, SqlColumn]
    """By the names that the source gives them."""
    id: SqlColumn
    """A column of vertices."""

    @abstractmethod
    def joins(self, values: Values) -> list[Join]:
        """Together they give every arc."""

    @abstractmethod
    async def missing_indexes(self, database: Database) -> list[Index]: ...

    @property
    @abstractmethod
    def best_indexes(self) -> list[Index]: ...

    @property
    def used(self) -> list[SqlColumn]:
        return list(dict.fromkeys([self.id, *self.columns.values()]))

    def moved_to(self, copy: Table) -> Self:
        columns = {name: copy.columns[c.of(None)] for name, c in self.columns.items()}
        return replace(self, table=copy, columns=columns, id=copy.columns[self.id.of(None)])


@dataclass(frozen=True)
class EdgeTable(Layout):
    """A row is an edge between its two `columns`. It may stand twice, both ways, or lack an end."""

    def joins(self, values: Values) -> list[Join]:
        ends = [(v.of("e"), w.of("e")) for v, w in self.best_indexes]
        return [Join(v, w, f"{self.table.sql} e", f"{w} IS NOT NULL") for v, w in ends]

    async def missing_indexes(self, database: Database) -> list[Index]:
        return [
            ends for ends in self.best_indexes if not await database.is_ordered(self.table, ends)
        ]

    @property
    def best_indexes(self) -> list[Index]:
        source, target = self.columns.values()
        return [(source, target), (target, source)]


@dataclass(frozen=True)
class RuleTable(Layout):
    """A row is a vertex, and its list is the rows that it conflicts with."""

    rules: Sequence[Rule]

    def joins(self, values: Values) -> list[Join]:
        v, w = self.id.of("a"), self.id.of("b")
        tables = f"{self.table.sql} a CROSS JOIN {self.table.sql} b"
        conditions = (conflict(rule, self.columns, values) for rule in self.rules)
        return [Join(v, w, tables, f"{condition} AND {w} <> {v}") for condition in conditions]

    async def missing_indexes(self, database: Database) -> list[Index]:
        missing = [] if await database.is_ordered(self.table, [self.id]) else [(self.id,)]
        served = [await self._is_served(rule, database) for rule in self.rules]
        wanted = (self._index(rule) for rule, ok in zip(self.rules, served, strict=True) if not ok)
        return list(dict.fromkeys([*missing, *wanted]))

    @property
    def best_indexes(self) -> list[Index]:
        return [index for index in [(self.id,), *map(self._index, self.rules)] if index]

    def _index(self, rule: Rule) -> tuple[SqlColumn, ...]:
        """The first `within` column narrows the walk. The others spare it most visits to rows."""
        names = [*rule.same, *rule.within]
        return tuple(dict.fromkeys(self.columns[name] for name in names))[:_MOST_INDEXED]

    async def _is_served(self, rule: Rule, database: Database) -> bool:
        """Whether an index starts with the `same` columns, or with a `within` one if none is."""

        async def starts(prefix: list[SqlColumn], rest: list[SqlColumn]) -> bool:
            for column in rest:
                longer, others = [*prefix, column], [each for each in rest if each != column]
                if await database.is_ordered(self.table, longer) and await starts(longer, others):
                    return True
            return not rest

        if rule.same or not rule.within:
            return await starts([], [self.columns[name] for name in rule.same])
        return any([await starts([], [self.columns[name]]) for name in rule.within])
