"""From a path to a graph: unpack, decode, find the format, and hand over to its reader."""

from pathlib import Path
from typing import Protocol

from ..access.adjacency import Adjacency
from ..errors import InvalidGraph
from .file import GraphFile
from .formats import (
    adjacency_list,
    dimacs,
    edge_list,
    gml,
    graphml,
    konect,
    matrix_market,
    metis,
    node_link,
    pajek,
    steinlib,
)
from .options import Format, Limits, Reading, ReadOptions
from .unpack import unpacked


class _Reader(Protocol):
    def recognises(self, file: GraphFile) -> bool: ...
    def read(self, file: GraphFile) -> Adjacency: ...


# Asked in this order: formats that announce themselves, then those known only by their shape.
_READERS: dict[Format, _Reader] = {
    "graphml": graphml,
    "json": node_link,
    "gml": gml,
    "matrix_market": matrix_market,
    "pajek": pajek,
    "dimacs": dimacs,
    "steinlib": steinlib,
    "konect": konect,
    "adjacency_list": adjacency_list,
    "metis": metis,
    "edge_list": edge_list,
}


def read_graph(
    path: Path | str, options: ReadOptions | None = None, limits: Limits | None = None
) -> tuple[Adjacency, Reading]:
    """The graph in a file, and how it was read. Direction is dropped and repeats are merged."""
    path, options, limits = Path(path), options or ReadOptions(), limits or Limits()
    if options.filename is None:
        options = options.model_copy(update={"filename": path.name})
    reading = Reading()
    with unpacked(path, options, limits, reading) as content:
        file = GraphFile(content, options, limits, reading)
        reading.format = name = options.format or _detect(file)
        graph = _READERS[name].read(file)
    if not graph.edges:
        file.warn("The graph has no edges.")
    return graph, reading


def _detect(file: GraphFile) -> Format:
    if all(chunk.isspace() for chunk in file.chunks()):
        raise InvalidGraph(
            "The file is empty. Check that it was exported and sent whole; for a graph with no "
            "vertices, say format=edge_list."
        )
    return next(name for name, reader in _READERS.items() if reader.recognises(file))
