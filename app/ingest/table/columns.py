"""Which two columns are the edge, and whether the table is a list of edges at all."""

import re

from app.errors import InvalidRequest
from app.ingest.file import GraphFile, quoted
from app.ingest.table.dialect import Row, is_number, starts_with_integers
from app.ingest.table.names import end_columns, is_attribute, words

NAME_THE_COLUMNS = "name the edge's ends with source_column and target_column (names, or 1, 2, …)"

_ARROWS = {"-", "--", "->", "-->", "<-", "<->", "=>", "→"}
_LIST_OF_NUMBERS = re.compile(r"\[.*\]|\d+([ ,;|]+\d+)+")
_DATE = re.compile(r"\d{4}-\d\d-\d\d.*|\d\d?[/.]\d\d?[/.]\d{4}.*")


def choose_columns(file: GraphFile, header: Row | None, body: list[Row]) -> tuple[int, int]:
    source, target = file.options.source_column, file.options.target_column
    if source or target:
        if not (source and target):
            raise InvalidRequest("Give both source_column and target_column, or neither.")
        columns = _column(source, header), _column(target, header)
        if columns[0] == columns[1]:
            raise InvalidRequest("source_column and target_column are one column. Name two.")
        return columns
    if header and (named := _by_name(file, header, body)):
        return named
    rows = [row for row in body if len(row.cells) > 1]
    if rows and all(len(row.cells) > 2 and row.cells[1] in _ARROWS for row in rows[:5]):
        return (0, 2) if len({len(row.cells) for row in rows}) == 1 else _refuse_lists(rows[0])
    if rows:
        _check_no_matrix(header, rows)
        _check_no_lists(file, body)
        _check_ends_are_whole(rows)
    if header:
        return _by_elimination(file, header)
    if len(rows) > 1:
        _check_third_column(file, rows)
    return 0, 1


def _column(wanted: str, header: Row | None) -> int:
    names = header.cells if header else []
    for candidates in (names, [name.casefold() for name in names]):
        for spelling in (wanted.strip(), wanted.strip().casefold()):
            if spelling in candidates and not wanted.isdecimal():
                return candidates.index(spelling)
    if not re.fullmatch(r"[1-9][0-9]{0,5}", wanted):
        raise InvalidRequest(
            f"There is no column {quoted(wanted)}. Give a name from the header, or a number from 1."
        )
    return int(wanted) - 1


def _by_name(file: GraphFile, header: Row, body: list[Row]) -> tuple[int, int] | None:
    columns = end_columns(header.cells)
    if columns is None or sorted(columns) == [0, 1]:
        return columns
    # "From" and "to" may be dates.
    if any(_DATE.fullmatch(cell) for row in body[:1] for cell in row.cells[columns[0] :][:1]):
        return None
    if "source" not in words(header.cells[columns[0]]):
        _warn_of_choice(file, header, columns)
    return columns


def _by_elimination(file: GraphFile, header: Row) -> tuple[int, int]:
    names = [name.lower() for name in header.cells]
    left = [column for column, name in enumerate(names) if not is_attribute(name)]
    if names[:2] == ["id", "label"] or (len(left) > 2 and names[0] in ("id", "edge", "edge_id")):
        raise header.line.error(
            f"does not say which columns are an edge. If this file lists edges, {NAME_THE_COLUMNS}."
        )
    columns = (left[0], left[1]) if len(left) > 1 else (0, 1)
    if len(names) > 2 and left != [0, 1]:
        _warn_of_choice(file, header, columns)
    return columns


def _warn_of_choice(file: GraphFile, header: Row, columns: tuple[int, int]) -> None:
    chosen = " and ".join(quoted(header.cells[column]) for column in columns)
    file.warn(f"The columns {chosen} were read as the edges. For others, {NAME_THE_COLUMNS}.")


