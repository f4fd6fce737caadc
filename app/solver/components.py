"""How far each component of a kernel has got, in terms of its largest independent set."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from .graph import Graph
from .kernel import Kernel
from .loops import Array


class Standing(NamedTuple):
    """Bounds on the smallest cover of the whole graph."""

    lower: int
    upper: int
    cover: Callable[[], Array]
    """Makes a cover of `upper` vertices, at any later time and in any thread."""


class Components:
    def __init__(self, kernel: Kernel, best: Array, proved: Array) -> None:
        """`best` is an independent set, and a largest one in the components that are `proved`."""
        self._kernel, self._best, starts = kernel, best, kernel.starts
        vertices = np.diff(starts)
        self.sizes = vertices + np.diff(kernel.graph.offsets[starts])
        self._found = np.diff(np.append(0, np.cumsum(best))[starts])
        self._most = np.where(proved, self._found, vertices - kernel.halves)
        self._orders = np.arange(len(best), dtype=np.int32)
        self._orders -= np.repeat(starts[:-1], vertices)
        whole = kernel.settled + len(best)
        lower, upper = (whole - int(sizes.sum()) for sizes in (self._most, self._found))
        self.standing = Standing(lower, upper, partial(kernel.lift, ~best))

    def open(self) -> list[int]:
        """Those whose bounds have not met, the smallest first."""
        unproved = np.flatnonzero(self._found < self._most)
        return list(unproved[np.argsort(self.sizes[unproved], kind="stable")].tolist())

    def gap(self, c: int) -> int:
        return int(self._most[c] - self._found[c])

    def graph(self, c: int) -> Graph:
        return self._kernel.graph.part(*self._kernel.starts[c : c + 2])

    def best(self, c: int) -> Array:
        return self._best[self._span(c)]

    def order(self, c: int) -> Array:
        """The order that has given the fewest cliques so far, to be improved in place."""
        return self._orders[self._span(c)]

    def offer_set(self, c: int, found: Array) -> Iterator[Standing]:
        """Yields the new standing, if this independent set is the largest yet."""
        if (more := int(np.count_nonzero(found) - self._found[c])) > 0:
            self.best(c)[:] = found
            self._found[c] += more
            lower, upper, _ = self.standing
            self.standing = Standing(lower, upper - more, partial(self._kernel.lift, ~self._best))
            yield self.standing

    def offer_bound(self, c: int, most: int) -> Iterator[Standing]:
        """Yields the new standing, if it is news that no independent set exceeds `most`."""
        if self._found[c] <= most < self._most[c]:
            lower = self.standing.lower + int(self._most[c]) - most
            self._most[c], self.standing = most, self.standing._replace(lower=lower)
            yield self.standing

    def _span(self, c: int) -> slice:
        return slice(self._kernel.starts[c], self._kernel.starts[c + 1])
