"""KONECT's `out.*` files: `% sym unweighted`, then `% edges rows columns`, then the edges.

In a `bip` file, id 1 of the first column and id 1 of the second are different vertices.
"""

import re

from ...access.adjacency import Adjacency
from ..edges.numbered import NumberedEdges, integers
from ..file import GraphFile, Line
from . import edge_list

_KIND = re.compile(r"(?i)%\s*(sym|asym|bip)(\s+[a-z_-]+)*$")
_COUNTS = re.compile(r"%\s*\d+\s+\d+\s+\d+$")


def recognises(file: GraphFile) -> bool:
    return file.find(_KIND) is not None


def read(file: GraphFile) -> Adjacency:
    kind = file.find(_KIND)
    bipartite = kind is not None and "bip" in kind.text.lower().replace("%", " ").split()
    if header := file.find(_COUNTS):
        declared, rows, columns = integers(header, header.text.replace("%", " ").split())
    elif kind and bipartite:
        header, (declared, rows, columns) = kind, _measure(file, kind)
    else:
        return edge_list.read(file)
    file.skip_to(header, "%#")
    sides = (rows, columns) if bipartite else (max(rows, columns),)
    edges = _read_edges(file, header, *sides)
    edges.expect(declared)
    return edges.graph()


def _measure(file: GraphFile, kind: Line) -> tuple[int, int, int]:
    """The counts that the second line would have given."""
    tails, heads = _read_edges(file, kind, 10**9, 10**9).ends()
    return len(tails), int(tails.max(initial=0)), int(heads.max(initial=0))


def _read_edges(file: GraphFile, header: Line, *sides: int) -> NumberedEdges:
    edges = NumberedEdges(file, header, *sides)
    for block in file.blocks(header.number + 1):
        edges.add_rows(block)
    return edges
