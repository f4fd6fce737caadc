"""Numbers and dates as spreadsheets show them, for the columns whose distances a rule asks for."""

import re
from contextlib import suppress
from datetime import datetime

import pyarrow as pa
import pyarrow.compute as pc

from ..errors import InvalidGraph
from .context import Context
from .options import quoted

_ISO = (pa.date32(), *(pa.timestamp(unit, zone) for unit in ("us", "ns") for zone in (None, "UTC")))
_UNITS = "$€£¥₹%"
_PADDING = f"[{_UNITS}\\s\u00a0\u202f'\u2019]"  # the last four group digits
_NEGATIVE = r"^\((.*)\)$|^\x{2212}(.*)"
_NUMBER = r"^[-+]?(\d*|[1-9]\d{{0,2}}(\{group}\d{{3}})+)(\{point}\d*)?([eE][-+]?\d+)?$"
_MARKS = {".": ",", ",": "."}
"""Each decimal mark, and the one that groups thousands beside it."""
_CLOCK = r"(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d{1,6}))?)? ?([AaPp][Mm])?"
_TIME = re.compile(_CLOCK)
_DATE = re.compile(rf"(\d{{4}}|\d\d?)([-/.])(\d\d?)\2(\d{{4}}|\d\d?)(?:,? {_CLOCK})?")
_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_MONTH = f"({'|'.join(_MONTHS)})[a-z]*"
_NAMED = re.compile(rf"(?i)^(?:(\d\d?)[- ]{_MONTH}|{_MONTH} (\d\d?)),?[- ](\d{{4}}|\d\d)\b")
_FIRST_YEAR = 1930  # of those with two digits, as in Excel


def measured(context: Context, name: str, cells: pa.ChunkedArray) -> pa.ChunkedArray | None:
    """Text, whose gaps are nulls, as numbers or times. None if it is not meant as either."""
    cells = pc.utf8_trim_whitespace(cells)
    distinct = pc.unique(cells).drop_null()
    for read in (_numbers, _iso_times, _local_times):
        if (values := read(context, name, distinct)) is not None:
            return values.take(pc.index_in(cells, distinct))
    fits = pc.match_substring_regex(cells, rf"^(\d|{_PADDING}|[-+.,:/TZ])*\d({_PADDING}|Z)*$")
    if not pc.any(fits).as_py():
        return None
    row = pc.index(fits, False).as_py()
    fault = f"row {row + 1:,} holds {quoted(cells[row].as_py())}" if row >= 0 else "it mixes forms"
    raise InvalidGraph(
        f"A distance needs column {name!r} to be all numbers or all dates, and {fault}. Write "
        "them as 1234.5 or 2024-12-31, and leave a cell without a value empty."
    )


def _numbers(context: Context, name: str, cells: pa.Array) -> pa.Array | None:
    if sum(bool(pc.any(pc.match_substring(cells, unit)).as_py()) for unit in _UNITS) > 1:
        return None
    cells = pc.replace_substring_regex(cells, _PADDING, "")
    cells = pc.replace_substring_regex(cells, _NEGATIVE, r"-\1\2")
    points = [
        point
        for point, group in _MARKS.items()
        if pc.all(pc.match_substring_regex(cells, _NUMBER.format(group=group, point=point))).as_py()
    ]
    if points:
        point = points[0] if len(points) == 1 else _likelier_point(context, name, cells)
        cells = pc.replace_substring(pc.replace_substring(cells, _MARKS[point], ""), point, ".")
    for kind in (pa.int64(), pa.float64()):  # which also takes inf
        with suppress(pa.ArrowInvalid):
            return cells.cast(kind)
    return None


def _likelier_point(context: Context, name: str, cells: pa.Array) -> str:
    """Where every mark is followed by three digits, as in 1,234, and so could be either kind."""
    delimiter = context.reading.delimiter
    marked = cells.filter(pc.match_substring_regex(cells, "[.,]"))
    if not len(marked) or delimiter == "comma":
        return "."
    example = marked[0].as_py()
    point = "," if "," in example else "."
    if (point == ",") != (delimiter == "semicolon"):
        context.warn(
            f"In column {name!r}, {quoted(example)} was read as a fraction. If the mark groups "
            "thousands, save the numbers without it."
        )
    return point


def _iso_times(context: Context, name: str, cells: pa.Array) -> pa.Array | None:
    for kind in _ISO:
        with suppress(pa.ArrowInvalid):
            return cells.cast(kind)
    return None


def _local_times(context: Context, name: str, cells: pa.Array) -> pa.Array | None:
    written = [_NAMED.sub(_year_first, cell) for cell in cells.to_pylist()]
    readings = []
    for day_first in (True, False):
        with suppress(ValueError):
            readings.append([_moment(cell, day_first) for cell in written])
    if not readings or len({bool(_TIME.fullmatch(cell)) for cell in written}) > 1:
        return None
    for cell, one, other in zip(written, readings[0], readings[-1], strict=True):
        if one != other:
            raise InvalidGraph(
                f"In column {name!r}, {quoted(cell)} may have its day or its month first, and no "
                "other row tells which. Save the dates as 2024-12-31."
            )
    return pa.array(readings[0], pa.timestamp("us"))


def _year_first(named: re.Match[str]) -> str:
    """15-Jan-24 or January 15, 2024 as 2024-1-15."""
    month = _MONTHS.index((named[2] or named[3]).lower()) + 1
    return f"{_year(named[5])}-{month}-{named[1] or named[4]}"


def _year(digits: str) -> str:
    return digits if len(digits) == 4 else str(_FIRST_YEAR + (int(digits) - _FIRST_YEAR) % 100)


def _moment(cell: str, day_first: bool) -> datetime:
    if not (found := _DATE.fullmatch(f"1970-1-1 {cell}" if _TIME.fullmatch(cell) else cell)):
        raise ValueError(cell)
    first, mark, second, third, hour, minute, seconds, fraction, half = found.groups("0")
    if len(first) == 4:
        year, month, day = first, second, third
    else:
        day, month = (first, second) if day_first or mark == "." else (second, first)
        year = _year(third)
    hours = int(hour) if half == "0" else int(hour) % 12 + 12 * (half.lower() == "pm")
    clock = hours, int(minute), int(seconds), int(fraction.ljust(6, "0"))
    return datetime(int(year), int(month), int(day), *clock)