def _check_no_matrix(header: Row | None, rows: list[Row]) -> None:
    table = [row.cells for row in rows]
    labelled = header is not None and len(table) > 1
    if header and [cells[0] for cells in table[:3]] != header.cells[-len(table[0]) + 1 :][:3]:
        labelled = False
    if not labelled:
        if len(table) < 3 or any(len(cells) != len(table[0]) for cells in table):
            return
        if len(table[0]) < 3 or not all(is_number(cell) for cell in table[0][:100]):
            return
        zeros = [[not cell.strip("0.,e+") for cell in cells[:100]] for cells in table[:100]]
        square = len(table) == len(table[0])
        hollow = square and all(row[at] for at, row in enumerate(zeros))
        symmetric = square and table == [list(column) for column in zip(*table, strict=True)]
        binary = len(table[0]) > 3 and {cell for cells in table for cell in cells} <= {"0", "1"}
        if not (hollow or symmetric or binary or len(table) == len(table[0]) > 20):
            return
    raise rows[0].line.error(
        "looks like a row of an adjacency matrix. Save the graph as a list of edges or in Matrix "
        f"Market form; if it is a list of edges, {NAME_THE_COLUMNS}."
    )


def _check_no_lists(file: GraphFile, body: list[Row]) -> None:
    """A vertex with all its neighbours on one line would lose all but the first."""
    if all(re.match(r"\S+:$|\d+:\s", row.cells[0]) for row in body):
        _refuse_lists(body[0])
    if all(row.cells[0].isdecimal() for row in body):
        for row in body:
            if len(row.cells) > 1 and _LIST_OF_NUMBERS.fullmatch(row.cells[1]):
                _refuse_lists(row)
    numbers = [row for row in body if all(map(str.isdecimal, row.cells))]
    if len(numbers) < len(body) or len(body) < 2:
        return
    widths = {len(row.cells) for row in body}
    each_vertex_once = len({row.cells[0] for row in body}) == len(body)
    widest = max(body, key=lambda row: len(row.cells))
    if len(widths) > 1 and max(widths) > 2 and (each_vertex_once or max(widths) > 4):
        _refuse_lists(widest)
    if each_vertex_once and len(body) > 20 and min(widths) > 2:
        file.warn(
            f"{widest.line} was read as one edge with attributes, though no id repeats in the "
            "first column. For a vertex and its neighbours, say format=adjacency_list; for a "
            f"column of row numbers, {NAME_THE_COLUMNS}."
        )


def _refuse_lists(row: Row) -> tuple[int, int]:
    raise row.line.error(
        "may be a vertex with several neighbours. If so, say format=adjacency_list, or "
        f"format=metis if the first line holds counts. If it is one edge, {NAME_THE_COLUMNS}."
    )


def _check_ends_are_whole(rows: list[Row]) -> None:
    """`(1, 2)` would give the ids "(1" and "2)"."""
    if all(re.fullmatch(r"[(\[{][^)\]}]*", row.cells[0]) for row in rows):
        raise rows[0].line.error(
            "has a bracket that closes in another cell. Remove the brackets around each edge, or "
            "put ids that have brackets in quotes."
        )


def _check_third_column(file: GraphFile, rows: list[Row]) -> None:
    """With no header, a third column must look like an attribute, and the first two like ids."""
    if any(len(row.cells) < 3 for row in rows):
        return
    first, second, third = ({row.cells[column] for row in rows} for column in range(3))
    named = not any(map(is_number, third))
    # As in `e 1 2`, `alice knows bob` and `New York Boston`.
    keyword = any(
        len(constant) == 1
        and not any(map(is_number, constant))
        and len(rows) > 2
        and all(starts_with_integers([row.cells[1 - at], row.cells[2]]) for row in rows)
        for at, constant in enumerate((first, second))
    )
    if keyword or (named and third & (first | second)) or all(map(_DATE.fullmatch, first)):
        raise rows[0].line.error(
            "has more than two cells, and the first two do not seem to be the edge. Put names "
            f"that have spaces in quotes, set delimiter, or {NAME_THE_COLUMNS}."
        )
    if named and not any(map(is_number, first)) and not rows[0].cells[2].startswith(("{", "#")):
        file.warn(
            f"{rows[0].line} was read as an edge from {quoted(rows[0].cells[0])} to "
            f"{quoted(rows[0].cells[1])}. If that is wrong, quote the names or {NAME_THE_COLUMNS}."
        )
