"""Where the titles end, and whether the first row after them is a header or an edge."""

import re
from collections import Counter
from typing import NamedTuple

from ...errors import InvalidRequest
from ..file import quoted
from ..options import ReadOptions
from .dialect import Row, is_number
from .names import is_all_vocabulary, is_plain_header, sounds_like_header

_MAX_TITLES = 30
_WORDS = re.compile(r"[^\W\d]+( [^\W\d]+)*")
_MISSING = {"", "na", "n/a", "nan", "null", "none", "inf", "infinity", "-"}


class Top(NamedTuple):
    titles: list[Row]
    header: Row | None
    body: list[Row]
    doubtful: bool = False
    """Whether nothing showed for certain what the first row is."""


def split_top(rows: list[Row], options: ReadOptions) -> Top:
    at = None if options.header is False else _named_header(rows, options)
    if at is not None:
        return Top(rows[:at], rows[at], rows[at + 1 :])
    at = _count_titles(rows)
    titles, table = rows[:at], rows[at:]
    if not table:
        return Top([], None, rows)
    verdict = options.header if options.header is not None else _is_header(table[0], table[1:])
    if verdict:
        doubtful = options.header is None and not _is_surely_header(table[0], table[1:])
        return Top(titles, table[0], table[1:], doubtful)
    return Top(titles, None, table, doubtful=verdict is None)


def _named_header(rows: list[Row], options: ReadOptions) -> int | None:
    """The row that has the names that the caller gave, or ones like source and target."""
    given = (options.source_column, options.target_column)
    wanted = {name.strip().casefold() for name in given if name and not name.isdecimal()}
    for at, row in enumerate(rows[:_MAX_TITLES]):
        if wanted and wanted <= {cell.casefold() for cell in row.cells}:
            return at
        if not wanted and is_plain_header(row.cells) and not (at and _recurs(row, rows)):
            return at
    if wanted and rows:
        first = rows[min(_count_titles(rows), len(rows) - 1)]
        missing = wanted - {cell.casefold() for cell in first.cells} or wanted
        raise InvalidRequest(
            f"No header has {' and '.join(map(quoted, sorted(missing)))}: the table starts with "
            f"{first.line}. Give source_column and target_column as named there, or as numbers."
        )
    return None


def _count_titles(rows: list[Row]) -> int:
    """Titles have another shape than the table, and their words are not among its ids."""
    lower = rows[len(rows) // 2 :]
    widths = {len(row.cells) for row in lower}
    for at, row in enumerate(rows[:_MAX_TITLES]):
        below = rows[at + 1 :]
        if not below or max(widths) < 2:
            return at
        if sum(map(bool, row.cells)) < 2 or (row.cells[0] and not row.cells[1]):
            is_title = not _recurs(row, rows) or row.cells[0].isdecimal()
        elif len(row.cells) not in widths:
            is_title = len(below) > 1 and not _recurs(row, rows) and not _numbers_lead(row)
        else:
            # Of several rows of words above many of numbers, only the last can be the header.
            numbers = sum(map(_numbers_lead, below))
            is_title = not (_numbers_lead(row) or _numbers_lead(below[0]) or _recurs(row, rows))
            is_title = is_title and numbers >= 0.8 * len(below)
        if not is_title:
            return at
    return 0


def _is_header(first: Row, below: list[Row]) -> bool | None:
    """None where it could be either."""
    if not first.cells[0]:
        return len(first.cells) > 2
    if first.cells[:2] == ["0", "1"] and len(below) > 4:
        # What pandas writes above columns that have no names.
        return not any(is_number(cell) for row in below for cell in row.cells[:2])
    if any(map(is_number, first.cells[:2])) or _recurs(first, below):
        return False
    for column, cell in enumerate(first.cells[:200]):
        cells = [row.cells[column] for row in below if column < len(row.cells)]
        if cells and sum(map(_is_quantity, cells)) >= 0.8 * len(cells):
            if _is_quantity(cell):
                return False
            if cell.lower() not in _MISSING:
                return True
    patterns = {_pattern(cell) for row in below for cell in row.cells[:2]}
    if any(_pattern(cell) in patterns for cell in first.cells[:2]):
        return False
    if sounds_like_header(first.cells):
        # Ids such as user-3f9a sound so too, but then in every row.
        return not any(sounds_like_header(row.cells) for row in below)
    return True if _stands_apart(first, below) else None


def _is_surely_header(first: Row, below: list[Row]) -> bool:
    ends = first.cells[:2]
    if not all(ends):
        return True
    over_numbers = bool(below) and all(map(_numbers_lead, below))
    return sounds_like_header(first.cells) and (over_numbers or all(map(is_all_vocabulary, ends)))


def _stands_apart(first: Row, below: list[Row]) -> bool:
    """Whether a row of plain words is spelled unlike the rest, or alone in touching no other."""
    if len(below) < 5 or not all(_WORDS.fullmatch(cell) for cell in first.cells):
        return False
    rows = [row.cells for row in below if len(row.cells) >= len(first.cells)]
    for column, cell in enumerate(first.cells[:200]):
        if rows and _spelling(cell) not in {_spelling(cells[column]) for cells in rows}:
            return True
    mentions = Counter(cell for cells in rows for cell in cells[:2])
    touching = sum(mentions[cells[0]] + mentions[cells[1]] > 2 for cells in rows)
    return touching >= max(20, 0.95 * len(rows))


def _spelling(cell: str) -> tuple[bool, ...]:
    return cell.islower(), cell.isupper(), _WORDS.fullmatch(cell) is not None


def _recurs(row: Row, rows: list[Row]) -> bool:
    """Whether a word at the start of this row is an id in another."""
    ids = {cell for other in rows if other.cells != row.cells for cell in other.cells[:2]}
    return any(cell in ids and not is_number(cell) for cell in row.cells[:3] if cell)


def _numbers_lead(row: Row) -> bool:
    return len(row.cells) > 1 and all(map(is_number, row.cells[:2]))


def _is_quantity(cell: str) -> bool:
    """A number, a date or a time."""
    return is_number(cell) or re.fullmatch(r"\d[\d/:.,+TZ\s-]*", cell) is not None


def _pattern(cell: str) -> str:
    """What node1 has in common with node27."""
    return re.sub(r"\d+", "0", cell)
