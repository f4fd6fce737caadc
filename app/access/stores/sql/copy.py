"""The columns in use, copied once, as a backend that gives the same answers as the database."""

import asyncio
from collections.abc import Sequence
from contextlib import aclosing
from itertools import chain
from typing import Any

import numpy as np
import pyarrow as pa

from ....errors import StoreError, StoreUnavailable
from ...adjacency import Adjacency
from ...backend import GraphBackend
from ...memory import MemoryBackend
from ..rows.backend import RowsBackend
from ..rows.closeness import plain
from ..rows.ids import Ids
from .database import Database, SqlColumn, Values
from .layouts import Layout, RuleTable
from .survey import Survey

_MOST_BYTES = 2**30  # a count of cells does not foresee long texts


async def copied(database: Database, survey: Survey) -> GraphBackend | None:
    """None if it takes too long, or some value has no exact copy, such as the date `infinity`."""
    layout = survey.layout
    if any(column.family == "interval" for column in layout.used):
        return None  # a year equals 360 days there, and yet is longer
    try:
        if isinstance(layout, RuleTable):
            return await _rows(database, layout, survey.vertices.first)
        return await _edges(database, layout, await survey.vertices.in_order(database))
    except StoreUnavailable:
        raise
    except (StoreError, pa.ArrowException, TypeError):
        return None


async def _edges(database: Database, layout: Layout, ids: Sequence[Any]) -> GraphBackend:
    values = Values(database)
    v, w, tables, condition = layout.joins(values)[0]
    edges = f"FROM {tables} WHERE {v} IS NOT NULL AND {condition}"
    if isinstance(ids, range):
        first = values.bind(ids.start, "int8")
        both = f"SELECT (({v} - {first}) << 32) + ({w} - {first}) {edges}"
        tails, heads = np.divmod(await database.integers(both, values.bound), 2**32)
    else:
        position, pieces = {v: i for i, v in enumerate(ids)}, [np.empty(0, np.int32)]
        async with aclosing(database.chunks(f"SELECT {v}, {w} {edges}")) as chunks:
            async for rows in chunks:
                ends = map(position.__getitem__, chain.from_iterable(rows))
                pieces.append(np.fromiter(ends, np.int32))
        tails, heads = np.concatenate(pieces).reshape(-1, 2).T
    labels = ids if isinstance(ids, range) else list(map(str, ids))
    return MemoryBackend(await asyncio.to_thread(Adjacency.from_edges, labels, tails, heads))


async def _rows(database: Database, layout: RuleTable, first: int | None) -> GraphBackend | None:
    cells, types = zip(*(_cell(c, database) for c in layout.columns.values()), strict=True)
    id, names, pieces = layout.id.of("t"), [*layout.columns, ""], []
    sql = f"SELECT {', '.join(cells)}, {id} FROM {layout.table.sql} t ORDER BY {id}"
    async with aclosing(database.chunks(sql)) as chunks:
        async for rows in chunks:
            *columns, ids = zip(*rows, strict=True)
            arrays = [pa.array(*each) for each in zip(columns, types, strict=True)]
            labels = pa.array(map(str, ids), pa.large_string()) if first is None else None
            pieces.append(pa.table([*arrays, labels or pa.nulls(len(ids))], names))
            if sum(piece.nbytes for piece in pieces) > _MOST_BYTES:
                return None
    if not pieces:
        return None
    table = pa.concat_tables(pieces, promote_options="permissive")  # decimals vary in their digits
    every = Ids(plain(table[""]) if first is None else range(first, first + len(table)))
    values = {name: plain(table[name]) for name in layout.columns}
    return await asyncio.to_thread(RowsBackend, every, values, layout.rules)


def _cell(column: SqlColumn, database: Database) -> tuple[str, pa.DataType | None]:
    """How to select a value so that it compares in memory as it does in the database."""
    value = column.of("t")
    match column.kind:
        case "integer":
            return value, pa.int64()
        case "float":
            return value, pa.float64()
        case "decimal":
            return f"nullif({value}, 'NaN')", None
        case "time" if database.is_server:
            return f"(extract(epoch FROM {value}) * 1000000)::int8", pa.duration("us")
        case "time":
            return value, pa.duration("us")
        case "text" | "uuid":
            return f"CAST({value} AS text)", pa.large_string()
    rank = f"dense_rank() OVER (ORDER BY {value})"  # only the database knows which are equal
    return f"CASE WHEN {value} IS NOT NULL THEN {rank} END", pa.int64()
