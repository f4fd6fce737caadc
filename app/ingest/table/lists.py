"""Tables that list each vertex's neighbours, and the edge index, whose two rows are the ends."""

import re
from collections.abc import Iterable
from itertools import islice

from ...errors import InvalidGraph
from ..arrow import texts
from ..edges.ends import Ends
from ..edges.mend import mend
from ..edges.named import ColumnEdges, NamedEdges
from .cells import Pair, Row, Top, is_count, is_number, trimmed
from .names import NAME_THE_COLUMNS, is_plain_header
from .table import Table

_BRACKETED = re.compile(r"(?s)\[.*\]|\{[^:]*\}|set\(\)")
_NUMBERS = re.compile(r"\d+([ ,;|]+\d+)+")
_ONE_NUMBER = re.compile(r"\d{1,3}([ ,]\d{3})*|\d+,0")
"""With thousands apart, or with a decimal comma."""
_ITEM = re.compile(r"""'((?:[^'\\]|\\.)*+)'|"((?:[^"\\]|\\.)*+)"|([^\s,;|'"][^,;|]*+)""")
_NUMPY_SCALAR = re.compile(r"np\.\w{1,9}\(([^()]*)\)")
_SMALL_WHOLE = re.compile(r"\d{1,8}(\.0+)?|\d\.\d*0{9}e\+0\d")
"""An id, as NumPy may write it, and no time."""
_CUT_WIDTH = 1000
"""The top of a table may have only the start of a longer row."""
_SURELY_AN_INDEX = 6
"""Columns from which on two rows are no two edges with attributes."""


def list_column(top: Top, pair: Pair | None) -> Pair | None:
    """A column of vertices, and one whose cells each list several: `[2, 3]`, or `2;3`."""
    first = int(bool(top.header and not top.header[0] and top.header[2]))
    named = pair and top.header and is_plain_header(top.header.cells)
    pair, rows = pair or (first, first + 1), top.body[top.doubtful :]
    vertices, cells = {row[pair[0]] for row in rows}, [row[pair[1]] for row in rows]
    if all(v.startswith("[") for v in vertices) and all(c[:1] not in "[" for c in cells):
        pair, vertices, cells = (pair[1], pair[0]), set(cells), list(vertices)
    if not any(cells) or any(_BRACKETED.fullmatch(vertex) for vertex in vertices):
        return None
    if all(_BRACKETED.fullmatch(cell) for cell in cells if cell):
        return pair
    spaced = _are_spaced(cells)
    several = {cell: items for cell in cells if len(items := _items(cell, spaced)) > 1}
    numbered = all(map(str.isdecimal, vertices)) and any(map(_NUMBERS.fullmatch, cells))
    repeated = len(vertices) < len(rows) and not numbered
    if repeated or not several or not vertices.isdisjoint(several):
        return None
    if named and (len(rows) < 4 or len(several) < 2):
        return None
    # "Lee, Al" is one name, unless Lee and Al are vertices too.
    known = sum(item in vertices for items in several.values() for item in items)
    if numbered and all(map(_ONE_NUMBER.fullmatch, cells)):
        return None
    if numbered and (
        more := next((row for row in rows if _NUMBERS.fullmatch(row[max(pair) + 1])), None)
    ):
        raise more.line.error("has several lists, perhaps of weights. Save one edge to a row.")
    return pair if numbered or 2 * known >= sum(map(len, several.values())) else None


def read_list_cells(table: Table, top: Top, columns: Pair) -> Ends:
    spaced = _are_spaced([row[columns[1]] for row in top.body])
    header = top.doubtful and not any(top.body[0][0] in row.line.text for row in top.body[1:])
    header = (
        header
        and not _BRACKETED.fullmatch(top.body[0][1])
        and not _items(top.body[0][1], spaced)[1:]
    )
    rows = (Row(top.body[0].line, cells) for cells in table.rows(top.body[header].line.number))
    table.context.reading.header = bool(top.header or header)
    table.context.note(f"column {columns[1] + 1} lists the neighbours of column {columns[0] + 1}")
    return _read(table, ((row[columns[0]], _items(row[columns[1]], spaced)) for row in rows))


def _are_spaced(cells: list[str]) -> bool:
    """Whether spaces separate the items of these lists, rather than the words of a name."""
    return not any(re.search(r"[,;|'\"]", cell) for cell in cells)


def _items(cell: str, spaced: bool) -> list[str]:
    cell = _NUMPY_SCALAR.sub(r"\1", cell)
    if _BRACKETED.fullmatch(cell):
        cell = "" if cell == "set()" else cell[1:-1]
    if spaced and _are_spaced([cell]):
        return cell.split()
    found = (single or double or bare.strip() for single, double, bare in _ITEM.findall(cell))
    return [re.sub(r"\\(['\"\\])", r"\1", item) for item in found]


def are_lists(table: Table, top: Top) -> bool:
    """Whether each row is a vertex's neighbours. Lists that agree with each other show it."""
    rows = top.body
    widths = {len(row.cells) for row in rows}
    if not rows or (max(widths) < 3 and not (table.is_array and min(widths) < 2)):
        return False
    if table.is_array and _first_position(rows) is not None:
        return True
    lists = {row[0]: row.cells[1:] for row in rows}
    once = len(lists) == len(rows)
    if once and (len(rows) > 3 or len(widths) > 1) and _agree(lists):
        return True
    widest = max(rows, key=lambda row: len(row.cells))
    if (
        table.is_array
        and len(lengths := {len(row.padded) for row in rows}) > 1
        and lengths != {2, 3}
    ):
        raise _lists_or_edges(widest)
    if all(cell.isdecimal() for row in rows for cell in row.cells) and not top.header:
        ragged = len(widths) > 1 and max(widths) > (2 if once else 4)
        nearest = once and min(widths) > 3 and all(_are_ids(row, lists) for row in rows)
        if ragged or nearest or (len(rows) == 1 and max(widths) > 4):
            raise _lists_or_edges(widest)
    return False


