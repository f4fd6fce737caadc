"""`Layout`: all that the top of an edge list tells about how to read the rest."""

import re
from collections import Counter
from dataclasses import dataclass

from ..file import GraphFile, Line
from ..options import DELIMITER_NAMES
from .columns import choose_columns
from .delimiter import find_dialect
from .dialect import COMMENT_MARKS, Dialect, Row, is_number
from .header import Top, split_top
from .names import is_plain_header, sounds_like_header

_SAMPLE_LINES = 300
_SAMPLE_WIDTH = 2**15
_SAMPLE_SIZE = 2**18
_EXCEL_HINT = re.compile(r'(?i)"?sep=([^"])"?\W*$')

TAG = re.compile(r"[#%]\w")
"""Starts like a hashtag, so it could be an id as well as a comment."""
_DECORATION = re.compile(r"(```\w*|//\s.*|\(\d+ rows?\)|[-=+|:\s]*[-=]{3}[-=+|:\s]*)$")


@dataclass(frozen=True)
class Layout:
    dialect: Dialect
    top: Top
    columns: tuple[int, int]
    start: int
    """The line at which the edges may start."""
    width: int
    numeric: bool
    """Whether the ids are whole numbers, bar a few."""
    tags_are_ids: bool


def find_layout(file: GraphFile) -> Layout:
    lines, delimiter = _sample(file), file.options.delimiter
    if lines and (hint := _EXCEL_HINT.match(lines[0].text)):
        lines, delimiter = lines[1:], delimiter or hint[1]
    unmarked = [line for line in lines if not line.text.lstrip().startswith(COMMENT_MARKS)]
    tagged = [line for line in lines if TAG.match(line.text.lstrip())]
    dialect = find_dialect(unmarked if len(unmarked) > 1 else unmarked + tagged, delimiter)

    tags_are_ids = file.options.comments is False or (
        file.options.comments is None
        and any(TAG.match("".join(dialect.split(line.text)[1:2])) for line in unmarked + tagged)
    )
    table = lines if file.options.comments is False else unmarked + tagged * tags_are_ids
    rows = _rows(sorted(table), dialect)
    top = split_top(rows, file.options) if tags_are_ids else _find_top(file, lines, rows, dialect)
    top = _with_row_names(top)

    columns = choose_columns(file, top.header, top.body)
    ends = [row.cells[at] for row in top.body for at in columns if at < len(row.cells)]
    numeric = sum(map(str.isdecimal, ends)) >= 0.9 * len(ends) > 0
    above = [row.line.number for row in (*top.titles, top.header) if row]
    start = max(above) + 1 if above else lines[0].number if lines else 1
    _report(file, dialect, top, columns)
    return Layout(dialect, top, columns, start, _width(top), numeric, tags_are_ids)


def is_decoration(text: str) -> bool:
    """Whether a line is one that comes along when a table is copied from a terminal or a page."""
    return _DECORATION.match(text.strip()[:200]) is not None


def _sample(file: GraphFile) -> list[Line]:
    """The first lines with something on them. Of a long run of comments, only the ends count."""
    lines: list[Line] = []
    comments = size = 0
    for number, text in file.lines():
        if not text.strip() or is_decoration(text):
            continue
        comments = comments + 1 if text.lstrip().startswith(COMMENT_MARKS) else 0
        if comments > _SAMPLE_LINES // 3 and file.options.comments is not False:
            lines.pop()
        lines.append(Line(number, text[:_SAMPLE_WIDTH]))
        size += 0 if comments else len(lines[-1].text)
        if len(lines) == _SAMPLE_LINES or size > _SAMPLE_SIZE:
            break
    return lines


def _rows(lines: list[Line], dialect: Dialect) -> list[Row]:
    rows = [Row(line, dialect.split(line.text)) for line in lines]
    return [row for row in rows if row.cells]


def _find_top(file: GraphFile, lines: list[Line], rows: list[Row], dialect: Dialect) -> Top:
    """The header may be a comment, as in `# FromNodeId ToNodeId`."""
    wanted = (file.options.source_column or "").casefold()
    for line in lines if file.options.header is not False else ():
        above = [row for row in rows[:5] if row.line.number < line.number]
        below = rows[len(above) :]
        if len(above) == 5 or (below and is_plain_header(below[0].cells)):
            break
        cells = dialect.split(line.text.lstrip("#% \t"))
        if not line.text.lstrip().startswith(COMMENT_MARKS) or len(cells) < 2:
            continue
        if below and len(cells) != len(below[0].cells):
            continue
        if any(len(row.cells) >= len(cells) for row in above):
            break
        if wanted in [cell.casefold() for cell in cells if cell] or (
            sounds_like_header(cells) and not (below and sounds_like_header(below[0].cells))
        ):
            return Top(above, Row(line, cells), below)
    return split_top(rows, file.options)


def _with_row_names(top: Top) -> Top:
    """R starts each row with its number in quotes, and gives that column no header."""
    header = top.header
    if header and all(
        len(row.cells) == len(header.cells) + 1 and re.match(r'"\d+"', row.line.text)
        for row in top.body
    ):
        return top._replace(header=Row(header.line, ["", *header.cells])) if top.body else top
    return top


def _width(top: Top) -> int:
    """That of the header, with any numbers that follow unnamed; or else the most common one."""
    widths = Counter(len(row.cells) for row in top.body)
    if not top.header:
        return min(widths, key=lambda width: (width < 2, -widths[width], width), default=2)
    named = len(top.header.cells)
    numbers_follow = all(is_number(cell) for row in top.body for cell in row.cells[named:])
    return max(named, min(widths, default=2)) if numbers_follow else named


def _report(file: GraphFile, dialect: Dialect, top: Top, columns: tuple[int, int]) -> None:
    names = dict(enumerate(top.header.cells if top.header else []))
    file.reading.delimiter = DELIMITER_NAMES.get(dialect.delimiter, dialect.delimiter)
    file.reading.header = top.header is not None
    file.reading.columns = [names.get(column) or str(column + 1) for column in columns]
    if top.titles:
        more = f", with {len(top.titles) - 1} more below it" if len(top.titles) > 1 else ""
        file.warn(
            f"{top.titles[0].line} was skipped as a title{more}. To say where the table starts, "
            "give skip_lines=N with header=true or header=false."
        )
