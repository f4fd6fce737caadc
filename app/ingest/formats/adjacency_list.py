"""A vertex and its neighbours on each line, as NetworkX writes them. Known only by file name."""

import re

from ...access.adjacency import Adjacency
from ..edges.named import NamedEdges
from ..file import GraphFile

_WORD = re.compile(r'"([^"]+)"|([^\s,;]+)')


def recognises(file: GraphFile) -> bool:
    return file.name.suffix in (".adjlist", ".adj")


def read(file: GraphFile) -> Adjacency:
    edges = NamedEdges(file)
    for line in file.lines():
        if file.options.comments is not False and line.text.lstrip().startswith(("#", "%")):
            continue
        if words := _words(line.text, file.options.delimiter):
            vertex = words[0].removesuffix(":") or words[0]
            edges.declare(vertex)
            for neighbor in words[1:]:
                edges.declare(neighbor)
                edges.add(vertex, neighbor)
    return edges.graph()


def _words(text: str, delimiter: str | None) -> list[str]:
    if delimiter is None:
        return [name or word for name, word in _WORD.findall(text) if word not in (":", "->")]
    return [word for cell in text.split(delimiter) if (word := cell.strip())]
