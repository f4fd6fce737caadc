"""Any column of SQLite may hold any type, so columns are judged by what they hold."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime, timedelta

from ..rows.columns import Kind
from .database import Database, SqlColumn, quote

_EXACT = "{} COLLATE BINARY"
_FILLED = "nullif({}, '')"  # a gap, as `.import` leaves it among numbers and dates
_BY_CONTENT: dict[str, Kind] = {
    "integer": "integer",
    "real": "float",
    "integer and real": "float",
    "text": "text",
}
_BY_DECLARATION: dict[str, Kind] = {
    "int": "integer",
    **dict.fromkeys(["real", "floa", "doub", "num", "dec"], "float"),
    **dict.fromkeys(["date", "time"], "time"),
    **dict.fromkeys(["char", "text", "uuid"], "text"),
}
_NUMBERS: dict[Kind, str] = {"integer": "integer", "float": "real"}
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def as_declared(name: str, declared: str) -> SqlColumn:
    kinds = (kind for part, kind in _BY_DECLARATION.items() if part in declared.lower())
    return _column(name, next(kinds, "other"), declared.lower() or "any")


async def as_held(database: Database, table: str, names: Sequence[str]) -> list[SqlColumn]:
    if not names:
        return []
    each_type = (
        "group_concat(DISTINCT CASE {0} COLLATE BINARY WHEN '' THEN '' ELSE typeof({0}) END)"
    )
    cells = ", ".join(each_type.format(quote(name)) for name in names)
    [found] = await database.rows(f"SELECT {cells} FROM {table}")
    held = ({*("null" if types is None else types).split(",")} - {"null"} for types in found)
    return list(map(_holding, names, held))


async def as_measured(database: Database, table: str, column: SqlColumn) -> SqlColumn:
    """Text has a distance if all of it is times, or all of it numbers."""
    if column.kind not in ("text", "other"):
        return column
    cell = _FILLED.format(quote(column.name))
    if await _all(database, table, cell, f"microseconds({cell}) IS NOT NULL"):
        return replace(column, kind="time", exact="microseconds({})", indexable=False)
    # Beside a number, text is compared as one only if all of it reads as one.
    for kind, type in _NUMBERS.items():
        if await _all(database, table, cell, f"CAST({cell} AS {type}) = {cell}"):
            exact = f"CAST({_FILLED} AS {type})"
            return replace(column, kind=kind, family=kind, exact=exact)
    return replace(column, type=f"{column.type} that is not all numbers or all ISO dates and times")


async def as_id(database: Database, table: str, column: SqlColumn) -> SqlColumn | None:
    if column.kind == "time":  # text, which a rule measures
        return _column(column.name, "text", column.type)
    if column.type == "blob":
        return replace(column, kind="text", family="text", exact="nullif(lower(hex({})), '')")
    if column.type == "integer and text":
        return database.as_text(replace(column, exact=_FILLED))
    cell = column.of(None)  # a data frame turns integers into floats to hold a gap
    whole = f"{cell} = round({cell}) AND abs({cell}) <= {2**53}"
    if column.kind == "float" and await _all(database, table, cell, whole):
        exact = f"CAST({column.exact} AS integer)"
        return replace(column, kind="integer", family="integer", exact=exact)
    return None


def microseconds(text: object) -> int | None:
    """Of an ISO date or time; one without a zone is in UTC. SQLite's own stop at milliseconds."""
    with suppress(ValueError):
        if isinstance(text, str) and (text[4:5] == "-" or text[2:3] == ":"):
            moment = datetime.fromisoformat(text if text[4:5] == "-" else f"1970-01-01 {text}")
            return (moment.replace(tzinfo=moment.tzinfo or UTC) - _EPOCH) // timedelta.resolution
    return None


def _holding(name: str, types: set[str]) -> SqlColumn:
    """`types` has "" for the empty text."""
    has_gaps = "" in types and bool(types & {"integer", "real"}) and not types & {"text", "blob"}
    shown = " and ".join(sorted(types - {""} if has_gaps else {each or "text" for each in types}))
    column = _column(name, _BY_CONTENT.get(shown or "integer", "other"), shown or "NULL")
    return replace(column, exact=_FILLED) if has_gaps else column


def _column(name: str, kind: Kind, shown: str) -> SqlColumn:
    return SqlColumn(name, kind, shown, kind, exact=_EXACT if kind in ("text", "other") else "{}")


async def _all(database: Database, table: str, cell: str, test: str) -> bool:
    failing = f"SELECT 1 FROM {table} WHERE {cell} IS NOT NULL AND NOT ({test}) LIMIT 1"
    return not await database.rows(failing)
