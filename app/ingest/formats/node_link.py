"""Node-link JSON, as D3, NetworkX, vis.js and Cytoscape write it, or a bare array of edges."""

import json
import re
from typing import Any, NamedTuple

import numpy as np

from ...access.adjacency import Adjacency
from ...errors import InvalidGraph
from ..edges.named import NamedEdges
from ..file import GraphFile, quoted

_OPENING = re.compile(r'(?m)\A\s*\[\s*[\[\]{]|^[ \t]*+\{\s*+["}]')
_END_KEYS = [("source", "target"), ("from", "to"), ("src", "dst")]
_ID_KEYS = ("id", "key", "name", "label")
_WRAPPERS = ("graph", "elements", "data")
_NOT_STRUCTURE = bytes(set(range(256)) - set(b'[]{}"'))


class _Link(NamedTuple):
    source: Any
    target: Any
    id: Any = None
    """For a node that only looks like a link, having a "from" and a "to" of its own."""


def recognises(file: GraphFile) -> bool:
    return _OPENING.search(file.opening[:1000]) is not None


def read(file: GraphFile) -> Adjacency:
    nodes, links = _parts(_parse(file))
    ids = _ids(nodes, links)
    edges = NamedEdges(file)
    for label in ids.values():
        edges.declare(label)
    for source, target, _ in links:
        edges.add(ids.get(source, source), ids.get(target, target))
    return edges.graph()


def _parse(file: GraphFile) -> Any:
    """Numbers stay text, so that long ids stay exact, and a link shrinks to its two ends."""
    _check_nesting(file)
    shared: dict[str | None, str | None] = {}
    named = (file.options.source_column or "").lower(), (file.options.target_column or "").lower()
    wanted = [named] if all(named) else _END_KEYS

    def shrink(pairs: list[tuple[str, Any]]) -> Any:
        fields = {key.lower(): value for key, value in pairs}
        for source, target in wanted:
            if source in fields and target in fields:
                tail, head = _id(fields[source]), _id(fields[target])
                tail, head = shared.setdefault(tail, tail), shared.setdefault(head, head)
                return _Link(tail, head, fields.get("id"))
        return fields

    try:
        text = "".join(file.chunks())
        return json.loads(text, object_pairs_hook=shrink, parse_int=str, parse_float=str)
    except (json.JSONDecodeError, RecursionError) as error:
        if str(error).startswith("Extra data"):
            raise InvalidGraph(
                f"The file holds several JSON values, as JSON Lines does ({error}). Put the "
                'links in one object, as {"links": [...]}, or export them as CSV.'
            ) from error
        raise InvalidGraph(
            f"The JSON is truncated or malformed ({error}). Export the graph again."
        ) from error


def _check_nesting(file: GraphFile) -> None:
    depth, in_string, escape = 0, False, b""
    for chunk in file.chunks():
        data = (escape + chunk.encode()).replace(b"\\\\", b"").replace(b'\\"', b"")
        escape = b"\\" if data.endswith(b"\\") else b""
        marks = np.frombuffer(b" " + data.translate(None, _NOT_STRUCTURE), np.uint8)
        within = np.logical_xor.accumulate(marks == ord('"')) ^ in_string
        steps = np.isin(marks, list(b"[{")).astype(int) - np.isin(marks, list(b"]}"))
        depths = depth + np.cumsum(steps * ~within)
        if depths.max() > file.limits.nesting:
            raise file.limits.exceeded("nesting", "The JSON is nested too deeply")
        depth, in_string = depths[-1], within[-1]


def _parts(document: Any) -> tuple[list[Any], list[_Link]]:
    if isinstance(document, list):
        return [], _links(document)
    if isinstance(document, dict):
        links = document.get("links") or document.get("edges", document.get("links"))
        nodes = document.get("nodes", document.get("vertices", []))
        if isinstance(links, list) and isinstance(nodes, list | dict):
            return list(nodes), _links(links)
        for key in _WRAPPERS:
            if document.get(key):
                return _parts(document[key])
    raise InvalidGraph(
        'The JSON has no list of "links" or "edges". Export the graph in node-link form: '
        '{"nodes": [{"id": "a"}, …], "links": [{"source": "a", "target": "b"}, …]}.'
    )


def _links(items: list[Any]) -> list[_Link]:
    for number, item in enumerate(items):
        link = item.get("data") if isinstance(item, dict) else item
        # [u, v] or [u, v, weight]; a longer row is more likely a matrix's or a list of neighbours.
        if isinstance(link, list) and len(link) in (2, 3):
            link = _Link(_id(link[0]), _id(link[1]))
        if not (isinstance(link, _Link) and link.source and link.target):
            raise InvalidGraph(
                f"Link {number + 1} ({quoted(str(item))}) lacks a source or a target. If they go "
                "by other keys, name those with source_column=KEY and target_column=KEY."
            )
        items[number] = link
    return items


def _id(value: Any) -> str | None:
    """The id of a node, given as itself or as an object."""
    if isinstance(value, dict):
        value = next((value[key] for key in (*_ID_KEYS, "index") if key in value), None)
    if isinstance(value, _Link):
        value = value.id
    if isinstance(value, list):
        # NetworkX writes a tuple, such as a grid's (0, 1), as an array.
        value = f"({', '.join(map(str, value))})"
    return value.encode(errors="backslashreplace").decode() if isinstance(value, str) else None


def _ids(nodes: list[Any], links: list[_Link]) -> dict[str, str]:
    """From what the links call each node to its id. They go by an id, a name or a position."""
    nodes = [
        node.get("data", node) if isinstance(node, dict) and "id" not in node else node
        for node in nodes
    ]
    ends = {end for link in links for end in link[:2]}
    positions = [str(position) for position in range(len(nodes))]
    columns = {key: _column(nodes, key) for key in _ID_KEYS}
    for column in filter(None, columns.values()):
        if ends.issubset(column):
            return dict(zip(column, column, strict=True))
    if ends.issubset(positions):
        distinct = len(set(columns["id"])) == len(nodes)
        return dict(zip(positions, columns["id"] if distinct else positions, strict=True))
    for column in filter(None, columns.values()):
        if not ends.isdisjoint(column):
            return dict(zip(column, column, strict=True))
    if nodes:
        raise InvalidGraph(
            f"The links name {quoted(min(ends.difference(positions)))}, which is neither the id "
            'nor the position of a node. Give each node the "id" that the links use.'
        )
    return {}


def _column(nodes: list[Any], key: str) -> list[str]:
    """Every node's value for `key`, or nothing if that cannot be what tells them apart."""
    values = [_id(node.get(key) if isinstance(node, dict) else node) for node in nodes]
    usable = all(values) and (key == "id" or len(set(values)) == len(values))
    return list(filter(None, values)) if usable else []
