"""A table as it is, with its header and a type for each column, for those who want its rows."""

import os
from contextlib import suppress
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from ..errors import InvalidGraph, InvalidRequest
from .arrow import TEXT, decoded, text, texts
from .context import Context, with_article
from .documents.records import table_of
from .edges.mend import NO_VALUE
from .objects import table_of_frame
from .options import Limits, Reading, ReadOptions
from .read import open_table
from .table.table import ColumnTable, Table
from .table.text import TextTable
from .unpack import unpacked

_CODE = r"^-?0[\dxX]"
_TYPES = [
    (pa.int64(), _CODE),
    (pa.float64(), rf"{_CODE}|^-?\d{{19,}}$"),
    *((kind, None) for kind in (pa.date32(), pa.timestamp("us"), pa.timestamp("us", "UTC"))),
]
"""Each type, and what stays text all the same: codes such as 007, and ids too long for a float."""


def read_table(
    source: Any, options: ReadOptions | None = None, limits: Limits | None = None
) -> tuple[pa.Table, Reading]:
    """The table in a file or a data frame, and how it was read. A missing value is a null."""
    options = options or ReadOptions()
    with_header = options.model_copy(update={"header": options.header is not False})
    context = Context(with_header, limits or Limits())
    if isinstance(source, str | os.PathLike):
        with unpacked(Path(source), context) as (file, _):
            return _whole(open_table(file)), context.reading
    context.reading.format = with_article(type(source).__name__)
    if hasattr(source, "iloc") and not any(source.index.names):
        source = source.reset_index(drop=True)  # an index without a name is no column
    if table := table_of_frame(context, source):
        return _whole(table), context.reading
    if isinstance(source, list) and all(isinstance(record, dict) for record in source):
        return _whole(table_of(context, lambda: source, as_edges=False)), context.reading
    raise InvalidRequest(
        f"An object of type {type(source).__name__} is no table. Give a path, a data frame or a "
        "list of dicts."
    )


def _whole(table: Table) -> pa.Table:
    if not table.top or table.names == []:
        raise InvalidGraph("The table is empty. Check that it was exported and sent whole.")
    if isinstance(table, TextTable):
        table.keep_quoted_spaces()
    top = table.split()
    table.context.reading.header = top.header is not None
    width = len(top.header.cells) if top.header else max(len(row.cells) for row in top.body)
    batches = list(table.columns(top, range(width))) or [[texts([])] * width]
    columns = [_joined(pieces) for pieces in zip(*batches, strict=True)]
    if not isinstance(table, ColumnTable):
        decimal_comma = table.context.reading.delimiter not in (None, "comma")
        columns = [_typed(column, decimal_comma) for column in columns]
    return pa.Table.from_arrays(columns, [top.name(at) for at in range(width)])


def _joined(pieces: tuple[pa.Array, ...]) -> pa.ChunkedArray:
    plain = list(map(decoded, pieces))
    kinds = {piece.type for piece in plain} - {pa.null()}
    kind = TEXT if len(kinds) != 1 or pa.string_view() in kinds else kinds.pop()
    return pa.chunked_array([piece.cast(kind) for piece in plain], kind)


def _typed(column: pa.ChunkedArray, decimal_comma: bool) -> pa.ChunkedArray:
    """The first type that fits every cell. Among numbers and dates, NA and its like are gaps."""
    nothing = pa.nulls(1, TEXT)[0]
    values = pc.if_else(pc.is_in(column, texts(["", *NO_VALUE])), nothing, column)
    if decimal_comma:
        values = pc.replace_substring_regex(values, r"^(-?\d+),(\d+)$", r"\1.\2")
    for kind, exception in _TYPES:
        if not (exception and pc.any(pc.match_substring_regex(values, exception)).as_py()):
            with suppress(pa.ArrowInvalid):
                return values.cast(kind)
    return pc.if_else(pc.equal(column, text("")), nothing, column)
