"""GML: nested `key value` lists, of which `graph [ node [ id … ] edge [ source … ] ]` matters."""

import html
import re
from collections.abc import Iterator

from ...access.adjacency import Adjacency
from ...errors import InvalidGraph
from ..edges.named import NamedEdges
from ..file import GraphFile
from ..options import quoted

_OPENING = re.compile(r"(?im)(^|[\"\d][ \t])[ \t]*+graph\s*+\[")
# A string that is still open runs to the end of the text, where the next block continues it.
_TOKEN = re.compile(r'"[^"]*"?|[\[\]\n]|#.*|[^\s\[\]"]+')


def recognises(file: GraphFile) -> bool:
    # DOT has `graph [ … ]` too, but within braces.
    found = _OPENING.search(re.sub(r"[ \t]+", " ", file.opening))
    return found is not None and "{" not in found.string[: found.start()]


def read(file: GraphFile) -> Adjacency:
    edges, graphs = NamedEdges(file), 0
    for line, path, fields in _lists(file):
        if path == ["graph", "node"]:
            edges.declare(_required(line, fields, "id"))
        elif path == ["graph", "edge"]:
            edges.add(_required(line, fields, "source"), _required(line, fields, "target"))
        elif path == ["graph"]:
            graphs += 1
    if graphs != 1:
        raise InvalidGraph(
            f"A GML file holds one 'graph [ … ]', and this one holds {graphs}. Export one to a "
            "file, or name the file's real format with format=NAME."
        )
    return edges.graph()


def _required(line: int, fields: dict[str, str], key: str) -> str:
    value = fields.get(key, "")
    if value.startswith('"'):
        value = html.unescape(value[1:-1])
    if not value:
        raise InvalidGraph(f"The node or edge that ends on line {line} has no {key}. Add it.")
    return value


def _lists(file: GraphFile) -> Iterator[tuple[int, list[str], dict[str, str]]]:
    """Each list as it closes: its line, the keys that lead to it, and its plain values."""
    path: list[str] = []
    fields: list[dict[str, str]] = [{}]
    key = None
    for line, token in _tokens(file):
        if key is None and token == "]" and path:
            yield line, path, fields.pop()
            path.pop()
        elif key is None and token[0] not in '[]"':
            key = token.lower()
        elif key is None or token == "]":
            raise InvalidGraph(
                f"Line {line} has {quoted(token)} out of place: GML is made of keys, each with "
                "one value. Put any text that has spaces in quotes."
            )
        elif token == "[":
            path.append(key)
            fields.append({})
            key = None
            if len(path) > file.limits.nesting:
                raise file.limits.exceeded("nesting", f"Line {line} is nested too deeply")
        else:
            fields[-1][key], key = token, None
    if path:
        raise InvalidGraph("The GML file ends inside a list, so it is truncated. Get it again.")


def _tokens(file: GraphFile) -> Iterator[tuple[int, str]]:
    line, unfinished = file.options.skip_lines + 1, ""
    for block in file.blocks():
        text = unfinished + block.text
        tokens = [text] if unfinished and '"' not in block.text else _TOKEN.findall(text)
        unfinished = "" if tokens[-1] == "\n" else tokens.pop()
        if len(unfinished) > file.limits.line_length:
            raise file.limits.exceeded("line_length", f"A string after line {line} is too long")
        for token in tokens:
            if token[0] not in "#\n":
                yield line, token
            line += token.count("\n")
