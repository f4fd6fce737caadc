"""Cytoscape's SIF: a vertex, a kind of interaction, and any number of other vertices."""

from ...access.adjacency import Adjacency
from ..edges.named import NamedEdges
from ..file import GraphFile
from ..table.names import sounds_like_header

_INTERACTIONS = {"pp", "pd", "pr", "rc", "cr", "gl", "pm", "mp"}


def recognises(file: GraphFile) -> bool:
    if file.options.source_column:
        return False
    rows = [_cells(line, "\t" in file.opening) for line in file.sample(100, "#")]
    linked = [cells for cells in rows if len(cells) > 1]
    if file.name.suffix == ".sif":
        return not linked or any(len(cells) > 2 for cells in linked)
    return len(linked) > 1 and all(len(row) > 2 and row[1] in _INTERACTIONS for row in linked)


def read(file: GraphFile) -> Adjacency:
    edges, tabs = NamedEdges(file), any("\t" in line for line in file.sample(1000, "#"))
    header = file.options.header
    for line in file.lines():
        cells = _cells(line.text, tabs)
        if not cells or (cells[0].startswith("#") and file.options.comments is not False):
            continue
        if header is None:
            header = _is_header(cells)
        if header:
            header, file.reading.header = False, True
        elif len(cells) == 2:
            raise line.error("has an interaction but no second vertex. Complete it.")
        else:
            edges.add_list(cells[0], cells[2:])
    return edges.graph()


def _cells(text: str, tabs: bool) -> list[str]:
    """Where there are tabs, names may have spaces."""
    return [cell for part in text.split("\t" if tabs else None) if (cell := part.strip())]


def _is_header(cells: list[str]) -> bool:
    named = len(cells) == 3 and any(word in cells[1].lower() for word in ("type", "interaction"))
    return named and sounds_like_header(cells[::2])
