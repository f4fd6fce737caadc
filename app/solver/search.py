"""The pipeline: reduce, then close in on each component from both sides, in ever longer rounds.

Every limit is counted in work, so the graph and the seed fix the whole sequence of standings.
"""

from collections.abc import Generator, Iterator
from contextlib import closing
from itertools import count

import numpy as np

from ..oracles.keyed import Keyed
from . import branching
from .annealing import anneal
from .components import Components, Standing
from .constraints import edge_clique_cover
from .graph import Graph
from .kernel import reduce
from .loops import Work
from .milp import Milp, least_work
from .partitions import count_cliques

# Limits on work. A second is some 300 million units.
_REDUCING, _REDUCING_AN_ENTRY = 300_000_000, 20
_TINY_A_VERTEX = 2000  # proves a component of up to some 30 vertices
_SEARCHING, _SEARCHING_AN_ENTRY = 200_000_000, 5000  # in round 0: the smaller of the two
_CACHED, _SLOWEST = 1_000_000, 4  # beyond the processor's cache, a unit takes longer
_FEW_PASSES = 20  # work an entry: with less, a partition hardly improves
_NEAR = 12  # vertices: branching may well close such a gap, so it gets the component's whole share
_PROGRAMS = 1_200_000_000  # in round 0
# Its cuts close a gap of a few percent. Random graphs have wider ones, and keep most of them.
_PROMISING_GAP, _PROMISING_SHARE = 3, 0.04
_GROWTH = 6  # from round to round: the MILP starts afresh in each, so little is done twice
_FIRST_ROUND = -2  # two short ones close what is easy


class Search:
    def __init__(self, graph: Graph, seed: int, last_round: int | None) -> None:
        """The lists must be in rising order. With no `last_round`, it goes on until proved."""
        self._graph, self._last_round = graph, last_round
        self._random = Keyed(seed, "solver")
        self.work = Work()
        self._milp = Milp(self.work)

    def cancel(self) -> None:
        """From any thread: `standings` soon raises `Cancelled`."""
        self.work.cancel()
        self._milp.kill()

    def standings(self) -> Generator[Standing, None, None]:
        """Each is at least as close as the one before."""
        limit = _REDUCING + _REDUCING_AN_ENTRY * self._graph.size
        kernel = reduce(self._graph, self.work, limit)
        # Tiny components are searched in one loop, as there may be a million.
        best = kernel.one_side.copy()
        proved = branching.branch(kernel.graph, kernel.starts, best, self.work, _TINY_A_VERTEX)
        components = Components(kernel, best, proved)
        yield components.standing
        with closing(self._milp):
            for number in count(_FIRST_ROUND):
                if not components.open():
                    return
                yield from self._search(components, number)
                if number >= 0:
                    yield from self._programs(components, number)
                if number == self._last_round:
                    return

    def _search(self, components: Components, number: int) -> Iterator[Standing]:
        unproved, work = components.open(), self.work
        size = int(components.sizes[unproved].sum())
        growth = float(_GROWTH) ** number
        for c in unproved:
            graph, seed = components.graph(c), 1 + self._random.bits((number, c)) % (2**32 - 1)
            slowness = min(1 + graph.size / _CACHED, _SLOWEST)
            share = int(growth * _SEARCHING * graph.size / size / slowness)
            limit = min(share, int(growth * _SEARCHING_AN_ENTRY * graph.size))
            yield from components.offer_set(c, anneal(graph, components.best(c), work, limit, seed))
            if components.gap(c) and (number == _FIRST_ROUND or limit > _FEW_PASSES * graph.size):
                cliques = count_cliques(graph, components.order(c), work, limit // 3, seed)
                yield from components.offer_bound(c, cliques)
            if (gap := components.gap(c)) and graph.vertices <= branching.MAX_VERTICES:
                yield from self._branch(components, c, share if gap <= _NEAR else limit)

    def _branch(self, components: Components, c: int, limit: int) -> Iterator[Standing]:
        graph, best = components.graph(c), components.best(c).copy()
        whole = np.array([0, graph.vertices])
        [proved] = branching.branch(graph, whole, best, self.work, limit // graph.vertices)
        yield from components.offer_set(c, best)
        if proved:
            yield from components.offer_bound(c, int(best.sum()))

    def _programs(self, components: Components, number: int) -> Iterator[Standing]:
        """The smallest go first, and leave to the others what they do not need."""
        any_gap = number > 0 and self._last_round is None
        chosen = [c for c in components.open() if any_gap or _is_promising(components, c)]
        end = self.work.spent + _PROGRAMS * _GROWTH**number
        size = int(components.sizes[chosen].sum())
        for c in chosen:
            graph, left = components.graph(c), end - self.work.spent
            share, size = left * graph.size // size, size - graph.size
            if least_work(2 * graph.vertices) > left:
                return
            rows = edge_clique_cover(graph, self.work, left // 10)
            if (least := least_work(len(rows.members))) <= left:
                for most, found in self._milp.solve(rows, components.best(c), max(share, least)):
                    if found is not None and graph.is_covered_by(~found):
                        yield from components.offer_set(c, found)
                    yield from components.offer_bound(c, most)


def _is_promising(components: Components, c: int) -> bool:
    return components.gap(c) <= _PROMISING_GAP + _PROMISING_SHARE * len(components.best(c))
