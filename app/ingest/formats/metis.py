"""METIS: `n m [fmt [ncon]]`, then one line of neighbours per vertex, blank if it has none."""

import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from ...access.adjacency import Adjacency
from ...errors import InvalidGraph
from ..edges.numbered import NumberedEdges, integers
from ..file import GraphFile, Line

_CONTENT = re.compile(r"[^%#]")
_HEADER = re.compile(r"(\d{1,18})\s+(\d{1,18})(?:\s+(0*[01]{1,3})(?:\s+(\d{1,9}))?)?$")
_SUFFIXES = (".graph", ".metis", ".chaco")
_SAMPLE_LINES = 1000


class _Header(NamedTuple):
    line: Line
    vertices: int
    edges: int
    leading: int
    """How many sizes and weights open each vertex's line."""
    step: int
    """2 where a weight follows each neighbour."""

    def neighbors(self, line: Line) -> list[int]:
        return integers(line, line.text.split()[self.leading :: self.step])


def recognises(file: GraphFile) -> bool:
    """The format has no mark, and its first line could be an edge: the rest must bear it out."""
    if not (header := _header(file)):
        return False
    top = list(islice(_vertex_lines(file, header), _SAMPLE_LINES))
    widths = {len(line.text.split()) for line in top} - {0}
    if file.name.suffix in _SUFFIXES and (len(widths) > 1 or max(widths, default=0) > 4):
        return True
    spaced = [line for line in top if line.text.strip()]
    if not any(_agree(header, lines, whole=len(top) < _SAMPLE_LINES) for lines in (top, spaced)):
        return False
    if len(widths) > 2:
        return True
    if not widths:
        return file.name.suffix in _SUFFIXES and header.edges == 0
    words = sum(len(line.text.split()) for line in _vertex_lines(file, header))
    return words == header.vertices * header.leading + 2 * header.edges * header.step


def read(file: GraphFile) -> Adjacency:
    if not (header := _header(file)):
        raise InvalidGraph(
            "A METIS file starts with its numbers of vertices and edges, and this one does not. "
            "Pass over a title with skip_lines=N, or name the real format with format=NAME."
        )
    edges = NumberedEdges(file, header.line, header.vertices)
    # If every vertex has a line with something on it, blank lines are only spacing.
    spaced = file.count_rows(header.line.number + 1) == header.vertices
    lines = (line for line in _vertex_lines(file, header) if not spaced or line.text.strip())
    vertex = 0
    for vertex, line in enumerate(lines, 1):
        if vertex > header.vertices and line.text.strip():
            raise line.error(
                f"would be vertex {vertex:,} of the {header.vertices:,} declared. A blank line "
                "counts as a vertex: remove any stray one, or say format=edge_list."
            )
        edges.add(line, vertex, header.neighbors(line))
    # PACE writes directed graphs in this format, each arc in one line.
    if len(edges) != header.edges or vertex < header.vertices:
        _check_mutual(file, header, edges)
    return edges.graph()


def _header(file: GraphFile) -> _Header | None:
    line = file.find(_CONTENT)
    if not (line and (found := _HEADER.match(line.text.strip()))):
        return None
    vertices, edges, flags, constraints = found.groups()
    sizes, vertex_weights, edge_weights = map(int, (flags or "").zfill(3)[-3:])
    leading = sizes + vertex_weights * int(constraints or 1)
    return _Header(line, int(vertices), int(edges), leading, 1 + edge_weights)


def _agree(header: _Header, lines: list[Line], whole: bool) -> bool:
    """Whether the first vertices, with these lines, list each other and not themselves."""
    try:
        lists = {v: set(header.neighbors(line)) for v, line in enumerate(lines, 1)}
    except InvalidGraph:
        return False
    return all(
        v != w
        and max(v, w) <= header.vertices
        and (v in lists.get(w, ()) or (w > len(lines) and not whole))
        for v, neighbors in lists.items()
        for w in neighbors
    )


def _vertex_lines(file: GraphFile, header: _Header) -> Iterator[Line]:
    lines = file.lines(header.line.number + 1)
    return (line for line in lines if not line.text.lstrip().startswith(("%", "#")))


def _check_mutual(file: GraphFile, header: _Header, edges: NumberedEdges) -> None:
    """Each edge stands in two lines. A lost or stray line renumbers all below it, and shows so."""
    tails, heads = edges.ends()
    forward, backward = tails << 32 | heads, heads << 32 | tails
    forward.sort()
    backward.sort()
    if not np.array_equal(forward, backward):
        at = np.argmax(forward != backward)
        u, v = divmod(int(min(forward[at], backward[at])), 2**32)
        raise InvalidGraph(
            f"Vertices {u} and {v} do not both list each other, as METIS requires. The file is "
            "truncated or has a stray blank line, which counts as a vertex. Get it again, or "
            "name its real format, as in format=adjacency_list."
        )
    loops = int((tails == heads).sum())
    if header.edges not in (len(edges) // 2, (len(edges) + loops) // 2):
        mismatch = f"declares {header.edges:,} edges, but the file lists {len(edges) // 2:,}."
        if len(edges) < 2 * header.edges:
            raise header.line.error(f"{mismatch} Get the file again, or correct the count.")
        file.warn(f"{header.line} {mismatch} Those listed were read.")
