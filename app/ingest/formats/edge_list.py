"""One edge a row: SNAP, CSV, TSV and their like. `table/` works out how the rows are laid out."""

import re
from collections.abc import Iterator

from ...access.adjacency import Adjacency
from ...errors import InvalidGraph
from ..edges.named import NamedEdges
from ..edges.numbered import NumberedEdges
from ..file import Block, GraphFile, quoted
from ..table.dialect import COMMENT_MARKS, Row, is_number
from ..table.layout import TAG, Layout, find_layout, is_decoration
from ..table.lookalikes import NAME_THE_COLUMNS

_OTHER_KINDS = {
    "Graphviz DOT": re.compile(r"(?i)(strict\s+)?(di)?graph\b[^{,;\t]*\{"),
    "a Git LFS pointer": re.compile(r"version https://git-lfs"),
    "UCINET DL": re.compile(r"(?i)dl[\s,]+n\s*=\s*\d"),
}
_ASIDE = re.compile(r"\n[ \t]*+(?:[#%(`=+|]|//|--)")
"""Might start a comment or a decoration."""
_LONGEST_WAIT = 2**22
"""Characters after which an open quote is taken for a stray one, as in 5" disk."""
_NO_VALUE = ("NULL", "null", "\\N", "NaN", "nan", "#N/A")
"""As databases, data frames and spreadsheets write it. One such vertex would cover all its rows."""
_SNAP_COUNTS = re.compile(r"(?i)#\s*Nodes:\s*\d+\s+Edges:\s*(\d{1,18})")
_COUNTS = re.compile(r"\s*(\d{1,9})\s+(\d{1,12})\s*$")


def recognises(file: GraphFile) -> bool:
    return True


def read(file: GraphFile) -> Adjacency:
    for kind, pattern in _OTHER_KINDS.items():
        if file.find(pattern):
            raise InvalidGraph(f"The file is {kind}. Export the graph itself as CSV or GraphML.")
    layout = find_layout(file)
    if counted := _read_under_counts(file, layout):
        return counted
    edges = NamedEdges(file)
    for block in _whole_rows(file, layout):
        if columns := _regular_columns(block, layout):
            edges.add_all(*columns)
            continue
        for row in layout.dialect.rows(block):
            if not _is_skipped(file, layout, row):
                edges.add(*_ends(file, layout, row))
    if layout.top.doubtful:
        _settle_first_row(file, layout, edges)
    _warn_of_oddities(file, layout, edges)
    return edges.graph()


def _read_under_counts(file: GraphFile, layout: Layout) -> Adjacency | None:
    """The graph, if its first row is `n m` and exactly m edges among n vertices follow."""
    if layout.top.header or file.options.header is False or len(layout.top.body) < 2:
        return None
    first, *rest = layout.top.body
    if not (counts := _COUNTS.match(first.line.text)) or layout.columns != (0, 1):
        return None
    vertices, declared = map(int, counts.groups())
    ids = [cell for row in rest for cell in row.cells[:2]]
    if not all(cell.isdecimal() and len(cell) < 10 and int(cell) <= vertices for cell in ids):
        return None
    listed = file.count_rows(first.line.number + 1)
    # In a handful of rows, an edge fits this by chance.
    if listed != declared or listed < 5:
        if listed == declared > 1 or declared > max(vertices, listed) > 20:
            file.warn(
                f"{first.line} was read as an edge. If it counts vertices and edges ({listed:,} "
                "follow it), say header=true."
            )
        return None
    file.warn(f"{first.line} was read as counts. If it is an edge, say header=false.")
    file.reading.header = True
    edges = NumberedEdges(file, first.line, vertices)
    for block in file.blocks(first.line.number + 1):
        edges.add_rows(block)
    return edges.graph()


def _whole_rows(file: GraphFile, layout: Layout) -> Iterator[Block]:
    """Blocks that do not end within a quoted cell."""
    held: list[Block] = []
    quotes = size = 0
    for block in file.blocks(layout.start):
        held.append(block)
        quotes += block.text.count(layout.dialect.quote)
        size += len(block.text)
        if quotes % 2 == 0 or size > _LONGEST_WAIT:
            yield Block(held[0].first, "".join(part.text for part in held))
            held, quotes, size = [], 0, 0
    if held:
        yield Block(held[0].first, "".join(part.text for part in held))


