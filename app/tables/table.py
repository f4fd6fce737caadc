"""From a file or a data frame, and rules, to the graph of its conflicts."""

import os
from collections.abc import Hashable, Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np
import pyarrow as pa

from ..access.adjacency import Adjacency
from ..access.backend import Vertex
from ..access.stores.rows.backend import RowsBackend
from ..access.stores.rows.closeness import kind_of, plain
from ..access.stores.rows.columns import Column, find, id_column, rule_columns
from ..access.stores.rows.ids import Ids
from ..access.stores.rows.rule import Rule
from ..errors import InvalidRequest, NotFound, TooLarge
from ..ingest.options import Limits, Reading, ReadOptions
from ..ingest.typed import read_table

MAX_STORED_CONFLICTS = 10_000_000  # a gigabyte while they are loaded
_MOST_CANDIDATES_TO_STORE = 2 * 10**10  # about a minute of comparing


def read_conflicts(
    table: object,
    rules: Sequence[Rule],
    id_column: str | None = None,
    options: ReadOptions | None = None,
    limits: Limits | None = None,
) -> "ConflictTable":
    """`table` is a file's path or a data frame. Without `id_column`, rows count from 1."""
    is_path = isinstance(table, str | os.PathLike)
    name = Path(str(table)).name if is_path else type(table).__name__
    named = {name for rule in rules for name in rule.columns}
    measured = {name for rule in rules for name in rule.measured}
    try:
        rows, reading = read_table(table, options, limits, named, measured)
    except FileNotFoundError:
        raise NotFound(f"There is no file {table}. Check the path.") from None
    except OSError as error:
        raise InvalidRequest(f"Cannot read {name}: {error.strerror}. Name a table.") from None
    graph = ConflictTable(rows, rules, id_column, (options and options.filename) or name, reading)
    del rows
    pa.default_memory_pool().release_unused()  # Arrow would sit on it, and the job needs none
    return graph


class ConflictTable(RowsBackend):
    """A user's table, with its name and how it was read."""

    def __init__(
        self, table: pa.Table, rules: Sequence[Rule], id: str | None, name: str, read_as: Reading
    ) -> None:
        ids, values = _used_columns(table, rules, id)
        super().__init__(ids, values, rules)
        self.name, self.read_as, self.warnings = name, read_as, read_as.warnings
        self.nodes = ids if ids.first is None else None
        named = f"named by column {id!r}" if id else "numbered from 1"
        read_as.notes.append(f"{len(ids):,} {'row' if len(ids) == 1 else 'rows'}, {named}")

    def id_of(self, node: Hashable) -> Vertex:
        return str(node)

    def listed(self, most: int = MAX_STORED_CONFLICTS) -> Adjacency:
        """Every conflict, if there are at most `most`. Gives up as soon as there are more."""
        conflicts, rows = self._conflicts, np.arange(len(self._ids))
        remedy = (
            "`coverprobe estimate FILE` with the same rule, or a `sql` source, answers without "
            "listing conflicts."
        )
        if conflicts.candidates.sum() > _MOST_CANDIDATES_TO_STORE:
            raise TooLarge(
                f"Listing this rule's conflicts takes over {_MOST_CANDIDATES_TO_STORE:,} "
                f"comparisons, which is the limit for an upload. {remedy}"
            )
        degrees, entries = np.zeros(len(rows) + 1, np.int64), 0
        for block in conflicts.blocks(rows):
            degrees[1:][block] = conflicts.degrees(rows[block])
            if (entries := entries + int(degrees[1:][block].sum())) > 2 * most:
                raise TooLarge(
                    f"The rule has over {most:,} conflicts, the most that are stored. {remedy}"
                )
        lists = [conflicts.lists(rows[block])[1] for block in conflicts.blocks(rows)]
        targets = np.concatenate([np.empty(0, np.int32), *lists], dtype=np.int32)
        return Adjacency(np.cumsum(degrees), targets, self._ids.all(), self_loops=0)


def _column(field: pa.Field) -> Column:
    kind = kind_of(field.type)
    return Column(field.name, kind, "text" if kind == "text" else str(field.type))


def _as_ids(cells: pa.ChunkedArray) -> pa.ChunkedArray:
    """Whole numbers as integers, and dates and other decimals as text, as from a database."""
    kind = kind_of(cells.type)
    if kind in ("float", "decimal"):
        with suppress(pa.ArrowInvalid):
            whole = pa.chunked_array([plain(cells).cast(pa.int64())])
            if kind == "float":
                whole.cast(pa.float64())  # fails where a float has lost digits
            return whole
    return cells.cast(pa.large_string()) if kind in ("decimal", "time") else cells


def _used_columns(
    table: pa.Table, rules: Sequence[Rule], id: str | None
) -> tuple[Ids, dict[str, pa.Array]]:
    """The ids, and the values behind each name in the rules, in the order of the ids."""
    columns = {field.name: _column(field) for field in table.schema}

    def values(column: Column) -> pa.ChunkedArray:
        if table.column_names.count(column.name) > 1:
            raise InvalidRequest(f"The table has several columns {column.name!r}. Rename them.")
        return table[column.name]

    used = rule_columns(rules, columns, "The table")
    arrays = {name: plain(values(column)) for name, column in used.items()}
    if id is None:
        return Ids(range(1, table.num_rows + 1)), arrays
    name = find(id, columns, "column", "The table")
    cells = _as_ids(values(columns[name]))
    key = id_column(name, columns | {name: _column(pa.field(name, cells.type))}, "The table")
    ids, order = Ids.sorted(key, cells)
    return ids, {name: array.take(order) for name, array in arrays.items()}
