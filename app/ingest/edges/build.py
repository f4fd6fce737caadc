"""The last step of every reader: self-loops are reported or dropped, and repeats merged."""

import numpy as np
from numpy.typing import NDArray

from ...access.adjacency import Adjacency
from ..file import GraphFile


def build(
    file: GraphFile, labels: range | list[str], tails: NDArray[np.int32], heads: NDArray[np.int32]
) -> Adjacency:
    loops = tails == heads
    if count := len(np.unique(tails[loops])):
        found = "1 vertex has a self-loop" if count == 1 else f"{count:,} vertices have self-loops"
        if file.options.drop_self_loops:
            file.warn(f"{found} in the file. Self-loops were dropped, as asked.")
            tails, heads = tails[~loops], heads[~loops]
        else:
            file.warn(
                f"{found}. A self-loop puts its vertex in every cover; to leave them out, load "
                "with drop_self_loops=true."
            )
    return Adjacency.from_edges(labels, tails, heads)