def _first_position(rows: list[Row]) -> int | None:
    """0 or 1, if the rows are the lists of vertices that are counted from there."""
    counted = ({str(row.line.number - 1 + first): row.cells for row in rows} for first in (0, 1))
    return next((first for first, lists in enumerate(counted) if _agree(lists)), None)


def _agree(lists: dict[str, list[str]]) -> bool:
    """Whether these vertices list each other, and none lists itself or another twice."""
    sets = {vertex: set(neighbors) for vertex, neighbors in lists.items()}
    if any(len(sets[v]) < len(lists[v]) or v in sets[v] for v in lists):
        return False
    mutual = [v in sets[w] for v, neighbors in sets.items() for w in neighbors if w in sets]
    whole = len(mutual) == sum(map(len, sets.values()))
    return all(mutual) and (whole or len(mutual) > 20)


def _are_ids(row: Row, lists: dict[str, list[str]]) -> bool:
    """Whether all the cells are distinct, and could be vertices."""
    longest = max(map(len, lists)) if len(lists) < 200 else 8
    return len(set(row.cells)) == len(row.cells) and max(map(len, row.cells)) <= longest


def read_lists(table: Table, top: Top) -> Ends:
    """In an array, row i lists the neighbours of vertex i, unless each row starts with its own."""
    firsts = [row[0] for row in top.body]
    by_position = table.is_array and not (is_count(firsts) and _first_position(top.body) is None)
    by_position &= all(cell.isdecimal() for row in top.body for cell in row.cells)
    heads = {row[0]: row.cells[1:] for row in top.body}
    by_position &= not (any(heads.values()) and len(heads) == len(firsts) and _agree(heads))
    table.context.reading.header = top.header is not None
    if by_position:
        first = _first_position(top.body) or 0
        table.context.note(f"row i lists the neighbours of vertex i, from {first}")
        return _read(table, ((str(at), cells) for at, cells in enumerate(table.rows(1), first)))
    table.context.note("each row is a vertex and its neighbours")
    rows = table.rows(top.body[0].line.number) if top.body else iter(())
    return _read(table, ((cells[0], cells[1:]) for cells in rows if any(cells)))


def _read(table: Table, lists: Iterable[tuple[str, list[str]]]) -> Ends:
    edges = NamedEdges(table.context)
    for vertex, neighbors in lists:
        edges.add_list(vertex, list(filter(None, neighbors)))
    return mend(table.context, edges.ends(), table.real_names)


def _lists_or_edges(row: Row) -> InvalidGraph:
    return row.line.error(
        "may be a vertex with several neighbours. If so, say format=adjacency_list, or "
        f"format=metis if the first line holds counts. If it is one edge, {NAME_THE_COLUMNS}."
    )


def is_edge_index(table: Table) -> bool:
    """Two long rows, the tails and the heads, as PyTorch Geometric keeps a graph."""
    rows = _index_rows(table)
    if len(rows) != 2 or min(len(row.cells) for row in rows) < 3:
        return False
    if is_plain_header([rows[0][0], rows[1][0]]):
        return True
    cells = [cell for row in rows for cell in row.cells[:99]]
    width = len(rows[0].cells)
    if not all(map(_SMALL_WHOLE.fullmatch, cells)):
        named = not any(map(is_number, cells)) and len(set(cells)) < len(cells)
        return named and table.is_array and width == len(rows[1].cells) >= _SURELY_AN_INDEX
    if width != len(rows[1].cells) and width < _CUT_WIDTH:
        return False
    if all(cell in ("0", "1") for row in rows for cell in row.cells[2:]):
        return False  # a matrix, or two edges with flags
    if width >= (4 if table.is_array else _SURELY_AN_INDEX):
        return True
    weighted = rows[0][2] == rows[1][2]
    if (table.is_array or width > 3) and not weighted:
        raise rows[0].line.error(
            "may hold one end of each edge, with the other ends below it. If so, say "
            f"format=edge_index. If each row is one edge, {NAME_THE_COLUMNS}."
        )
    return False


def _index_rows(table: Table) -> list[Row]:
    """The rows below any header that only numbers the columns."""
    first = table.top[0].cells if len(table.top) == 3 else []
    numbered = len(first) > 3 and is_count(first[not first[0] :], (0,))
    return table.top[1:] if numbered else table.top


def read_edge_index(table: Table) -> Ends:
    top = _index_rows(table)
    rows = [trimmed(row) for row in islice(filter(any, table.rows(top[0].line.number)), 3)]
    if len(rows) != 2 or len(rows[0]) != len(rows[1]):
        raise InvalidGraph("An edge index has two rows of equal length, and this table has not.")
    labelled = is_plain_header([rows[0][0], rows[1][0]]) or not table.top[0][0]
    edges = ColumnEdges()
    edges.add(*(texts(row[labelled:]) for row in rows))
    table.context.note("each column is an edge")
    return mend(table.context, edges.ends(), table.real_names)
