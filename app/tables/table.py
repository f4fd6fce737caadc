"""A table in memory as a graph: its rows are the vertices, and two that conflict are an edge."""

import asyncio
import hashlib
import os
from collections.abc import AsyncIterator, Hashable, Sequence
from itertools import islice
from pathlib import Path

import numpy as np
import orjson
import pyarrow as pa

from ..access.adjacency import Adjacency
from ..access.backend import Answers, Batch, GraphBackend, GraphInfo, Query, Vertex
from ..access.stores.sql.columns import Column, id_column, rule_columns
from ..access.stores.sql.rule import Rule
from ..errors import InvalidRequest, NotFound, TooLarge
from ..ingest.options import Limits, Reading, ReadOptions
from ..ingest.typed import read_table
from .closeness import Closeness, Ints, equality, finite, kind_of, nearness, plain
from .ids import Ids
from .search import Conflicts, Test
from .twins import Lists

MAX_STORED_CONFLICTS = 10_000_000  # a gigabyte while they are loaded
_MOST_CANDIDATES_TO_STORE = 2 * 10**10  # about a minute of comparing
_MOST_CANDIDATES_AT_HAND = 10**8  # a second or two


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
    try:
        rows, reading = read_table(table, options, limits)
    except FileNotFoundError:
        raise NotFound(f"There is no file {table}. Check the path.") from None
    except OSError as error:
        raise InvalidRequest(f"Cannot read {name}: {error.strerror}. Name a table.") from None
    return ConflictTable(rows, rules, id_column, (options and options.filename) or name, reading)


class ConflictTable(GraphBackend):
    """Answers each probe from sorted columns, in memory that grows with the rows alone."""

    concurrency = 1
    describe_requests = 0

    def __init__(
        self, table: pa.Table, rules: Sequence[Rule], id: str | None, name: str, read_as: Reading
    ) -> None:
        self.name, self.read_as, self.warnings = name, read_as, read_as.warnings
        self._rows = table.num_rows
        self._ids, values = _used_columns(table, rules, id)
        self.nodes = self._ids if self._ids.first is None else None
        compiled = [_compile(rule, values) for rule in rules]
        self._conflicts = Conflicts(self._rows, compiled)
        self._lists = Lists(self._conflicts)
        self.identity = _digest(compiled, self._ids)
        read_as.notes.append(
            f"{self._rows:,} rows, " + (f"named by column {id!r}" if id else "numbered from 1")
        )

    def id_of(self, node: Hashable) -> Vertex:
        return str(node)

    async def describe(self) -> GraphInfo:
        queries: tuple[Query, ...] = ("degree", "neighbor", "pair")
        return GraphInfo(
            self._rows,
            (*queries, "vertex") if self._ids.first is None else queries,
            first=self._ids.first or 0,
            max_batch=100_000,
            version=self.identity[:16],
            at_hand=int(self._conflicts.candidates.sum()) <= _MOST_CANDIDATES_AT_HAND,
            rows=True,
        )

    async def fetch(self, batch: Batch) -> Answers:
        ids, answers = self._ids, Answers()
        async for rows, _ in self._in_blocks(batch.degree):
            answers.degree += self._lists.degrees(rows).tolist()
        async for rows, block in self._in_blocks([v for v, _, _ in batch.neighbors]):
            spans = [slice(offset, offset + limit) for _, offset, limit in batch.neighbors[block]]
            ranges = self._lists.ranges(rows, spans)
            entries = iter(ids.at(np.concatenate(ranges)))
            answers.neighbors += [list(islice(entries, len(each))) for each in ranges]
        ends = (ids.positions([pair[end] for pair in batch.pair]) for end in (0, 1))
        answers.pair = self._conflicts.adjacent(*ends).tolist()
        answers.vertex = ids.at(np.array(batch.vertex, np.int64))
        return answers

    def listed(self, most: int = MAX_STORED_CONFLICTS) -> Adjacency:
        """Every conflict, if there are at most `most`. Gives up as soon as there are more."""
        conflicts, rows = self._conflicts, np.arange(self._rows)
        remedy = (
            "`coverprobe estimate FILE` with the same rule, or a `sql` source, answers without "
            "listing conflicts."
        )
        if conflicts.candidates.sum() > _MOST_CANDIDATES_TO_STORE:
            raise TooLarge(
                f"Listing this rule's conflicts takes over {_MOST_CANDIDATES_TO_STORE:,} "
                f"comparisons, which is the limit for an upload. {remedy}"
            )
        degrees, entries = np.zeros(self._rows + 1, np.int64), 0
        for block in conflicts.blocks(rows):
            degrees[1:][block] = conflicts.degrees(rows[block])
            if (entries := entries + int(degrees[1:][block].sum())) > 2 * most:
                raise TooLarge(
                    f"The rule has over {most:,} conflicts, the most that are stored. {remedy}"
                )
        lists = [conflicts.lists(rows[block])[1] for block in conflicts.blocks(rows)]
        targets = np.concatenate([np.empty(0, np.int32), *lists], dtype=np.int32)
        return Adjacency(np.cumsum(degrees), targets, self._ids.all(), self_loops=0)

    async def _in_blocks(self, ids: Sequence[Vertex]) -> AsyncIterator[tuple[Ints, slice]]:
        rows = self._ids.positions(ids)
        for block in self._conflicts.blocks(rows):
            await asyncio.sleep(0)  # so that a deadline or Ctrl-C can end a long batch
            yield rows[block], block


def _used_columns(
    table: pa.Table, rules: Sequence[Rule], id: str | None
) -> tuple[Ids, dict[str, pa.Array]]:
    """The ids, and the values behind each name in the rules, in the order of the ids."""
    columns = {f.name: Column(f.name, kind_of(f.type), str(f.type)) for f in table.schema}

    def values(column: Column) -> pa.ChunkedArray:
        if table.column_names.count(column.name) > 1:
            raise InvalidRequest(f"The table has several columns {column.name!r}. Rename them.")
        return table[column.name]

    used = rule_columns(rules, columns, "The table")
    arrays = {name: plain(values(column)) for name, column in used.items()}
    if id is None:
        return Ids(range(1, table.num_rows + 1)), arrays
    key = id_column(id, columns, "The table")
    ids, order = Ids.sorted(key, values(key))
    return ids, {name: array.take(order) for name, array in arrays.items()}


def _compile(rule: Rule, values: dict[str, pa.Array]) -> tuple[list[Closeness], Test]:
    same = [equality(values[name]) for name in rule.same]
    near = [nearness(finite(values[name]), most) for name, most in rule.within.items()]
    far = [equality(values[name]) for name in rule.differ]
    far += [nearness(values[name], most) for name, most in rule.differ_by.items()]
    return same, Test(near, far)


def _digest(rules: Sequence[tuple[list[Closeness], Test]], ids: Ids) -> str:
    """Equal for two tables only if they are the same graph, whatever the files are called."""
    shapes = [(len(same), len(rest.near), len(rest.far)) for same, rest in rules]
    digest = hashlib.sha256(orjson.dumps([shapes, ids.digest()]))
    for same, rest in rules:
        for column in (*same, *rest.near, *rest.far):
            digest.update(f"{len(column.rank)},{column.values}".encode())
            digest.update(column.rank.tobytes() + column.high.tobytes())
    return digest.hexdigest()
