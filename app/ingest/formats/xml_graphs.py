"""GraphML, GEXF and XGMML, as a stream. Nested graphs are flattened, and drawings passed over."""

import re
from xml.parsers import expat

from ...access.adjacency import Adjacency
from ...errors import InvalidGraph
from ..edges.named import NamedEdges
from ..file import GraphFile
from ..options import quoted

_OPENING = re.compile(r"(?i)\s*<(\?xml|!--|!doctype|(\w+:)?graphml|html|table\b|gexf|graph\b)")
_ROOTS = {"graphml": "graphml", "gexf": "gexf", "graph": "XGMML"}
_HOLDERS = ("graph", "nodes", "edges")


def recognises(file: GraphFile) -> bool:
    return _OPENING.match(file.opening) is not None


def read(file: GraphFile) -> Adjacency:
    document = _Document(file)
    try:
        for chunk in file.chunks():
            document.feed(chunk)
        document.parser.Parse("", True)
    except expat.ExpatError as error:
        raise InvalidGraph(
            f"The XML is truncated or malformed ({error}). Export the graph again."
        ) from error
    return document.edges.graph()


class _Document:
    def __init__(self, file: GraphFile) -> None:
        self.edges = NamedEdges(file)
        self.parser = expat.ParserCreate("utf-8")
        self.parser.StartElementHandler = self._enter
        self.parser.EndElementHandler = lambda tag: self._open_tags.pop()
        self.parser.EntityDeclHandler = self.parser.AttlistDeclHandler = self._refuse_declaration
        self._limits, self._reading = file.limits, file.reading
        self._open_tags: list[str] = []
        self._bytes = self._graphs = 0

    def feed(self, chunk: str) -> None:
        data = (chunk if self._bytes else chunk.lstrip()).encode()
        self._bytes += len(data)
        self.parser.Parse(data)
        # Expat scans an unfinished tag again with each chunk, which would take quadratic time.
        if self._bytes - self.parser.CurrentByteIndex > self._limits.line_length:
            raise self._limits.exceeded("line_length", f"{self._line} has too long a tag")

    def _enter(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2].lower()
        parent = self._open_tags[-1] if self._open_tags else None
        self._open_tags.append(tag)
        if len(self._open_tags) > self._limits.nesting:
            raise self._limits.exceeded("nesting", f"{self._line} is nested too deeply")
        if parent in _HOLDERS and (parent == "graph" or self._reading.format == "gexf"):
            self._take(tag, attributes)
        elif parent is None:
            if tag not in _ROOTS:
                raise InvalidGraph(
                    f"The file is {quoted(tag)} markup, not GraphML or GEXF. Export the graph as "
                    "one of those; if it was downloaded, check that it is not a web page."
                )
            self._reading.format = _ROOTS[tag]
        elif parent in _ROOTS and tag == "graph":
            self._graphs += 1
            if self._graphs > 1:
                raise InvalidGraph(f"{self._line} starts a second graph. Export one to a file.")

    def _take(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "node":
            self.edges.declare(self._required(attributes, "id"))
        elif tag == "edge":
            source = self._required(attributes, "source")
            self.edges.add(source, self._required(attributes, "target"))
        elif tag == "hyperedge":
            raise InvalidGraph(f"{self._line} has a hyperedge. Convert it to plain edges.")

    def _required(self, attributes: dict[str, str], name: str) -> str:
        value = attributes.get(name)
        value = value or {key.lower(): text for key, text in attributes.items()}.get(name)
        if not value:
            raise InvalidGraph(
                f"{self._line} has a <{self._open_tags[-1]}> with no {name}. Add it."
            )
        return value

    def _refuse_declaration(self, *declaration: object) -> None:
        raise InvalidGraph(
            f"{self._line} declares an XML entity or default, which could expand without bound "
            "or name another file. Remove the DOCTYPE."
        )

    @property
    def _line(self) -> str:
        return f"Line {self.parser.CurrentLineNumber}"
