"""DIMACS and PACE: `p edge n m`, then edges as `e u v`, `a u v weight` or a bare `u v`."""

import re

import pyarrow as pa

from ...access.adjacency import Adjacency
from ..bulk import split_words
from ..edges.numbered import NumberedEdges, integers
from ..file import Block, GraphFile

_PROBLEM = re.compile(r"(?i)p\s+[a-z][\w-]*(\s+\d+){2,4}$")
_NOT_GRAPHS = ("cnf", "wcnf", "hs")
_EDGE_MARKS = {"e", "a", "E", "A"}
# Comments, vertex weights, and the geometric parameters of the second challenge.
_OTHER_MARKS = set("cnvdx%#")


def recognises(file: GraphFile) -> bool:
    return file.find(_PROBLEM) is not None


def read(file: GraphFile) -> Adjacency:
    header = file.header(_PROBLEM, "p edge 10 25")
    file.skip_to(header, "c%#")
    _, problem, *counts = header.text.lower().split()
    if problem in _NOT_GRAPHS:
        raise header.error("declares a formula or a hypergraph. Convert it to a graph first.")
    vertices, declared, *more = integers(header, counts)
    if problem == "ocr" and more:
        vertices, declared = vertices + declared, more[0]
    edges = NumberedEdges(file, header, vertices)
    for block in file.blocks(header.number + 1):
        if not edges.add_columns(_edge_columns(block)):
            _add_line_by_line(block, edges)
    edges.expect(declared)
    return edges.graph()


def _edge_columns(block: Block) -> list[pa.Array] | None:
    if block.text[0] not in _EDGE_MARKS:
        return split_words(block.text, (0, 1))
    columns = split_words(block.text, (0, 1, 2))
    marked = columns and _EDGE_MARKS.issuperset(columns[0].unique().to_pylist())
    return columns[1:] if columns and marked else None


def _add_line_by_line(block: Block, edges: NumberedEdges) -> None:
    for line in block.lines():
        words = line.text.split()
        if not words or words[0][0].lower() in _OTHER_MARKS:
            continue
        tail, head = integers(line, words[1:3] if words[0] in _EDGE_MARKS else words[:2], 2)
        edges.add(line, tail, [head])
