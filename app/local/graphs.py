"""What a local job can be about: a file, an object, a source or anyone's `GraphBackend`."""

import hashlib
import os
import tempfile
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any, Protocol, runtime_checkable

import orjson

from ..access.adjacency import Adjacency
from ..access.backend import GraphBackend, Vertex
from ..access.facts import Line
from ..access.memory import MemoryBackend
from ..access.stores import TRUSTED, Source, open_source
from ..errors import InvalidGraph, InvalidRequest, NotFound
from ..ingest.context import Context, with_article
from ..ingest.options import Reading, ReadOptions
from ..runtime.settings import load_settings
from . import nodes

_SOURCE_FIELDS = 100
"""No source has more, and a graph may have millions."""


@dataclass(frozen=True)
class Subject:
    backend: GraphBackend
    shown: str | dict[str, Any]
    """What the job's record calls it. No secrets."""
    identity: str
    """Equal for two subjects if the answers about one hold for the other."""
    warnings: Sequence[str] = ()
    read_as: Reading | None = None
    nodes: Mapping[Vertex, Hashable] | None = None
    """The caller's own object for each id, where the graph came from Python objects."""
    id_of: Callable[[Hashable], Vertex] = str


class NotAGraph(InvalidRequest, TypeError):
    """An object of a type that holds no graph."""


@runtime_checkable
class _Read(Protocol):
    """A backend made from a file or an object, and known by its content."""

    name: str
    identity: str
    warnings: Sequence[str]
    read_as: Reading | None


class LoadedGraph(MemoryBackend):
    """A graph in memory, known by its content rather than by its file's name."""

    at_hand = True
    nodes: Mapping[Vertex, Hashable] | None = None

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


class NodeGraph(LoadedGraph):
    """A copy of a program's graph. Its nodes may be anything hashable, so each is given an id."""

    def __init__(
        self, graph: Adjacency, own: Sequence[Hashable], name: str, read_as: Reading | None = None
    ) -> None:
        super().__init__(graph, name, read_as)
        self._ids: dict[Hashable, Vertex] = dict(zip(own, graph.labels, strict=True))
        self.nodes = dict(zip(graph.labels, own, strict=True))

    def id_of(self, node: Hashable) -> Vertex:
        # A table's ids are numbers only if all of them are.
        for spelled in (node, str(nodes.plain(node))) if self.read_as else (node,):
            if spelled in self._ids:
                return self._ids[spelled]
        raise InvalidRequest(f"The graph has no node {node!r}. Name nodes as the graph does.")


def load(graph: object, options: ReadOptions | None = None) -> LoadedGraph:
    """A copy in memory of a file, or of any Python object that holds a graph."""
    options, name = options or ReadOptions(), type(graph).__name__
    if isinstance(graph, str | os.PathLike):
        return read_file(Path(graph), options)
    if is_open_file(graph):
        with on_disk(graph, options) as (path, known):
            return read_file(path, known)
    for_tables = options.model_dump(exclude_defaults=True).keys() - {"drop_self_loops"}
    if listed := nodes.of_library(graph):
        if for_tables:
            raise InvalidRequest(f"`{min(for_tables)}` is only for files and tables. Leave it out.")
    elif not _is_columnar(graph):
        from_networkx = type(graph).__module__.startswith("networkx")
        if isinstance(graph, Mapping) and not nodes.is_keyed_by_edge(graph):
            listed = nodes.of_neighbors(graph)
            if (for_tables or _may_be_a_table(graph)) and (table := _tabular(graph, name, options)):
                return table
        elif isinstance(graph, Iterable) and nodes.is_collection(graph):
            graph = rows = list(graph)
            listed = None if for_tables else nodes.of_pairs(rows, from_networkx)
    if listed:
        return NodeGraph(*listed.adjacency(options.drop_self_loops), name)
    if (_is_columnar(graph) or _are_rows(graph)) and (table := _tabular(graph, name, options)):
        return table
    raise NotAGraph(
        f"An object of type {name} is not a graph. Give a path or an open file; a NetworkX, "
        "igraph or rustworkx graph; a pandas, Polars or Arrow table; a NumPy array of edges or a "
        "SciPy sparse matrix; a dict of lists or any iterable of pairs; a source, as a dict with "
        "`backend` and `url`; or a GraphBackend."
    )


