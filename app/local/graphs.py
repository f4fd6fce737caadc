"""What a local job can be about: a file, a source, a NetworkX graph or anyone's `GraphBackend`."""

import hashlib
import os
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol, runtime_checkable

import orjson

from ..access.adjacency import Adjacency
from ..access.backend import GraphBackend, Vertex
from ..access.facts import Line
from ..access.memory import MemoryBackend
from ..access.stores import TRUSTED, Source, open_source
from ..errors import InvalidRequest, NotFound
from ..ingest.options import Reading, ReadOptions
from ..runtime.settings import load_settings


@dataclass(frozen=True)
class Subject:
    backend: GraphBackend
    shown: str | dict[str, Any]
    """What the job's record calls it. No secrets."""
    identity: str
    """Equal for two subjects if the answers about one hold for the other."""
    warnings: Sequence[str] = ()
    read_as: Reading | None = None


class NotAGraph(InvalidRequest, TypeError):
    """An object of a type that holds no graph."""


class LoadedGraph(MemoryBackend):
    """A graph in memory, known by its content rather than by its file's name."""

    nodes: Mapping[Vertex, Hashable] | None = None
    """The caller's own object for each id, where the graph came from Python objects."""

    def __init__(self, graph: Adjacency, name: str, read_as: Reading | None = None) -> None:
        super().__init__(graph)
        labels = graph.labels
        digest = hashlib.sha256(graph.offsets.tobytes())
        digest.update(graph.targets.tobytes())
        digest.update(orjson.dumps(labels.start if isinstance(labels, range) else list(labels)))
        self.name, self.identity, self.read_as = name, digest.hexdigest(), read_as
        self.warnings = read_as.warnings if read_as else []

    def id_of(self, node: Hashable) -> Vertex:
        return str(node)


def load(graph: object, options: ReadOptions | None = None) -> LoadedGraph:
    """A copy in memory of a file, or of any Python object that holds a graph."""
    if isinstance(graph, NetworkXGraph):
        return NodeGraph(graph)
    if isinstance(graph, str | os.PathLike):
        return read_file(Path(graph), options or ReadOptions())
    raise NotAGraph(
        f"A {type(graph).__name__} is not a graph. Give a NetworkX graph, a file's path, a "
        "source as a dict with `backend` and `url`, or a GraphBackend."
    )


def is_source(graph: object) -> bool:
    """Whether this dict says where a store is, rather than listing neighbours."""
    return isinstance(graph, Mapping) and any(
        isinstance(graph.get(key), str) for key in ("backend", "url")
    )


def read_file(path: Path, options: ReadOptions) -> LoadedGraph:
    from ..ingest.read import read_graph  # slow to load, and a job on a store does without

    try:
        graph, reading = read_graph(path, options, load_settings().file_limits)
    except FileNotFoundError:
        raise NotFound(f"There is no file {path}. Check the path.") from None
    except OSError as error:
        raise InvalidRequest(f"Cannot read {path}: {error.strerror}. Name a graph file.") from None
    return LoadedGraph(graph, options.filename or path.name, reading)


def of_backend(backend: GraphBackend) -> Subject:
    if isinstance(backend, LoadedGraph):
        return Subject(backend, backend.name, backend.identity, backend.warnings, backend.read_as)
    return Subject(backend, type(backend).__name__, type(backend).__qualname__)


def of_source(source: Source, name: str | None = None) -> Subject:
    return Subject(open_source(source, TRUSTED), name or source.redacted(), source.identity())


@runtime_checkable
class NetworkXGraph(Protocol):
    """As much of a NetworkX graph as we use, so that NetworkX need not be installed."""

    def __iter__(self) -> Iterator[Any]: ...
    def adjacency(self) -> Iterable[tuple[Any, Iterable[Any]]]: ...


class NodeGraph(LoadedGraph):
    """A copy of a NetworkX graph. Nodes may be anything hashable, so each is given an id."""

    def __init__(self, graph: NetworkXGraph) -> None:
        nodes, labels = _label(list(graph))
        position = {node: i for i, node in enumerate(nodes)}
        tails = [position[u] for u, neighbors in graph.adjacency() for _ in neighbors]
        heads = [position[v] for _, neighbors in graph.adjacency() for v in neighbors]
        super().__init__(Adjacency.from_edges(labels, tails, heads), type(graph).__name__)
        self._ids: dict[Hashable, Vertex] = dict(zip(nodes, labels, strict=True))
        self.nodes = dict(zip(labels, nodes, strict=True))

    def id_of(self, node: Hashable) -> Vertex:
        if node not in self._ids:
            raise InvalidRequest(f"The graph has no node {node!r}. Name nodes as the graph does.")
        return self._ids[node]


def with_nodes(line: Line, nodes: Mapping[Vertex, Hashable]) -> Line:
    """A line of the log, with a `NodeGraph`'s nodes in place of their ids."""
    ids = ["vertex", "other", *(["answer"] if line["kind"] in ("neighbor", "vertex") else [])]
    return line | {key: nodes[line[key]] for key in ids if line.get(key) is not None}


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
