"""Tables that could pass for an edge list, and whose first two columns would be a wrong graph."""

import re

from ...errors import InvalidGraph
from ..file import GraphFile, quoted
from .dialect import DATE, Row, is_number

NAME_THE_COLUMNS = "name the edge's ends with source_column and target_column (names, or 1, 2, …)"

_LIST_OF_NUMBERS = re.compile(r"\[.*\]|\d+([ ,;|]+\d+)+")
_ZERO = re.compile(r"0[0.,e+]*")


def check_no_matrix(header: Row | None, rows: list[Row]) -> None:
    table = [row.cells for row in rows]
    row_names = [cells[0] for cells in table[:3]]
    column_names = header.cells[1 - len(table[0]) :] if header else []
    if (len(table) > 1 and row_names == column_names[:3]) or _is_bare_matrix(table):
        raise rows[0].line.error(
            "looks like a row of an adjacency matrix. Save the graph as a list of edges or in "
            f"Matrix Market form; if it is a list of edges, {NAME_THE_COLUMNS}."
        )


def _is_bare_matrix(table: list[list[str]]) -> bool:
    width = len(table[0])
    if min(width, len(table)) < 3 or any(len(cells) != width for cells in table):
        return False
    if not all(map(is_number, table[0])):
        return False
    if len(table) != width:
        # Only the top of a large matrix is here. No list of edges has so many ids that are 0.
        zeros = sum(bool(_ZERO.fullmatch(cell)) for cells in table for cell in cells[:2])
        return width > max(len(table), 20) and (zeros > len(table) or width > 200)
    hollow = all(_ZERO.fullmatch(cells[at]) for at, cells in enumerate(table))
    symmetric = table == [list(column) for column in zip(*table, strict=True)]
    return hollow or (symmetric and width > 3) or width > 8


def check_no_lists(file: GraphFile, body: list[Row]) -> None:
    """A vertex with all its neighbours on one line would lose all but the first."""
    if all(re.match(r"\S+:$|\d+:\s", row.cells[0]) for row in body):
        raise lists_error(body[0])
    if all(row.cells[0].isdecimal() for row in body):
        for row in body:
            if len(row.cells) > 1 and _LIST_OF_NUMBERS.fullmatch(row.cells[1]):
                raise lists_error(row)
    numbers = [row for row in body if all(map(str.isdecimal, row.cells))]
    if len(numbers) < len(body):
        return
    widths = {len(row.cells) for row in body}
    each_vertex_once = len({row.cells[0] for row in body}) == len(body)
    widest = max(body, key=lambda row: len(row.cells))
    ragged = len(widths) > 1 and max(widths) > (2 if each_vertex_once else 4)
    if ragged or (len(body) == 1 and max(widths) > 4):
        raise lists_error(widest)
    if each_vertex_once and len(body) > 20 and min(widths) > 2:
        file.warn(
            f"{widest.line} was read as one edge with attributes, though no id repeats in the "
            "first column. For a vertex and its neighbours, say format=adjacency_list; for a "
            f"column of row numbers, {NAME_THE_COLUMNS}."
        )


def lists_error(row: Row) -> InvalidGraph:
    return row.line.error(
        "may be a vertex with several neighbours. If so, say format=adjacency_list, or "
        f"format=metis if the first line holds counts. If it is one edge, {NAME_THE_COLUMNS}."
    )


def check_ends_are_whole(rows: list[Row]) -> None:
    """`(1, 2)` would give the ids "(1" and "2)"."""
    if all(re.fullmatch(r"[(\[{][^)\]}]*", row.cells[0]) for row in rows):
        raise rows[0].line.error(
            "has a bracket that closes in another cell. Remove the brackets around each edge, or "
            "put ids that have brackets in quotes."
        )


def check_third_column(file: GraphFile, rows: list[Row]) -> None:
    """With no header, a third column must look like an attribute, and the first two like ids."""
    wide = [row for row in rows if row.cells[2:] and not row.cells[2].startswith(("{", "#", "%"))]
    if not wide:
        return
    first, second = ({row.cells[column] for row in rows} for column in (0, 1))
    third = {row.cells[2] for row in wide}
    in_words = not any(map(is_number, third))
    if (
        (in_words and not third.isdisjoint(first | second))  # alice knows bob; New York Boston
        or (len(wide) > 2 and _is_keyword(first, second | third))  # e 1 2
        or (len(wide) > 2 and _is_keyword(second, first | third))  # 1 pp 2
        or _is_measure(first, second, third)
    ):
        raise wide[0].line.error(
            "has more than two cells, and the first two do not seem to be the edge. Put names "
            f"that have spaces in quotes, set delimiter, or {NAME_THE_COLUMNS}; for a vertex and "
            "its neighbours, say format=adjacency_list."
        )
    if in_words and not any(map(is_number, first)):
        tail, head = map(quoted, wide[0].cells[:2])
        file.warn(
            f"{wide[0].line} was read as an edge from {tail} to {head}. If that is wrong, quote "
            f"the names or {NAME_THE_COLUMNS}."
        )


def _is_keyword(column: set[str], others: set[str]) -> bool:
    return len(column) == 1 and not is_number(*column) and all(map(str.isdecimal, others))


def _is_measure(first: set[str], second: set[str], third: set[str]) -> bool:
    """Whether rows start with a date, a weight, or a time in seconds that is far above the ids."""
    if all(map(DATE.fullmatch, first)):
        return True
    if not all(map(str.isdecimal, second | third)) or not all(map(is_number, first)):
        return False
    if any("." in cell for cell in first):
        return True
    return len(second & third) >= 10 and min(map(len, first)) > max(map(len, second | third))
