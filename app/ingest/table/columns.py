"""Which two columns are an edge's ends: those asked for, those named so, or those that fit."""

import re

from ...errors import InvalidGraph, InvalidRequest
from ..context import Context
from ..options import quoted
from .cells import DATE, Row, Top, is_count, is_number, pattern, spelling
from .names import NAME_THE_COLUMNS, end_columns, is_attribute, is_role, is_thing, words
from .table import Table

Pair = tuple[int, int]

_ARROWS = {"-", "--", "->", "-->", "<-", "<->", "=>", "→"}
_MEASURE = re.compile(rf"-?\d++[.,]0*+[1-9]\d*+(?![eE]\+)|(?i:true|false)|{DATE.pattern}")
_ROW_IDS = ("id", "edge", "edge_id", "edgeid", "rowid", "row_id", "suid", "_id")


def asked_for(table: Table, top: Top) -> Pair | None:
    source, target = table.context.options.source_column, table.context.options.target_column
    if not (source or target):
        return None
    if not (source and target):
        raise InvalidRequest("Give both source_column and target_column, or neither.")
    if table.names and {source, target} <= set(table.names):  # a data frame's may be numbers
        pair = table.names.index(source), table.names.index(target)
    else:
        pair = _column(source, top), _column(target, top)
    if pair[0] == pair[1]:
        raise InvalidRequest("source_column and target_column are one column. Name two.")
    if top.body and max(pair) >= (width := max(len(row.padded) for row in table.top)) > 1:
        raise InvalidRequest(f"There is no column {max(pair) + 1}: the table has {width}.")
    return pair


def _column(wanted: str, top: Top) -> int:
    if re.fullmatch(r"[1-9][0-9]{0,5}", wanted):
        return int(wanted) - 1
    names = top.header.cells if top.header else []
    matches = [at for at, name in enumerate(names) if name.casefold() == wanted.strip().casefold()]
    if not matches:
        raise InvalidRequest(
            f"There is no column {quoted(wanted)}. Give a name from the header"
            f"{(names and f' ({_listed(names)})') or ''}, or a number from 1."
        )
    return min(matches, key=lambda at: names[at] != wanted)


def _listed(names: list[str]) -> str:
    return ", ".join(map(quoted, names[:12])) + ", …" * (len(names) > 12)


def by_name(context: Context, top: Top) -> Pair | None:
    """Columns with names such as `source` and `target`, or `id_1` and `id_2`."""
    if not (top.header and (pairs := end_columns(top.header.cells))):
        return None
    # Of `from_bank` and `from_account`, the one with more distinct values names the vertices.
    pair = max(pairs, key=lambda pair: len(_values(top, pair[0]) | _values(top, pair[1])))
    if len(pairs) == 1 and sorted(pair) == [0, 1]:
        return pair
    if any(DATE.fullmatch(row[pair[0]]) for row in top.body[:1]):
        return None  # "from" and "to" may be dates
    first = words(top.header[pair[0]])
    passed_over = [name for name in top.header.cells[: min(pair)] if _may_be_an_end(name)]
    if len(pairs) > 1 or (passed_over and not {"source", "start", "subject"} & set(first)):
        _warn_of_choice(context, top, pair)
    return pair


def _may_be_an_end(name: str) -> bool:
    return not is_attribute(name) and name.lower() not in _ROW_IDS


def around_an_arrow(top: Top) -> Pair | None:
    rows = top.body[:5]
    return (0, 2) if rows and all(row[1] in _ARROWS and row[2] for row in rows) else None


def by_elimination(context: Context, top: Top, header: Row) -> Pair:
    """The first two columns that are not an index, a weight or a date."""
    left = [
        at
        for at, name in enumerate(header.cells[:200])
        if not (is_attribute(name) or any(_MEASURE.fullmatch(row[at]) for row in top.body[:20]))
    ]
    names = [header[at].lower() for at in left]
    if names[:2] in (["id", "label"], ["id", "name"]):
        raise _unclear(header)
    if len(left) > 2 and names[0] in _ROW_IDS:
        # In `id, manager, team` the id is a vertex; in `id, user, friend` it numbers the rows.
        if len(left) > 3 or is_role(names[1]) or not all(map(is_thing, names[1:])):
            raise _unclear(header)
        if "name" in names or "label" in names:
            raise _unclear(header)
        left = left[1:]
    if len(left) < 2:
        if any(_MEASURE.fullmatch(row[at]) for row in top.body[:20] for at in (0, 1)):
            raise _unclear(header)
        left = [0, 1]
    pair = left[0], left[1]
    if len(left) > 2 and not all(is_thing(header[at]) for at in pair):
        pair = _of_three(top, *left[:3])
    if len(left) > 2:
        _warn_of_choice(context, top, pair)
    return pair


