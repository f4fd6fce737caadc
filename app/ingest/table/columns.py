"""Which two columns are the edge."""

import re

from ...errors import InvalidRequest
from ..file import GraphFile, quoted
from .dialect import DATE, Row, starts_with_integers
from .lookalikes import (
    NAME_THE_COLUMNS,
    check_ends_are_whole,
    check_no_lists,
    check_no_matrix,
    check_third_column,
    lists_error,
)
from .names import end_columns, is_attribute, names_two_kinds, words

_ARROWS = {"-", "--", "->", "-->", "<-", "<->", "=>", "→"}
_MEASURE = re.compile(rf"-?\d++[.,]0*+[1-9]\d*|{DATE.pattern}")


def choose_columns(file: GraphFile, header: Row | None, body: list[Row]) -> tuple[int, int]:
    source, target = file.options.source_column, file.options.target_column
    if source or target:
        if not (source and target):
            raise InvalidRequest("Give both source_column and target_column, or neither.")
        columns = _column(source, header), _column(target, header)
        if columns[0] == columns[1]:
            raise InvalidRequest("source_column and target_column are one column. Name two.")
        return columns
    rows = [row for row in body if len(row.cells) > 1]
    if rows:
        check_no_matrix(header, rows)
    if header and (named := _by_name(file, header, body)):
        return named
    if rows and all(len(row.cells) > 2 and row.cells[1] in _ARROWS for row in rows[:5]):
        if len({len(row.cells) for row in rows}) > 1:
            raise lists_error(rows[0])
        return 0, 2
    if rows:
        check_no_lists(file, body)
        check_ends_are_whole(rows)
    if header:
        return _by_elimination(file, header, rows)
    if len(rows) > 1:
        check_third_column(file, rows)
    return 0, 1


def _column(wanted: str, header: Row | None) -> int:
    if re.fullmatch(r"[1-9][0-9]{0,5}", wanted):
        return int(wanted) - 1
    names = header.cells if header else []
    matches = [at for at, name in enumerate(names) if name.casefold() == wanted.strip().casefold()]
    if not matches:
        raise InvalidRequest(
            f"There is no column {quoted(wanted)}. Give a name from the header, or a number from 1."
        )
    return min(matches, key=lambda at: names[at] != wanted)


def _by_name(file: GraphFile, header: Row, body: list[Row]) -> tuple[int, int] | None:
    if not (pairs := end_columns(header.cells)):
        return None
    # Of `from_bank` and `from_account`, the one with more distinct values names the vertices.
    columns = max(pairs, key=lambda pair: _distinct_values(body, pair))
    if len(pairs) == 1 and sorted(columns) == [0, 1]:
        return columns
    # "From" and "to" may be dates.
    if any(DATE.fullmatch(cell) for row in body[:1] for cell in row.cells[columns[0] :][:1]):
        return None
    passed_over = [name for name in header.cells[: min(columns)] if not is_attribute(name)]
    if len(pairs) > 1 or (passed_over and "source" not in words(header.cells[columns[0]])):
        _warn_of_choice(file, header, columns)
    return columns


def _distinct_values(rows: list[Row], columns: tuple[int, int]) -> int:
    return len({row.cells[at] for row in rows for at in columns if at < len(row.cells)})


def _by_elimination(file: GraphFile, header: Row, rows: list[Row]) -> tuple[int, int]:
    names = [name.lower() for name in header.cells]
    measures = {
        at for row in rows[:20] for at, cell in enumerate(row.cells) if _MEASURE.fullmatch(cell)
    }
    left = [
        at for at, name in enumerate(header.cells) if not (is_attribute(name) or at in measures)
    ]
    if names[:2] == ["id", "label"] or (len(left) > 2 and names[0] in ("id", "edge", "edge_id")):
        raise header.line.error(
            f"does not say which columns are an edge. If this file lists edges, {NAME_THE_COLUMNS}."
        )
    columns = (left[0], left[1]) if len(left) > 1 else (0, 1)
    if len(names) > 2 and (len(left) > 2 or columns != (0, 1)):
        _warn_of_choice(file, header, columns)
    ends = [header.cells[at] for at in columns if at < len(names)]
    if names_two_kinds(ends) and all(starts_with_integers(row.cells) for row in rows):
        file.warn(
            f"The same number under {' and '.join(map(quoted, ends))} is one vertex. If the two "
            "columns number different things, put a letter before the ids of one."
        )
    return columns


def _warn_of_choice(file: GraphFile, header: Row, columns: tuple[int, int]) -> None:
    chosen = " and ".join(quoted(header.cells[column]) for column in columns)
    file.warn(f"The columns {chosen} were read as the edges. For others, {NAME_THE_COLUMNS}.")
