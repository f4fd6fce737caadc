"""Into and out of Arrow arrays.

Arrow's own `array`, `scalar` and `to_numpy` import pandas wherever it is installed, which takes
longer than reading most files. These go through buffers instead.
"""

import json
from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from ..errors import InvalidGraph

TEXT = pa.large_string()
MAX_DIGITS = 18
"""Any number of this many digits fits in 64 bits."""


def texts(cells: Sequence[str]) -> pa.Array:
    joined = "".join(cells)
    data = joined.encode(errors="backslashreplace")
    pieces = cells if joined.isascii() else (c.encode(errors="backslashreplace") for c in cells)
    offsets = np.zeros(len(cells) + 1, np.int64)
    np.cumsum(np.fromiter(map(len, pieces), np.int64, len(cells)), out=offsets[1:])
    return pa.Array.from_buffers(TEXT, len(cells), [None, *map(pa.py_buffer, (offsets, data))])


def text(cell: str) -> pa.Scalar:
    return texts([cell])[0]


def from_numpy(values: NDArray[Any]) -> pa.Array:
    """For an array of numbers or of truth values."""
    if values.dtype == bool:
        return from_numpy(values.astype(np.uint8)).cast(pa.bool_())
    values = np.ascontiguousarray(values, values.dtype.newbyteorder("="))
    kind = pa.from_numpy_dtype(values.dtype)
    return pa.Array.from_buffers(kind, len(values), [None, pa.py_buffer(values)])


def to_numpy(column: pa.Array, kind: type[np.generic] = np.int64) -> NDArray[Any]:
    """Read-only. What stands in the place of a null is arbitrary."""
    if not len(column):
        return np.zeros(0, kind)
    column = column.cast(pa.uint8() if kind is np.bool_ else pa.from_numpy_dtype(kind))
    return np.frombuffer(column.buffers()[1], kind, column.offset + len(column))[column.offset :]


def is_plain_integer(column: pa.Array) -> NDArray[np.bool_]:
    """Which texts are the one plain way to write a natural number: 7, but not 007 or +7."""
    plain: NDArray[np.bool_] = to_numpy(pc.ascii_is_decimal(column), np.bool_)
    if not plain.any():
        return plain
    digits = to_numpy(pc.binary_length(column))
    padded = to_numpy(pc.starts_with(column, "0"), np.bool_) & (digits > 1)
    return np.asarray(plain & ~padded & (digits <= MAX_DIGITS))


def plain_integers(column: pa.Array) -> NDArray[np.int64] | None:
    """The column's values, if each is a natural number, or is plainly written as one."""
    if column.null_count:
        return None
    if pa.types.is_integer(column.type):
        low, high = pc.min_max(column).as_py().values() if len(column) else (0, 0)
        return to_numpy(column) if low >= 0 and high < 10**MAX_DIGITS else None
    return to_numpy(column) if column.type == TEXT and is_plain_integer(column).all() else None


def decoded(column: pa.Array) -> pa.Array:
    """Categories as their values. Polars keeps them as views, which Arrow cannot gather."""
    if not pa.types.is_dictionary(column.type):
        return column
    values = column.dictionary
    return (values.cast(TEXT) if values.type == pa.string_view() else values).take(column.indices)


def as_ids(column: pa.Array) -> pa.Array:
    """Integers or text. A data frame turns a column of integers into floats to hold a gap."""
    column = decoded(column)
    if pa.types.is_floating(column.type):
        exact = 2.0 ** {16: 11, 32: 24, 64: 53}[column.type.bit_width]
        column = column.cast(pa.float64())
        column = pc.if_else(pc.is_nan(column), pa.nulls(1, column.type)[0], column)
        values = to_numpy(column.drop_null(), np.float64)
        if len(values) and np.abs(values).max() > exact:
            raise InvalidGraph(
                f"The ids are floating-point numbers as large as {np.abs(values).max():g}, which "
                "have lost their last digits. Export the ids as integers or as text."
            )
        if (values == np.floor(values)).all():
            column = column.cast(pa.int64())
    return column if pa.types.is_integer(column.type) else as_text(column)


def as_text(column: pa.Array) -> pa.Array:
    """Any column as text, in which a null is empty."""
    try:
        return decoded(column).cast(TEXT).fill_null(text(""))
    except (pa.ArrowNotImplementedError, pa.ArrowInvalid):
        return texts([_spelled(value) for value in column.to_pylist()])


def _spelled(value: object) -> str:
    if isinstance(value, list):
        return json.dumps(value, default=str, ensure_ascii=False)
    return "" if value is None else value.hex() if isinstance(value, bytes) else str(value)