def by_values(top: Top, first: int) -> Pair:
    """With no names to go by, the first two columns, unless the third has a better claim."""
    if first:
        body = [Row(row.line, row.padded[first:]) for row in top.body]
        source, target = by_values(top._replace(body=body), 0)
        return source + first, target + first
    rows = [row for row in top.body if len(row.cells) > 1]
    if rows and all(re.fullmatch(r"[(\[{][^)\]}]*", row[0]) for row in rows):
        raise rows[0].line.error(
            "has a bracket that closes in another cell. Remove the brackets around each edge, or "
            "put ids that have brackets in quotes."
        )
    wide = [row for row in rows if row[2] and not row[2].startswith(("{", "#", "%"))]
    if len(rows) < 2 or not wide:
        return 0, 1
    pair = _of_three(top, 0, 1, 2)
    if pair == (0, 1) and _third_may_be_an_end(top, wide):
        raise _unclear(wide[0])
    return pair


def _of_three(top: Top, *columns: int) -> Pair:
    """The ends of edges share ids, and a column of relations or of row numbers shares none."""
    first, second, third = (_values(top, at) for at in columns)
    rows, numbers = top.body, [row[columns[0]] for row in top.body]
    if len(first) == len(rows) > 2 and all(map(str.isdecimal, first)):
        if _in_words(second | third) and second & third:
            return columns[1], columns[2]
        if _may_be_row_numbers(numbers, [row[columns[1]] for row in rows], second, third):
            look = "a row number and an edge, as pandas writes them"
            raise _other_pair(rows[0], look, *columns[1:])
    if _in_words(second) and not second & (first | third):
        if first & third and len(second) < len(rows) and len({len(r.cells) for r in rows}) == 1:
            return columns[0], columns[2]
        fewest = len(second) < min(len(third), max(len(first), 4), len(rows))
        if len(rows) > 2 and fewest and not (_are_measures(third) and _in_words(first)):
            raise _other_pair(rows[0], "a triple, with a relation between its ends", *columns[::2])
    if _in_words(third) and not first & second and third & (first | second):
        raise _unclear(rows[0])
    return columns[0], columns[1]


def _may_be_row_numbers(
    numbers: list[str], beside: list[str], second: set[str], third: set[str]
) -> bool:
    """An index before two columns of ids. A path with weights starts so too, but runs on."""
    if len(third) < 2 or len(numbers) < 4:
        return False
    if _in_words(second | third):
        return is_count(numbers)
    if not all(map(str.isdecimal, second | third)):
        return False
    path = numbers[1:] == beside[:-1] or numbers[:-1] == beside[1:]
    if path and not any(map(str.__eq__, numbers, beside)):
        return False
    if is_count(numbers):
        return numbers[0] == "0" or bool(second & third) or len(third) > 10
    rising = numbers == sorted(numbers, key=lambda number: (len(number), number))
    return (
        rising and len(second) < len(numbers) and len(second & third) > len(second & set(numbers))
    )


def _third_may_be_an_end(top: Top, wide: list[Row]) -> bool:
    first, second, third = _values(top, 0), _values(top, 1), {row[2] for row in wide}
    if _in_words(third):
        if third & (first | second):  # ann knows bob; New York Boston
            return True
        # Kinds of edge repeat, and the further neighbours of a vertex are spelled like the first.
        looks = {(spelling(cell), pattern(cell).count("0")) for cell in second | third}
        if len(third) == len(wide) == len(first) > 1 and len(looks) == 1:
            return True
    for keyword, others in (first, second | third), (second, first | third):  # e 1 2; 1 pp 2
        is_keyword = len(wide) > 2 and len(keyword) == 1 and _in_words(keyword)
        if is_keyword and all(map(str.isdecimal, others)):
            return True
    return _starts_with_a_measure(first, second, third)


def _starts_with_a_measure(first: set[str], second: set[str], third: set[str]) -> bool:
    """A date, a weight, or a time in seconds that is far above the ids."""
    if any(map(_MEASURE.fullmatch, first)) and all(map(_is_quantity, first)):
        return not any(map(_MEASURE.fullmatch, second)) or all(map(DATE.fullmatch, first))
    if not all(map(str.isdecimal, first | second | third)):
        return False
    return len(second & third) >= 10 and min(map(len, first)) > max(map(len, second | third))


def _is_quantity(cell: str) -> bool:
    return is_number(cell) or _MEASURE.fullmatch(cell) is not None


def _are_measures(cells: set[str]) -> bool:
    return all(map(_is_quantity, cells))


def _values(top: Top, column: int) -> set[str]:
    return {row[column] for row in top.body} - {""}


def _in_words(cells: set[str]) -> bool:
    return bool(cells) and not any(map(is_number, cells))


def _other_pair(row: Row, look: str, source: int, target: int) -> InvalidGraph:
    return row.line.error(
        f"may be {look}. If so, say source_column={source + 1} and target_column={target + 1}; "
        "if not, name the edge's columns in the same way."
    )


def _unclear(row: Row) -> InvalidGraph:
    return row.line.error(
        "does not show which columns are an edge. If it is a vertex and its neighbours, say "
        f"format=adjacency_list. If it is one edge, {NAME_THE_COLUMNS}, and put any names that "
        "have spaces in quotes."
    )


def _warn_of_choice(context: Context, top: Top, pair: Pair) -> None:
    chosen = " and ".join(quoted(top.name(column)) for column in pair)
    context.warn(
        f"The columns {chosen} were read as the edges. Name others with source_column and "
        "target_column."
    )
