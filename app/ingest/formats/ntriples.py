"""N-Triples and N-Quads. A statement joins its subject and its object, unless that is a literal."""

import re

from ...access.adjacency import Adjacency
from ..edges.named import NamedEdges
from ..file import GraphFile

_TERM = r"<[^<>\s]*+>|_:(?:\.*+[^\s<.])++"
_STATEMENT = re.compile(rf'({_TERM})\s*+<[^<>\s]*+>\s*+(?:({_TERM})|").*\.(?:\s*+#.*)?')


def recognises(file: GraphFile) -> bool:
    lines = file.sample(1, "#")
    return bool(lines and _STATEMENT.fullmatch(lines[0]) and not file.options.source_column)


def read(file: GraphFile) -> Adjacency:
    edges = NamedEdges(file)
    for line in file.lines():
        if (text := line.text.strip())[:1] in "#":
            continue
        if not (found := _STATEMENT.fullmatch(text)):
            raise line.error("is no statement of N-Triples, or is truncated. Export it again.")
        subject, *others = (term.strip("<>") or term for term in found.groups() if term)
        edges.add_list(subject, others)
    file.note("each statement joins its subject and its object, and literals are no vertices")
    return edges.graph()
