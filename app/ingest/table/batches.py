"""What Parquet, Feather and data frames share: Arrow's typed columns, as a `Table`."""

import struct
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...errors import InvalidGraph
from ..arrow import from_numpy
from ..context import Context
from ..file import GraphFile
from .table import Batch, ColumnTable, Table


def table_of_schema(
    context: Context, schema: pa.Schema, batches: Callable[[Sequence[int]], Iterable[Batch]]
) -> Table:
    """pandas stores its index after the columns. It goes in front, as in a CSV file."""
    names: list[str] = schema.names
    index = (schema.pandas_metadata or {}).get("index_columns", [])
    order = sorted(range(len(names)), key=lambda at: names[at] not in index)
    shown = ["" if names[at].startswith("__index_level_") else names[at] for at in order]
    return ColumnTable(context, lambda wanted: batches([order[at] for at in wanted]), shown)


class Meter:
    """Holds decoded columns to the limits on unpacking, and to Arrow's own rules."""

    def __init__(self, file: GraphFile) -> None:
        self._file, self._size = file, 0

    def weighed(self, batch: Batch) -> Batch:
        for column in batch:
            column.validate(full=True)
            self._size += self._weight(column, depth=1)
        self._file.limits.check_unpacked(self._size, self._file.size)
        return batch

    def _weight(self, column: pa.Array, depth: int) -> int:
        """About its size as text, with each use of a shared value counted."""
        limits, kind = self._file.limits, column.type
        if depth > limits.nesting:
            raise limits.exceeded("nesting", "A column is nested too deeply")
        if pa.types.is_dictionary(kind):
            if _is_text(kind.value_type):
                return self._text_weight(_lengths(column.dictionary).take(column.indices))
            return len(column) * int(1 + kind.value_type.num_fields * column.dictionary.nbytes)
        if _is_text(kind):
            return self._text_weight(_lengths(column))
        if pa.types.is_struct(kind):
            return sum(self._weight(field, depth + 1) for field in column.flatten())
        if hasattr(column, "values"):
            return len(column) + self._weight(column.values, depth + 1)
        return 2 * len(column)

    def _text_weight(self, lengths: pa.Array) -> int:
        if (pc.max(lengths).as_py() or 0) > self._file.limits.line_length:
            raise self._file.limits.exceeded("line_length", "A cell is too long")
        return len(lengths) + int(pc.sum(lengths).as_py() or 0)


def _is_text(kind: pa.DataType) -> bool:
    return not kind.num_fields and str(kind).removeprefix("large_").startswith(("string", "binary"))


def _lengths(column: pa.Array) -> pa.Array:
    if not str(column.type).endswith("_view"):
        return pc.binary_length(column)
    # A view is four 32-bit numbers, of which the first is its length.
    views = np.frombuffer(column.buffers()[1], np.uint32)
    return from_numpy(views[4 * column.offset :: 4][: len(column)])


@contextmanager
def damage_explained(kind: str) -> Iterator[None]:
    try:
        yield
    except (pa.ArrowException, OSError, EOFError, ValueError, LookupError, struct.error) as error:
        raise InvalidGraph(
            f"The {kind} file is truncated or damaged ({str(error)[:200]!r}). Export it again."
        ) from error
