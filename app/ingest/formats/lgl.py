"""LGL, as igraph writes it: `# vertex`, then a line for each neighbour, perhaps with a weight."""

import re

from ...access.adjacency import Adjacency
from ..edges.named import NamedEdges
from ..file import GraphFile
from ..table.cells import is_number

_VERTEX = re.compile(r"#\s*(\S+)")


def recognises(file: GraphFile) -> bool:
    """Without the name, the lines could be edges under comments, unless their words recur."""
    lines = file.sample(300)
    if not (lines and _VERTEX.fullmatch(lines[0])):
        return False
    if file.name.suffix == ".lgl":
        return True
    marked = [_VERTEX.fullmatch(line) for line in lines if line.startswith("#")]
    rows = [line.split() for line in lines if not line.startswith("#")]
    if not (rows and all(marked) and all(len(r) < 3 and all(map(is_number, r[1:])) for r in rows)):
        return False
    recur = {found[1] for found in marked if found} & {row[0] for row in rows}
    if all(len(row) == 1 for row in rows):
        return len(marked) > 1
    return len(marked) > 1 and (bool(recur) or all("." in row[-1] for row in rows))


def read(file: GraphFile) -> Adjacency:
    edges, vertex = NamedEdges(file), None
    for line in file.lines():
        if found := _VERTEX.fullmatch(text := line.text.strip()):
            edges.declare(vertex := found[1])
        elif text and (vertex is None or text.startswith("#")):
            raise line.error("should be # and one vertex. Correct it, or name another format.")
        elif text and vertex:
            edges.add_list(vertex, text.split()[:1])
    return edges.graph()
