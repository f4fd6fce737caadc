"""SteinLib, as PACE 2018 used it: `Nodes n`, then edges as `E u v weight`."""

import re

from ...access.adjacency import Adjacency
from ...errors import InvalidGraph
from ..edges.numbered import NumberedEdges, integers
from ..file import GraphFile

_SECTION = re.compile(r"(?i)section\s+graph$")
_NODES = re.compile(r"(?i)nodes\s+\d")


def recognises(file: GraphFile) -> bool:
    return bool(file.find(_SECTION) and file.find(_NODES))


def read(file: GraphFile) -> Adjacency:
    header = file.header(_NODES, "Nodes 10")
    edges = NumberedEdges(file, header, *integers(header, header.text.split()[1:2]))
    for line in file.lines(header.number + 1):
        keyword, *words = line.text.lower().split() or [""]
        if keyword in ("e", "a"):
            tail, head = integers(line, words[:2], 2)
            edges.add(line, tail, [head])
        elif keyword == "end":
            return edges.graph()
    raise InvalidGraph("The graph's section has no END, so the file is truncated. Get it again.")