def _regular_columns(block: Block, layout: Layout) -> list[list[str]] | None:
    """The ends of a block's edges, if none of its rows needs a closer look."""
    first_row = layout.dialect.split(block.text.partition("\n")[0])
    if _ASIDE.search("\n" + block.text) or (len(first_row) > layout.width and not layout.numeric):
        return None
    columns = layout.dialect.columns(block.text, layout.columns)
    # Files that were joined repeat their header.
    names = layout.top.header.cells[layout.columns[0] :] if layout.top.header else []
    return None if columns and names and names[0] in columns[0] else columns


def _is_skipped(file: GraphFile, layout: Layout, row: Row) -> bool:
    text, header = row.line.text.lstrip(), layout.top.header
    if not row.cells or is_decoration(text) or (header and row.cells == header.cells):
        return True
    if not text.startswith(COMMENT_MARKS) or file.options.comments is False:
        return False
    if not TAG.match(text) or file.options.comments:
        return True
    if layout.tags_are_ids:
        return len(row.cells) < 2
    if len(row.cells) == layout.width and not layout.numeric:
        doubt = "may be a comment, or an edge whose first id starts so. Say comments=true or false."
        if layout.dialect.delimiter != " ":
            raise row.line.error(doubt)
        file.warn(f"{row.line} was skipped: it {doubt}")
    return True


def _ends(file: GraphFile, layout: Layout, row: Row) -> tuple[str, str]:
    cells, (source, target) = row.cells, layout.columns
    if len(cells) <= max(source, target) or not (cells[source] and cells[target]):
        raise row.line.error(
            f"has no id in column {source + 1} or {target + 1}, with {file.reading.delimiter} as "
            "the delimiter. Complete or remove the line, or set delimiter; where a line may hold "
            "a lone vertex, say format=adjacency_list."
        )
    if "\n" in cells[source] or "\n" in cells[target]:
        raise row.line.error("has a line break in an id. Check that its quotes are closed.")
    if len(cells) > layout.width and not (layout.numeric or file.options.source_column):
        _check_extra_cells(file, layout, row)
    return cells[source], cells[target]


def _check_extra_cells(file: GraphFile, layout: Layout, row: Row) -> None:
    """A row of names that is wider than the rest may have the delimiter within a name."""
    after = row.cells[max(layout.columns) + 1]
    if after.startswith(("{", *COMMENT_MARKS)):
        return
    if layout.top.header or not is_number(after):
        raise row.line.error(
            f"has {len(row.cells)} cells where the table has {layout.width}. Put quotes around "
            f"names that hold a {file.reading.delimiter}, set delimiter, or {NAME_THE_COLUMNS}; "
            "for a vertex and its neighbours, say format=adjacency_list."
        )
    file.warn("Some rows are longer than others. What follows their first two cells was ignored.")


def _settle_first_row(file: GraphFile, layout: Layout, edges: NamedEdges) -> None:
    """A first row that could be a header or an edge is an edge if its ids come up again."""
    header = layout.top.header
    first = header or layout.top.body[0]
    ends = [first.cells[column] for column in layout.columns if column < len(first.cells)]
    recurs = any(edges.mentions(end) > (0 if header else 1) for end in ends)
    if header and recurs:
        edges.add(*_ends(file, layout, header))
        file.reading.header, file.reading.columns = False, [str(at + 1) for at in layout.columns]
    if file.reading.header:
        file.warn(f"{first.line} was read as a header. If it is an edge, say header=false.")
    elif header or not recurs:
        file.warn(f"{first.line} was read as an edge. If it is a header, say header=true.")


def _warn_of_oddities(file: GraphFile, layout: Layout, edges: NamedEdges) -> None:
    odd = [name for name in edges.names[:100] if not name.lstrip("-").isdecimal()]
    if layout.numeric and odd:
        file.warn(f"Most ids are whole numbers, but {quoted(odd[0])} is a vertex too. Check it.")
    for mark in (mark for mark in _NO_VALUE if edges.mentions(mark) > 2):
        file.warn(f"{quoted(mark)} was read as a vertex. If it means no value, remove those rows.")
    line = file.find(_SNAP_COUNTS)
    if line and (counts := _SNAP_COUNTS.search(line.text)) and len(edges) < int(counts[1]):
        file.warn(f"{line} promises more than the {len(edges):,} edges listed. Is it truncated?")