def _is_columnar(graph: Any) -> bool:
    if (
        getattr(graph, "ndim", 0) == 1
        and getattr(graph, "dtype", int) == "O"
        and isinstance(next(iter(graph), None), tuple)
    ):
        return False  # one column of pairs
    marks = ("__array__", "__arrow_c_stream__", "tocoo", "collect_schema")
    return any(hasattr(type(graph), mark) for mark in marks) and getattr(graph, "ndim", 1) != 0


def _are_rows(graph: object) -> bool:
    return isinstance(graph, list) and all(isinstance(row, list | tuple | dict) for row in graph)


def _may_be_a_table(graph: Mapping[Any, Any]) -> bool:
    """Columns are of one length, and a node-link document has its two lists."""
    if "nodes" in graph:
        return True
    lengths = {len(column) if hasattr(column, "__len__") else 0 for column in graph.values()}
    return len(lengths) == 1 and all(isinstance(key, str | int) for key in graph)


def _tabular(graph: object, name: str, options: ReadOptions) -> LoadedGraph | None:
    from ..ingest.objects import graph_of_object  # slow to load

    context = Context(options, load_settings().file_limits, Reading(format=with_article(name)))
    if not (found := graph_of_object(context, graph)):
        return None
    own: Sequence[Any] = found.labels
    if not isinstance(own, range) and all(map(_is_integer, own)):
        own = list(map(int, own))
    return NodeGraph(found, own, name, context.reading)


def _is_integer(label: str) -> bool:
    return len(label) < 21 and label.removeprefix("-").isdecimal() and str(int(label)) == label


def is_source(graph: object) -> bool:
    """Whether this dict says where a store is, rather than listing neighbours."""
    fields = islice(graph.items(), _SOURCE_FIELDS) if isinstance(graph, Mapping) else ()
    return any(key in ("backend", "url") and isinstance(value, str) for key, value in fields)


def read_file(path: Path, options: ReadOptions) -> LoadedGraph:
    from ..ingest.read import read_graph  # slow to load, and a job on a store does without

    try:
        graph, reading = read_graph(path, options, load_settings().file_limits)
    except FileNotFoundError:
        raise NotFound(f"There is no file {path}. Check the path.") from None
    except OSError as error:
        raise InvalidRequest(f"Cannot read {path}: {error.strerror}. Name a graph file.") from None
    return LoadedGraph(graph, options.filename or path.name, reading)


def is_open_file(given: object) -> bool:
    return hasattr(given, "read") and hasattr(given, "closed")


@contextmanager
def on_disk(file: Any, options: ReadOptions) -> Iterator[tuple[Path, ReadOptions]]:
    """A copy from where it stands to its end. It stays open, and the caller's."""
    limits, name = load_settings().file_limits, getattr(file, "name", None)
    known: dict[str, str | None] = {"filename": options.filename or type(file).__name__}
    if isinstance(name, str) and not options.filename:
        known["filename"] = Path(name).name
    with tempfile.TemporaryDirectory() as folder:
        with (path := Path(folder, "graph")).open("wb") as copy:
            try:
                while chunk := file.read(2**20):
                    if isinstance(chunk, str):
                        chunk, known["encoding"] = chunk.encode(errors="surrogateescape"), None
                    if copy.write(chunk) and copy.tell() > limits.upload_bytes:
                        raise limits.exceeded("upload_bytes", "The file has too many bytes")
            except (OSError, EOFError, ValueError) as error:
                raise InvalidGraph(
                    f"The open file cannot be read ({error}). Give its path, or open it with 'rb'."
                ) from error
        yield path, options.model_copy(update=known)


def of_backend(backend: GraphBackend) -> Subject:
    if not isinstance(backend, _Read):
        return Subject(backend, type(backend).__name__, type(backend).__qualname__)
    own, id_of = getattr(backend, "nodes", None), getattr(backend, "id_of", str)
    return Subject(
        backend, backend.name, backend.identity, backend.warnings, backend.read_as, own, id_of
    )


def of_source(source: Source, name: str | None = None) -> Subject:
    return Subject(open_source(source, TRUSTED), name or source.redacted(), source.identity())


def with_nodes(line: Line, nodes: Mapping[Vertex, Hashable]) -> Line:
    """A line of the log, with a `NodeGraph`'s nodes in place of their ids."""
    ids = ["vertex", "other", *(["answer"] if line["kind"] in ("neighbor", "vertex") else [])]
    return line | {key: nodes[line[key]] for key in ids if line.get(key) is not None}
