"""From a path to a graph: unpack, find the format, and hand over to its reader."""

from itertools import islice
from pathlib import Path
from typing import Protocol

from ..access.adjacency import Adjacency
from ..errors import InvalidGraph
from .context import Context
from .file import GraphFile
from .formats import (
    adjacency_list,
    dimacs,
    dot,
    edge_list,
    feather,
    gml,
    graph6,
    json_text,
    konect,
    leda,
    lgl,
    matrix_market,
    metis,
    multiline_adjacency_list,
    ntriples,
    numpy_arrays,
    pajek,
    parquet,
    sif,
    steinlib,
    tgf,
    unread,
    xlsx,
    xml_graphs,
)
from .options import FORMAT_NAMES, SHAPES, Limits, Reading, ReadOptions
from .table.table import Table
from .unpack import unpacked
from .vertex_list import with_vertex_count, with_vertex_table


class _Reader(Protocol):
    def recognises(self, file: GraphFile) -> bool: ...
    def read(self, file: GraphFile) -> Adjacency: ...


_BINARY: dict[str, _Reader] = {
    "parquet": parquet,
    "feather": feather,
    "xlsx": xlsx,
    "npy": numpy_arrays,
    "npz": numpy_arrays,
}
# Asked in this order: formats that announce themselves, then those known only by their shape.
_TEXT: dict[str, _Reader] = {
    "ntriples": ntriples,
    "graphml": xml_graphs,
    "gexf": xml_graphs,
    "dot": dot,
    "graph6": graph6,
    "json": json_text,
    "gml": gml,
    "leda": leda,
    "matrix_market": matrix_market,
    "pajek": pajek,
    "dimacs": dimacs,
    "steinlib": steinlib,
    "konect": konect,
    "lgl": lgl,
    "tgf": tgf,
    "sif": sif,
    "multiline_adjacency_list": multiline_adjacency_list,
    "adjacency_list": adjacency_list,
    "metis": metis,
    "edge_list": edge_list,
    "adjacency_matrix": edge_list,
    "edge_index": edge_list,
}
_IN_PARTS = ("edge_list", "adjacency_list", "parquet", "feather", "json", "sif", "ntriples")
_TABLES = {"parquet": parquet.table, "feather": feather.table, "xlsx": xlsx.table}


def read_graph(
    path: Path | str, options: ReadOptions | None = None, limits: Limits | None = None
) -> tuple[Adjacency, Reading]:
    """The graph in a file, and how it was read. Direction is dropped and repeats are merged."""
    context = Context(options or ReadOptions(), limits or Limits())
    with unpacked(Path(path), context) as (file, vertices):
        context.reading.format = name = _format(file)
        if len(file.parts) > 1 and name not in _IN_PARTS:
            raise InvalidGraph(
                f"The parts are {FORMAT_NAMES[name]}, which cannot be joined. Choose one with "
                "member=NAME."
            )
        graph = (_BINARY | _TEXT)[name].read(file)
        return _with_listed(context, graph, vertices) if vertices else graph, context.reading


def open_table(file: GraphFile) -> Table:
    """A file's rows and columns, whatever they hold."""
    name = _binary_format(file) or ("json" if json_text.recognises(file) else "a text table")
    file.reading.format = name
    if name in ("npy", "npz"):
        raise InvalidGraph("A NumPy file has no named columns. Save the table as Parquet or CSV.")
    return {**_TABLES, "json": json_text.table}.get(name, edge_list.table)(file)


def _format(file: GraphFile) -> str:
    asked = file.options.format
    if binary := _binary_format(file):
        return binary
    if asked in _BINARY:
        raise InvalidGraph(f"The file is not {FORMAT_NAMES[asked]}. Leave out format={asked}.")
    if not file.opening.strip() and not asked and all(map(str.isspace, file.chunks())):
        raise InvalidGraph(
            "The file is empty. Check that it was exported and sent whole; for a graph with no "
            "vertices, say format=edge_list."
        )
    if asked and asked not in ("edge_list", *SHAPES):
        return asked
    if asked and json_text.recognises(file):
        return "json"
    found = next(name for name, reader in _TEXT.items() if reader.recognises(file))
    if found in ("dot", "graphml") and asked:
        raise InvalidGraph(f"The file is {FORMAT_NAMES[found]}. Leave out format.")
    if found in ("lgl", "tgf", "sif", "adjacency_list", "edge_list"):
        unread.refuse_text(file)
    return asked or found


def _binary_format(file: GraphFile) -> str | None:
    unread.refuse_binary(file)
    return next((name for name, reader in _BINARY.items() if reader.recognises(file)), None)


def _with_listed(context: Context, graph: Adjacency, listing: GraphFile) -> Adjacency:
    """Two collections count their vertices: TU Dortmund with a line for each, OGB with a number."""
    name = listing.name.name
    if "graph_indicator" in name:
        return with_vertex_count(context, graph, name, range(1, listing.count_rows(1) + 1))
    if name.startswith("num-node-list"):
        counts = [line.text.strip() for line in islice(listing.lines(), 2)]
        if len(counts) != 1 or not (counts[0].isdecimal() and len(counts[0]) < 19):
            raise InvalidGraph(
                "The archive holds several graphs of OGB, each numbered from 0. Save one to a file."
            )
        return with_vertex_count(context, graph, name, range(int(counts[0])))
    try:
        return with_vertex_table(context, graph, name, open_table(listing))
    except InvalidGraph as error:
        raise InvalidGraph(
            f"In {name!r}: {error} Or read the edges alone, with member=NAME."
        ) from error
