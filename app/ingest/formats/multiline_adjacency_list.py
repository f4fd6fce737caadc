"""NetworkX's multiline adjacency list: a vertex and its degree, then a line for each neighbour."""

import re

from ...access.adjacency import Adjacency
from ...errors import InvalidGraph
from ..edges.named import NamedEdges
from ..file import GraphFile

_VERTEX = re.compile(r"(.*[^\s,;])[\s,;](\d{1,9})")
_NEIGHBOR = re.compile(r"([^{]*[^\s,;{])[\s,;]\{.*\}")


def recognises(file: GraphFile) -> bool:
    due = neighbors = 0
    for text in file.sample(200, "#"):
        if not (found := (_NEIGHBOR if due else _VERTEX).fullmatch(text[:2000])):
            return neighbors > 1  # damaged, as reading it will tell
        due, neighbors = (due - 1, neighbors + 1) if due else (int(found[2]), neighbors)
    return neighbors > 0


def read(file: GraphFile) -> Adjacency:
    edges, vertex, due = NamedEdges(file), "", 0
    for line in file.lines():
        if (text := line.text.strip()).startswith("#") or not text:
            continue
        if due:
            neighbor = text.partition("{")[0].rstrip(" \t,;")
            edges.add_list(vertex, [neighbor])
            due -= 1
        elif found := _VERTEX.fullmatch(text):
            vertex, due = found[1], int(found[2])
            edges.declare(vertex)
        else:
            raise line.error("should be a vertex and its number of neighbours. Correct it.")
    if due:
        raise InvalidGraph("The last vertex lacks neighbours: the file is truncated. Get it again.")
    return edges.graph()
