"""Graphs whose vertices are the caller's own objects: NetworkX, igraph, rustworkx, dicts, pairs.

Each is known by what it can do, so none of those libraries is imported.
"""

from collections.abc import Hashable, Iterable, Mapping, Set
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from ..access.adjacency import Adjacency

_TEXT = (str, bytes, bytearray)


class Listed(NamedTuple):
    nodes: list[Any]
    pairs: Iterable[tuple[Any, Any]]

    def adjacency(self, drop_self_loops: bool) -> tuple[Adjacency, list[Any]]:
        """The graph, and the node at each of its positions."""
        nodes, labels = _label(self.nodes)
        position = {node: at for at, node in enumerate(nodes)}
        ends = np.fromiter((position[end] for pair in self.pairs for end in pair), np.int32)
        ends = ends.reshape(-1, 2)
        if drop_self_loops:
            ends = ends[ends[:, 0] != ends[:, 1]]
        return Adjacency.from_edges(labels, *ends.T), nodes


def of_library(graph: Any) -> Listed | None:
    kind = type(graph)
    if hasattr(kind, "adjacency") and hasattr(kind, "__iter__"):  # NetworkX
        return Listed(list(graph), ((u, v) for u, others in graph.adjacency() for v in others))
    if hasattr(kind, "get_edgelist"):  # igraph
        names = graph.vs["name"] if "name" in graph.vs.attributes() else []
        nodes = names if len(set(names)) == graph.vcount() else list(range(graph.vcount()))
        return Listed(nodes, ((nodes[u], nodes[v]) for u, v in graph.get_edgelist()))
    if hasattr(kind, "node_indices"):  # rustworkx
        return Listed(list(graph.node_indices()), graph.edge_list())
    return None


def is_keyed_by_edge(graph: Mapping[Any, Any]) -> bool:
    """As `{(u, v): weight}` and NetworkX's `edges` are."""
    if isinstance(graph, Set):
        return True
    return bool(graph) and all(
        isinstance(key, tuple)
        and (isinstance(data, Real) or (isinstance(data, dict) and str in map(type, data)))
        for key, data in graph.items()
    )


def of_neighbors(graph: Mapping[Any, Any]) -> Listed | None:
    """A dict of lists, sets or dicts. An entry may be a neighbour with its weight."""
    if not all(others is None or is_collection(others) for others in graph.values()):
        return None
    plain_keys = not any(isinstance(vertex, tuple) for vertex in graph)
    pairs = [(vertex, None) for vertex in graph]
    for vertex, others in graph.items():
        for other in () if others is None else others:
            weighted = plain_keys and isinstance(other, tuple | list) and len(other) == 2
            pairs.append((vertex, other[0] if weighted else other))
    return _of_ends(pairs)


def of_pairs(rows: list[Any], from_networkx: bool) -> Listed | None:
    """Pairs, or tuples with a weight or a dict of attributes after the pair."""
    pairs = []
    for row in rows:
        if not is_collection(row) or isinstance(row, Mapping):
            return None
        ends = [*row, *row] if isinstance(row, Set) and len(row) == 1 else list(row)
        weighted = len(ends) == 3 and isinstance(row, tuple) and isinstance(ends[2], Real)
        with_data = len(ends) > 2 and (from_networkx or isinstance(ends[-1], Mapping))
        if len(ends) != 2 and not with_data and not (weighted and _fits(rows, ends)):
            return None
        pairs.append((ends[0], ends[1]))
    return _of_ends(pairs)


def _fits(rows: list[Any], ends: list[Any]) -> bool:
    """Not the rows of a small matrix, nor a triple such as (1, "knows", 2)."""
    is_matrix = len(rows) == 3 and all(value in (0, 1) for value in ends)
    return not is_matrix and not (isinstance(ends[1], str) and isinstance(ends[0], Real))


def is_collection(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, _TEXT)


def plain(node: Any) -> Any:
    """NumPy's numbers as Python's, 12.0 as 12, and every kind of missing value as None."""
    if type(node) in (int, str):
        return node
    if isinstance(node, np.generic):
        node = node.item()
    if isinstance(node, float):
        return None if np.isnan(node) else int(node) if node.is_integer() else node
    return None if type(node).__name__ in ("NAType", "NaTType") else node


def _of_ends(pairs: list[tuple[Any, Any]]) -> Listed | None:
    """A pair with one end missing leaves its other end as a vertex."""
    pairs = [(plain(u), plain(v)) for u, v in pairs]
    try:
        nodes: dict[Hashable, None] = {end: None for pair in pairs for end in pair}
    except TypeError:  # a list is no vertex
        return None
    nodes.pop(None, None)
    return Listed(list(nodes), [(u, v) for u, v in pairs if u is not None and v is not None])


def _label(nodes: list[Any]) -> tuple[list[Any], range | list[str]]:
    """Strings and integers are their own ids. The text of other objects is not stable or unique."""
    if nodes and all(type(node) is int for node in nodes):
        nodes = sorted(nodes)
        if nodes[0] >= 0 and nodes[-1] == nodes[0] + len(nodes) - 1 < 2**53:
            return nodes, range(nodes[0], nodes[-1] + 1)
        return nodes, list(map(str, nodes))
    if nodes and all(type(node) is str and node.isprintable() for node in nodes):
        nodes = sorted(nodes)
        return nodes, nodes
    return nodes, range(len(nodes))
