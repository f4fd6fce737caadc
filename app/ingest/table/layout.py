"""`Layout`: all that the top of an edge list tells about how to read the rest."""

import re
from collections import Counter
from dataclasses import dataclass

from app.ingest.file import GraphFile, Line
from app.ingest.options import DELIMITER_NAMES
from app.ingest.table.columns import choose_columns
from app.ingest.table.delimiter import find_dialect
from app.ingest.table.dialect import COMMENT_MARKS, Dialect, Row, is_number
from app.ingest.table.header import Top, split_top
from app.ingest.table.names import is_plain_header, sounds_like_header

_SAMPLE_LINES = 300
_SAMPLE_WIDTH = 2**12
_EXCEL_HINT = re.compile(r'(?i)"?sep=([^"])"?\W*$')

TAG = re.compile(r"[#%]\w")
"""Starts like a hashtag, so it could be an id as well as a comment."""
DECORATION = re.compile(r"\s*(```\w*|//\s.*|\(\d+ rows?\)|[-=+|:\s]*[-=]{3}[-=+|:\s]*)$")
"""Lines that come along when a table is copied from a terminal or a page."""


@dataclass(frozen=True)
class Layout:
    dialect: Dialect
    top: Top
    columns: tuple[int, int]
    start: int
    """The line at which the edges may start."""
    width: int
    numeric: bool
    """Whether the ids are numbers, bar a few."""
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
    if not tags_are_ids and (commented := _commented_header(file, lines, rows, dialect)):
        top = Top([], commented, rows)
    else:
        top = split_top(rows, file.options)
    top = _with_row_names(top)

    columns = choose_columns(file, top.header, top.body)
    ends = [row.cells[at] for row in top.body for at in columns if at < len(row.cells)]
    numeric = sum(map(is_number, ends)) >= 0.9 * len(ends) > 0
    widths = Counter(len(row.cells) for row in top.body)
    width = min(widths, key=lambda width: (width < 2, -widths[width], width), default=2)
    if top.header:
        width = max(len(top.header.cells), min(widths, default=2))
    above = [row.line.number for row in (*top.titles, top.header) if row]
    start = max(above) + 1 if above else lines[0].number if lines else 1
    _report(file, dialect, top, columns)
    return Layout(dialect, top, columns, start, width, numeric, tags_are_ids)


def _sample(file: GraphFile) -> list[Line]:
    """The first lines with something on them. Of a long run of comments, only the ends count."""
    lines: list[Line] = []
    comments = 0
    for number, text in file.lines():
        comments = comments + 1 if text.lstrip().startswith(COMMENT_MARKS) else 0
        if comments > _SAMPLE_LINES // 3 and file.options.comments is not False:
            lines.pop()
        if text.strip() and not DECORATION.match(text[:_SAMPLE_WIDTH]):
            lines.append(Line(number, text[:_SAMPLE_WIDTH]))
        if len(lines) == _SAMPLE_LINES:
            break
    return lines


def _rows(lines: list[Line], dialect: Dialect) -> list[Row]:
    rows = [Row(line, dialect.split(line.text)) for line in lines]
    return [row for row in rows if row.cells]


def _commented_header(
    file: GraphFile, lines: list[Line], rows: list[Row], dialect: Dialect
) -> Row | None:
    """A header in the comment above the first row, as in `# FromNodeId ToNodeId`."""
    above = [line for line in lines if not rows or line.number < rows[0].line.number]
    if not above or file.options.header is False:
        return None
    cells = dialect.split(above[-1].text.lstrip("#% \t"))
    if rows and (len(cells) != len(rows[0].cells) or is_plain_header(rows[0].cells)):
        return None
    if (file.options.source_column or "").casefold() in [cell.casefold() for cell in cells if cell]:
        return Row(above[-1], cells)
    if len(cells) > 1 and sounds_like_header(cells) and not split_top(rows, file.options).header:
        return Row(above[-1], cells)
    return None


def _with_row_names(top: Top) -> Top:
    """R starts each row with its number in quotes, and gives that column no header."""
    header = top.header
    if header and all(
        len(row.cells) == len(header.cells) + 1 and re.match(r'"\d+"', row.line.text)
        for row in top.body
    ):
        return top._replace(header=Row(header.line, ["", *header.cells])) if top.body else top
    return top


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
