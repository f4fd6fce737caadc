"""The graph that a name on the command line stands for."""

import re
from pathlib import Path

import numpy as np

from ..access.adjacency import Adjacency
from ..errors import InvalidRequest
from .generators import power_law, uniform

NAMED = {
    "power-law-1M": "power-law:1000000:8000000",
    "uniform-1M": "uniform:1000000:5000000",
    "uniform-200k": "uniform:200000:10000000",
}

_RECIPE = re.compile(r"(power-law|uniform|stars):([1-9][0-9]{0,11}):([0-9]{1,12})")
_MAX_SIZE = 100_000_000  # vertices or edges; making that many takes some 8 GB


def graph_named(name: str) -> Adjacency:
    """A named graph, a recipe such as `uniform:1000:5000`, or a file."""
    if recipe := _RECIPE.fullmatch(NAMED.get(name, name)):
        kind, a, b = recipe[1], int(recipe[2]), int(recipe[3])
        if max(a, a * b if kind == "stars" else b) > _MAX_SIZE:
            raise InvalidRequest(f"{name} is too large to make. Use --copies of a smaller graph.")
        if kind == "stars":
            return stars(a, b)
        return power_law(a, b) if kind == "power-law" else uniform(a, b)
    if not Path(name).is_file():
        raise InvalidRequest(
            f"There is no file {name}. Name a graph file, one of {', '.join(NAMED)}, or a recipe: "
            "power-law:VERTICES:DRAWS, uniform:VERTICES:DRAWS or stars:COUNT:LEAVES."
        )
    from ..ingest.read import read_graph  # slow to load, and generated graphs do without

    return read_graph(Path(name))[0]


def stars(count: int, leaves: int) -> Adjacency:
    """Disjoint stars. The hubs come first, and are the minimum cover."""
    hubs = np.repeat(np.arange(count), leaves)
    return Adjacency.from_edges(range(count + len(hubs)), hubs, count + np.arange(len(hubs)))
