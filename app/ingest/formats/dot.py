"""Graphviz DOT. Attributes and ports are passed over, and `a -- {b c}` is two edges."""

import re
from collections.abc import Iterator
from itertools import product

from ...access.adjacency import Adjacency
from ...errors import InvalidGraph
from ..edges.named import NamedEdges
from ..file import GraphFile
from ..options import quoted

_ASIDE = r"\s++|//[^\n]*+|#[^\n]*+|/\*.*?(?:\*/|\Z)"
_STRING = r'"((?:[^"\\]|\\.)*+)"'
_OPENING = re.compile(
    rf"(?is)(?:{_ASIDE})*+(strict\s+)?(di)?graph\b\s*+(?:{_STRING}|[^\s{{,;]*+)(?:{_ASIDE})*+\{{"
)
_TOKEN = re.compile(
    rf"(?s){_ASIDE}|{_STRING}|(--|->|[{{}}\[\];,=:+<])|(-?[\w.\x80-\U0010ffff]++)|(.)"
)
_ANGLE = re.compile("[<>]")
_KEYWORDS = ("strict", "graph", "digraph", "subgraph", "node", "edge")
_ID, _END = "an id", "the end"
_BYTES_AN_EDGE = 8
"""What an edge counts towards the limits on unpacking: two sets of vertices make many."""


def recognises(file: GraphFile) -> bool:
    return _OPENING.match(file.opening) is not None


def read(file: GraphFile) -> Adjacency:
    parser = _Parser(file)
    parser.graph()
    return parser.edges.graph()


class _Parser:
    """Each method reads one rule of the grammar, and starts at its first token."""

    def __init__(self, file: GraphFile) -> None:
        self.edges, self._limits = NamedEdges(file), file.limits
        self._text = "".join(file.chunks())
        self._tokens, self._at = self._scan(), 0
        self._kind, self._value = next(self._tokens)
        self._named: dict[str, dict[str, None]] = {}
        self._work = 0

    def graph(self) -> None:
        self._accept("strict")
        if not self._accept("digraph"):
            self._expect("graph")
        self._accept(_ID)
        self._statements({}, depth=1)
        if self._kind != _END:
            raise self._error("follows the graph's end. Save one graph to a file")

    def _statements(self, members: dict[str, None], depth: int) -> None:
        if depth > self._limits.nesting:
            raise self._limits.exceeded("nesting", "The subgraphs are nested too deeply")
        self._expect("{")
        while not self._accept("}"):
            if not any(map(self._accept, ("graph", "node", "edge", ";", ","))):
                tails = self._vertices(members, depth)
                while self._accept("--") or self._accept("->"):
                    heads = self._vertices(members, depth)
                    self._spend(len(tails) * len(heads))
                    for tail, head in product(tails, heads):
                        self.edges.add(tail, head)
                    tails = heads
            while self._accept("["):
                while not self._accept("]"):
                    self._expect(self._kind if self._kind != _END else "]")

    def _vertices(self, members: dict[str, None], depth: int) -> list[str]:
        """One side of an edge: a subgraph, or a list of vertices."""
        if self._accept("subgraph") or self._kind == "{":
            found = self._named.setdefault(self._id(), {}) if self._kind == _ID else {}
            if self._kind == "{":
                self._statements(found, depth + 1)
            self._spend(len(found))
        else:
            found = dict.fromkeys(self._list())
        members.update(found)
        return list(found)

    def _list(self) -> Iterator[str]:
        while True:
            name = self._id() or '""'
            if self._accept("="):  # a setting, such as `rank = same`
                self._id()
                return
            while self._accept(":"):
                self._id()
            self.edges.declare(name)
            yield name
            if not (self._accept(",") and self._kind == _ID):
                return

    def _id(self) -> str:
        parts = [self._expect(_ID)]
        while self._accept("+"):
            parts.append(self._expect(_ID))
        return "".join(parts)

    def _accept(self, kind: str) -> bool:
        if found := self._kind == kind:
            self._kind, self._value = next(self._tokens)
        return found

    def _expect(self, kind: str) -> str:
        value = self._value
        if not self._accept(kind):
            raise self._error(f"stands where {kind} belongs. Correct it")
        return value

    def _spend(self, edges: int) -> None:
        self._work += edges
        self._limits.check_unpacked(self._work * _BYTES_AN_EDGE, len(self._text))

    def _scan(self) -> Iterator[tuple[str, str]]:
        while token := _TOKEN.match(self._text, self._at):
            self._at = token.end()
            string, sign, word, stray = token.groups()
            if len(token[0]) > self._limits.line_length:
                raise self._limits.exceeded("line_length", "A word of the DOT file is too long")
            if string is not None:
                yield _ID, string.replace("\\\n", "").replace('\\"', '"')
            elif sign == "<":
                yield _ID, self._html()
            elif word:
                yield word.lower() if word.lower() in _KEYWORDS else _ID, word
            elif stray == '"':
                break  # never closed
            elif sign or stray:
                yield token[0], token[0]
        yield _END, ""

    def _html(self) -> str:
        start, depth = self._at, 1
        for angle in _ANGLE.finditer(self._text, start):
            depth += 1 if angle[0] == "<" else -1
            if not depth:
                self._at = angle.end()
                return self._text[start : angle.start()]
        self._at = len(self._text)
        return ""

    def _error(self, problem: str) -> InvalidGraph:
        if self._kind == _END:
            return InvalidGraph("The DOT file ends too soon, so it is truncated. Get it again.")
        line = self._text.count("\n", 0, self._at) + 1
        return InvalidGraph(f"In line {line} of the DOT file, {quoted(self._value)} {problem}.")
