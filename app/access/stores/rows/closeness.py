"""Turns a column of any type into small integers, so that a rule's four tests are one."""

from dataclasses import dataclass
from decimal import MAX_PREC, Decimal, localcontext
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from .columns import Kind
from .rule import whole_steps

Ints = NDArray[np.integer[Any]]
Mask = NDArray[np.bool_]

_STEPS_A_SECOND = {"s": 1, "ms": 10**3, "us": 10**6, "ns": 10**9}


@dataclass(frozen=True)
class Closeness:
    """Each row's rank among the distinct values, and which ranks are close to which.

    The ranks close to r are `low[r]` to `high[r]`. A missing value has rank -1. It finds the last
    entries of `low` and `high`, which span all ranks, so that nothing is far from it.
    """

    rank: Ints
    low: Ints
    high: Ints

    @classmethod
    def of(cls, rank: Ints, high: Ints) -> "Closeness":
        low = np.searchsorted(high, np.arange(len(high)))  # which makes closeness mutual
        ends = np.append(low, 0), np.append(high, len(high) - 1)
        return cls(*(each.astype(np.int32) for each in (rank, *ends)))

    @property
    def values(self) -> int:
        return len(self.low) - 1

    def near(self, rows: Ints | int, ranks: Ints) -> Mask:
        own = self.rank[rows]
        return (ranks >= self.low[own]) & (ranks <= self.high[own]) & (own >= 0)

    def far(self, rows: Ints | int, ranks: Ints) -> Mask:
        own = self.rank[rows]
        return (ranks < self.low[own]) & (ranks >= 0) | (ranks > self.high[own])


def kind_of(arrow: pa.DataType) -> Kind:
    types, stored = pa.types, getattr(arrow, "storage_type", arrow)
    tests: dict[Kind, bool] = {
        "uuid": getattr(arrow, "extension_name", "") == "arrow.uuid",
        "integer": types.is_integer(arrow),
        "float": types.is_floating(arrow) or types.is_null(arrow),
        "decimal": types.is_decimal(arrow),
        "opaque": types.is_nested(stored) or types.is_interval(arrow),
        "time": types.is_temporal(arrow),
        "text": arrow in (pa.string(), pa.large_string(), pa.string_view()),
    }
    return next((kind for kind, holds in tests.items() if holds), "other")


def plain(column: pa.ChunkedArray) -> pa.Array:
    """One array, in a type that can be sorted, with NaN made null and -0 made 0."""
    kind, arrow = kind_of(column.type), column.type
    if kind == "float":
        floats = pc.add(column.cast(pa.float64()).combine_chunks(), 0.0)
        return pc.if_else(pc.is_nan(floats), None, floats)
    if isinstance(arrow, pa.BaseExtensionType):
        return plain(column.cast(arrow.storage_type))
    wider = {
        pa.string(): pa.large_string(),
        pa.string_view(): pa.large_string(),
        pa.binary_view(): pa.large_binary(),
        pa.date32(): pa.timestamp("s"),
        pa.date64(): pa.timestamp("ms"),
        pa.time32("s"): pa.time64("us"),
        pa.time32("ms"): pa.time64("us"),
    }
    return column.cast(wider.get(arrow, arrow)).combine_chunks()


def equality(values: pa.Array) -> Closeness:
    """A value is close only to itself."""
    encoded = values.dictionary_encode()
    rank = encoded.indices.fill_null(-1).to_numpy()
    return Closeness.of(rank, np.arange(len(encoded.dictionary)))


def finite(values: pa.Array) -> pa.Array:
    """For `within`: ∞ − ∞ is NaN, so an infinity is within no distance even of itself."""
    floats = pa.types.is_floating(values.type)
    return pc.if_else(pc.is_inf(values), None, values) if floats else values


def nearness(values: pa.Array, distance: float) -> Closeness:
    """Two values are close unless they differ by more than `distance`, in their own arithmetic."""
    distinct = pc.unique(values).drop_null().sort()
    rank = pc.index_in(values, distinct).fill_null(-1).to_numpy()
    return Closeness.of(rank, _last_within(*_as_numbers(distinct, distance)))


def _as_numbers(distinct: pa.Array, distance: float) -> tuple[NDArray[Any], Any]:
    kind = kind_of(distinct.type)
    if kind == "float":
        return distinct.to_numpy(), distance
    if kind == "decimal":
        return distinct.to_numpy(zero_copy_only=False), Decimal(repr(distance))
    steps = _STEPS_A_SECOND[distinct.type.unit] if kind == "time" else 1
    integers = distinct.cast(pa.int64()) if kind == "time" else distinct
    # Unsigned, so that the larger minus the smaller is exact even across the whole range.
    return integers.to_numpy().astype(np.uint64), np.uint64(whole_steps(distance, steps))


def _last_within(numbers: NDArray[Any], distance: Any) -> Ints:
    """For each of the sorted numbers, the index of the last that is close to it.

    A binary search on the difference itself: `b ≤ a + distance` rounds differently at a tie.
    """
    last, end = np.arange(len(numbers)), len(numbers) - 1
    with np.errstate(invalid="ignore", over="ignore"), localcontext(prec=MAX_PREC):
        for bit in reversed(range(len(numbers).bit_length())):
            ahead = np.minimum(last + (1 << bit), end)
            last = np.where(numbers[ahead] - numbers <= distance, ahead, last)
    return last
