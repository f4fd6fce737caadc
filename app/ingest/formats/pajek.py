"""Pajek: `*Vertices n`, then sections of edges, of neighbour lists or of matrix rows."""

import re
from collections.abc import Iterator

from ...access.adjacency import Adjacency
from ...errors import InvalidGraph
from ..edges.numbered import NumberedEdges, integers
from ..file import Block, GraphFile, Line

_VERTICES = re.compile(r"(?i)\*\s*vertices\s+\d")
_KEYWORD = re.compile(r"(?m)^[ \t]*\*[ \t]*(\w*).*\n")
_PAIRS = ("edges", "arcs")
_LISTS = ("edgeslist", "arcslist")
# A project file goes on with data about the vertices, each under a *Vertices of its own.
_VERTEX_DATA = ("vertices", "partition", "vector", "permutation", "cluster", "hierarchy")


def recognises(file: GraphFile) -> bool:
    return file.find(_VERTICES) is not None


def read(file: GraphFile) -> Adjacency:
    header = file.header(_VERTICES, "*Vertices 10")
    file.skip_to(header, "%#*")
    vertices, *first_mode = integers(header, re.findall(r"\d+", header.text)[:2])
    edges = NumberedEdges(file, header, vertices)
    matrix = _Matrix(edges, vertices, *first_mode)
    has_edges = False
    for section, block in _sections(file, header):
        has_edges |= section not in _VERTEX_DATA
        if section in _PAIRS:
            edges.add_rows(block)
        elif section in _LISTS:
            for line in _content(block):
                tail, *heads = map(abs, integers(line, line.text.split()))
                edges.add(line, tail, heads)
        elif section == "matrix":
            for line in _content(block):
                matrix.add(line)
    matrix.check_whole()
    if not has_edges:
        if 0 < file.count_rows(header.number + 1) < vertices:
            raise header.error(
                "declares more vertices than follow it, and no edges do. The file is probably "
                "truncated: get it again, or end it with a line *Edges."
            )
        file.warn("The file has no *Edges or *Arcs section. It may be truncated.")
    return edges.graph()


def _sections(file: GraphFile, header: Line) -> Iterator[tuple[str, Block]]:
    """Runs of lines, each with the keyword that it stands under."""
    section = "vertices"
    for first, text in file.blocks(header.number + 1):
        start = 0
        for keyword in _KEYWORD.finditer(text) if "*" in text else ():
            yield section, Block(first, text[start : keyword.start()] or "\n")
            first += text.count("\n", start, keyword.end())
            start, section = keyword.end(), keyword[1].lower()
            if section not in (*_PAIRS, *_LISTS, *_VERTEX_DATA, "matrix"):
                raise Line(first - 1, keyword[0]).error(
                    "starts a second network, or a section that holds no plain edges. "
                    "Save the one network as a .net file."
                )
        yield section, Block(first, text[start:] or "\n")


def _content(block: Block) -> Iterator[Line]:
    return (line for line in block.lines() if line.text.lstrip()[:1] not in "%#")


class _Matrix:
    """Cells in reading order, however the rows are wrapped. In a two-mode network the rows are
    the first mode and the columns the second."""

    def __init__(self, edges: NumberedEdges, vertices: int, first_mode: int = 0) -> None:
        self._edges, self._shift = edges, first_mode
        self._rows, self._columns = max(first_mode or vertices, 1), max(vertices - first_mode, 1)
        self._cells = 0

    def add(self, line: Line) -> None:
        for cell in line.text.split():
            row, column = divmod(self._cells, self._columns)
            if cell.strip("+-0.,"):
                self._edges.add(line, row % self._rows + 1, [self._shift + column + 1])
            self._cells += 1

    def check_whole(self) -> None:
        if self._cells % (self._rows * self._columns):
            raise InvalidGraph(
                f"The *Matrix has {self._cells:,} cells, not {self._rows:,} rows of "
                f"{self._columns:,}. The file may be truncated: get it again."
            )
