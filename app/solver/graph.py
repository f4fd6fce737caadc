"""A graph as the solver takes it."""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from .loops import Array, integers, loop

_VERTICES_A_CHECK = 2**16  # keeps the temporary arrays small


class Graph(NamedTuple):
    """The neighbours of v are `heads[offsets[v]:offsets[v + 1]]`. None stands twice."""

    offsets: Array
    heads: Array

    @classmethod
    def joined(cls, blocks: Sequence["Graph"]) -> Self:
        """From the lists of one run of vertices after another."""
        degrees = [np.zeros(1, np.int64), *(np.diff(block.offsets) for block in blocks)]
        heads = [integers(0), *(block.heads for block in blocks)]
        return cls(np.cumsum(np.concatenate(degrees)), np.concatenate(heads))

    @property
    def vertices(self) -> int:
        return len(self.offsets) - 1

    @property
    def size(self) -> int:
        return self.vertices + len(self.heads)

    def part(self, start: int, stop: int) -> "Graph":
        """The vertices from `start` to `stop`, which must have no other neighbours."""
        offsets = self.offsets[start : stop + 1]
        return Graph(offsets - offsets[0], self.heads[offsets[0] : offsets[-1]] - np.int32(start))

    def is_covered_by(self, cover: Array) -> bool:
        """Whether every edge has an end at which `cover` is true."""
        for start in range(0, self.vertices, _VERTICES_A_CHECK):
            offsets = self.offsets[start : start + _VERTICES_A_CHECK + 1]
            at_tail = np.repeat(cover[start : start + _VERTICES_A_CHECK], np.diff(offsets))
            if not (at_tail | cover[self.heads[offsets[0] : offsets[-1]]]).all():
                return False
        return True


@loop
def neighbors(graph: Graph, v: int) -> Array:
    return graph.heads[graph.offsets[v] : graph.offsets[v + 1]]
