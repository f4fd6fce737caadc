"""LEDA: two lines of types, then the number of vertices and their data, then the same for edges."""

import re
from itertools import dropwhile, islice

from ...access.adjacency import Adjacency
from ...errors import InvalidGraph
from ..edges.numbered import NumberedEdges, integers
from ..file import GraphFile

_BANNER = re.compile(r"(?i)LEDA\.GRAPH$")


def recognises(file: GraphFile) -> bool:
    return file.find(_BANNER) is not None


def read(file: GraphFile) -> Adjacency:
    start = file.header(_BANNER, "LEDA.GRAPH").number + 1
    content = (line for line in file.lines(start) if line.text.lstrip()[:1] not in "#")
    # -1 or -2 says whether the graph is directed.
    lines = dropwhile(lambda line: line.text.strip() in ("-1", "-2"), islice(content, 2, None))
    if header := next(lines, None):
        vertices = integers(header, header.text.split(), 1)[0]
        edges = NumberedEdges(file, header, vertices)
        if count := next(islice(lines, vertices, None), None):
            for line in lines:
                tail, head = integers(line, line.text.split()[:2], 2)
                edges.add(line, tail, [head])
            edges.expect(integers(count, count.text.split(), 1)[0])
            return edges.graph()
    raise InvalidGraph("The LEDA file ends before its edges, so it is truncated. Get it again.")
