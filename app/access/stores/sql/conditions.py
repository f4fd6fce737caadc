"""A rule in SQL: when the rows `a` and `b` conflict.

Each test is the same with `a` and `b` swapped, and false for NULL and NaN. Where the exact test
would hide `b` from an index, a wider range stands beside it.
"""

import math
from collections.abc import Mapping
from decimal import Decimal

from ..rows.rule import Rule, whole_steps
from .database import SqlColumn, Values

_LEAST, _MOST = -(2**63), 2**63 - 1
_WIDER = 1 + 2**-50  # more than a difference can lose by rounding
_DATES = ("date", "timestamp", "timestamptz")
_LONGEST_RANGE = 10**10  # seconds; a longer one could leave the calendar


def conflict(rule: Rule, columns: Mapping[str, SqlColumn], values: Values) -> str:
    alike = [_compared(columns[name], "=", values) for name in rule.same]
    alike += [_within(columns[name], most, values) for name, most in rule.within.items()]
    apart = [_compared(columns[name], "<>", values) for name in rule.differ]
    apart += [_beyond(columns[name], most, values) for name, most in rule.differ_by.items()]
    return " AND ".join([*alike, f"({' OR '.join(apart)})"] if apart else alike)


def _compared(column: SqlColumn, operator: str, values: Values) -> str:
    a, b = column.of("a"), column.of("b")
    if values.database.is_server and column.kind in ("float", "decimal"):
        return f"({b} {operator} {a} AND {a} <> 'NaN' AND {b} <> 'NaN')"  # NaN = NaN there
    return f"{b} {operator} {a}"


def _within(column: SqlColumn, distance: float, values: Values) -> str:
    if _is_counted(column, values):
        return f"{column.of('b')} BETWEEN {_integer_range(column, distance, values)}"
    difference, most = _difference(column, distance, values)
    exact, a = f"{difference} <= {most}", column.of("a")
    if column.kind == "float":
        reach = values.bind(math.nextafter(distance * _WIDER, math.inf), "float8")
    elif column.kind == "decimal":
        reach = most
    elif column.family in _DATES and distance < _LONGEST_RANGE:
        reach = f"make_interval(secs => {values.bind(distance + 1, 'float8')})"
    else:
        return exact
    return f"{column.of('b')} BETWEEN {a} - {reach} AND {a} + {reach} AND {exact}"


def _beyond(column: SqlColumn, distance: float, values: Values) -> str:
    if _is_counted(column, values):
        return f"{column.of('b')} NOT BETWEEN {_integer_range(column, distance, values)}"
    difference, most = _difference(column, distance, values)
    if values.database.is_server:
        return f"nullif({difference}, 'NaN') > {most}"  # NaN is the largest number there
    return f"{difference} > {most}"


def _is_counted(column: SqlColumn, values: Values) -> bool:
    """Whether the values are integers, as SQLite's times are once they are microseconds."""
    return column.kind == "integer" or (column.kind == "time" and not values.database.is_server)


def _integer_range(column: SqlColumn, distance: float, values: Values) -> str:
    """`a - reach AND a + reach`, cut off where 64 bits end."""
    steps, a = whole_steps(distance, 10**6 if column.kind == "time" else 1), column.of("a")
    reach, low, high = (values.bind(n, "int8") for n in (steps, _LEAST + steps, _MOST - steps))
    return (
        f"CASE WHEN {a} < {low} THEN {low} ELSE {a} END - {reach} AND "
        f"CASE WHEN {a} > {high} THEN {high} ELSE {a} END + {reach}"
    )


def _difference(column: SqlColumn, distance: float, values: Values) -> tuple[str, str]:
    """|a − b| and the distance, in floating point for floats and exactly for all else."""
    a, b = column.of("a"), column.of("b")
    if column.kind == "float":
        return f"abs(CAST({a} AS double precision) - {b})", values.bind(distance, "float8")
    if column.kind == "time":
        a, b = f"extract(epoch FROM {a})", f"extract(epoch FROM {b})"
    return f"abs({a} - {b})", values.bind(Decimal(repr(distance)), "numeric")
