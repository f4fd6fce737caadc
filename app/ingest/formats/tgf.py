"""Trivial Graph Format: a line for each vertex, a line with only `#`, then one for each edge."""

import re
from itertools import takewhile

from ...access.adjacency import Adjacency
from ..edges.named import NamedEdges
from ..file import GraphFile

_DIVIDER = re.compile(r"(?m)^[ \t]*#[ \t]*$")


def recognises(file: GraphFile) -> bool:
    """Without the name, the part above `#` must list each vertex once, and not look like edges."""
    if file.name.suffix == ".tgf":
        return True
    rows = [line.split() for line in takewhile(lambda line: line != "#", file.sample(300))]
    ids = {row[0] for row in rows}
    if not rows or len(ids) < len(rows) or any(re.search("^[#%]|[,;|]", first) for first in ids):
        return False
    for block in file.blocks() if file.holds(b"#") else ():
        if "#" in block.text and (divider := _DIVIDER.search(block.text)):
            below = [line.split() for line in block.text[divider.end() :].split("\n", 50)[:50]]
            ends = {end for row in below for end in row[:2]}
            as_edges = all(row[1:] and row[1] in ids and row[1] != row[0] for row in rows[:-1])
            return bool(ends) and (ends <= ids or len(rows) >= 299) and not as_edges
    return False


def read(file: GraphFile) -> Adjacency:
    edges, in_edges = NamedEdges(file), False
    for line in file.lines():
        words = line.text.split(maxsplit=2)
        if words and words[0].startswith("#"):
            in_edges |= words == ["#"]
        elif words and not in_edges:
            edges.declare(words[0])
        elif len(words) == 1:
            raise line.error("has half an edge. The file may be truncated: get it again.")
        elif words:
            edges.add(words[0], words[1])
    return edges.graph()
