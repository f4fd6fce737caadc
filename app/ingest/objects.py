"""Tables, arrays and matrices that a program holds. Their libraries are never imported here."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from ..access.adjacency import Adjacency
from .arrays import graph_of_array, graph_of_sparse
from .arrow import texts
from .context import Context
from .documents.parse import cell
from .documents.shapes import graph_in, table_in
from .table.batches import table_of_schema
from .table.meaning import graph_of
from .table.table import Batch, ColumnTable, Table

_BATCH_ROWS = 2**18


def graph_of_object(context: Context, held: Any) -> Adjacency | None:
    """None if it is no table, array or matrix, nor a list of rows."""
    if hasattr(held, "tocoo"):
        return graph_of_sparse(context, held)
    if isinstance(held, Mapping):
        if isinstance(held.get("nodes"), list) and held.keys() & {"links", "edges", "adjacency"}:
            return graph_in(context, dict(held))
        table = table_in(context, held)
    elif isinstance(held, list):
        return graph_in(context, held)
    elif not (table := table_of_frame(context, held)) and hasattr(held, "__array__"):
        return graph_of_array(context, held)
    return graph_of(table) if table else None


def table_of_frame(context: Context, frame: Any) -> Table | None:
    if hasattr(frame, "iloc"):
        return _of_pandas(context, frame.to_frame() if frame.ndim == 1 else frame)
    if hasattr(frame, "collect_schema") and hasattr(frame, "collect"):
        frame = frame.collect()
    if not hasattr(frame, "__arrow_c_stream__"):
        return None
    try:
        table = pa.RecordBatchReader.from_stream(frame).read_all()
    except pa.ArrowInvalid:  # one column, not a table
        return None

    def batches(wanted: Sequence[int]) -> Iterator[Batch]:
        chosen = table.select(list(wanted))
        none = [column.combine_chunks() for column in chosen[:0].columns]  # still has the types
        yield from [batch.columns for batch in chosen.to_batches(_BATCH_ROWS)] or [none]

    return table_of_schema(context, table.schema, batches)


def _of_pandas(context: Context, frame: Any) -> Table:
    """The index comes first, unless it only counts rows that have both their ends."""
    index, names = frame.index, list(map(cell, frame.columns))
    columns = [frame.iloc[:, at] for at in range(len(names))]
    lists = len(names) == 1 and len(frame) and isinstance(frame.iat[0, 0], list | set)
    if lists or any(index.names) or not index.equals(frame.reset_index(drop=True).index):
        levels = [index.get_level_values(at).to_series() for at in range(index.nlevels)]
        columns, names = levels + columns, [*map(cell, index.names), *names]

    def batches(wanted: Sequence[int]) -> Iterator[Batch]:
        for start in range(0, len(frame) or 1, _BATCH_ROWS):
            yield [_as_arrow(columns[at].iloc[start : start + _BATCH_ROWS]) for at in wanted]

    return ColumnTable(context, batches, names)


def _as_arrow(series: Any) -> pa.Array:
    """A column of Python objects may mix types, or hold tuples, which are ids."""
    if series.dtype != object or not any(isinstance(value, tuple) for value in series.iloc[:9]):
        try:
            column = pa.array(series, from_pandas=True)
            return column.combine_chunks() if isinstance(column, pa.ChunkedArray) else column
        except (pa.ArrowException, OverflowError, TypeError):
            pass
    cells = zip(series, series.isna(), strict=True)
    spelt = texts(["" if gap else cell(value) for value, gap in cells])
    return pc.if_else(series.isna().to_numpy(), None, spelt)
