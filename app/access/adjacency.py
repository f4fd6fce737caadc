"""A whole graph in two arrays: what files are read into, and what the mock server serves."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray


@dataclass(frozen=True)
class Adjacency:
    """The neighbours of position i are `targets[offsets[i]:offsets[i + 1]]`, as positions.

    `labels[i]` is the user's id of position i: a `range` where the ids are consecutive integers,
    otherwise strings. A loop stands once in its vertex's list.
    """

    offsets: NDArray[np.int64]
    targets: NDArray[np.int32]
    labels: range | Sequence[str]
    self_loops: int

    @classmethod
    def from_edges(
        cls, labels: range | Sequence[str], tails: ArrayLike, heads: ArrayLike
    ) -> "Adjacency":
        """Build from edges between positions, dropping direction and merging repeats."""
        n = len(labels)
        u, v = np.asarray(tails, dtype=np.int32), np.asarray(heads, dtype=np.int32)
        # Each arc is one number, made in place: this is the peak of a load's memory.
        arcs = np.concatenate([u, v], dtype=np.int64)
        arcs <<= 32
        arcs[: len(u)] |= v
        arcs[len(u) :] |= u
        arcs.sort()
        is_new = np.ones(len(arcs), bool)
        np.not_equal(arcs[1:], arcs[:-1], out=is_new[1:])
        arcs = arcs[is_new]
        offsets = np.searchsorted(arcs, np.arange(n + 1, dtype=np.int64) << 32)
        return cls(offsets, arcs.astype(np.int32), labels, len(np.unique(u[u == v])))

    @property
    def vertices(self) -> int:
        return len(self.labels)

    @property
    def edges(self) -> int:
        """Distinct unordered pairs, each loop once."""
        return (len(self.targets) + self.self_loops) // 2

    def neighbors(self, position: int) -> NDArray[np.int32]:
        return self.targets[self.offsets[position] : self.offsets[position + 1]]
