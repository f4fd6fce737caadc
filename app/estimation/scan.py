"""`full_scan`: read every list once, in degree order, and keep a few words for each vertex."""

from collections.abc import Iterator
from itertools import chain, pairwise

import numpy as np
from numpy.typing import NDArray

from ..access.meter import OutOfBudget
from ..access.reader import Reader
from ..errors import InvalidGraph, StoreError
from ..oracles.calls import Steps, wait_for
from ..oracles.keyed import Keyed
from ..oracles.knowledge import Knowledge, Vertex
from ..oracles.order import place_of
from ..oracles.stream import GreedyPass
from .method import Bounds, OnProgress, Outcome
from .options import Options
from .result import Progress, Result
from .rounds import Rounds
from .symmetry import one_sided

_VERTICES_A_READ, _ENTRIES_A_READ = 20_000, 100_000


async def full_scan(
    reader: Reader, rounds: Rounds, options: Options, report: OnProgress, recorded: Result | None
) -> Outcome:
    known, greedy, n = rounds.known, GreedyPass(), rounds.known.vertices
    try:
        vertices = await read_degrees(reader, rounds)
        random = Keyed(options.seed, "order")
        vertices.sort(key=lambda v: place_of(random, v, known.degrees[v]))
        lists = _Lists(vertices, known)
        for block in _blocks(vertices, known, min(_ENTRIES_A_READ, rounds.pace.allowance / 20)):
            [entries] = await rounds.finish(_read_lists(known, block))
            for earlier, looped in lists.earlier_neighbors(entries):
                greedy.add(earlier, looped)
            estimate = n - greedy.independent
            await report(Progress(samples=0, estimate=estimate, lower_bound=greedy.forced))
    except OutOfBudget:
        return Outcome(
            Bounds(n - greedy.independent, greedy.forced, greedy.matched), 0, "budget", []
        )
    # All but the lone cliques make a cover of at most twice the lower bound.
    estimate = n - max(greedy.independent, greedy.alone)
    bounds = Bounds(estimate, max(greedy.forced, greedy.matched), greedy.matched)
    return Outcome(bounds, 0, "exhausted", [])


async def read_degrees(reader: Reader, rounds: Rounds) -> list[Vertex]:
    """Learn every degree, and return the vertices."""
    known, vertices = rounds.known, list[Vertex]()

    def read(positions: range) -> Steps[list[Vertex]]:
        while None in (found := [known.vertex(position) for position in positions]):
            yield None
        block = [v for v in found if v is not None]
        while not known.knows_degrees(block):
            yield None
        return block

    for start in range(0, known.vertices, _VERTICES_A_READ):
        [block] = await rounds.finish(read(range(known.vertices)[start : start + _VERTICES_A_READ]))
        vertices += block
    return vertices


def _blocks(vertices: list[Vertex], known: Knowledge, entries: float) -> Iterator[list[Vertex]]:
    block, size = list[Vertex](), 0
    for v in vertices:
        block.append(v)
        size += known.degrees[v]
        if size >= entries or len(block) == _VERTICES_A_READ:
            yield block
            block, size = [], 0
    if block:
        yield block


def _read_lists(known: Knowledge, block: list[Vertex]) -> Steps[list[list[Vertex]]]:
    """The lists of these vertices, which are then forgotten."""
    for v in block:
        known.neighbors(v, 0, known.degrees[v])
    lists = []
    for v in block:
        lists.append((yield from wait_for(known.neighbors, v, 0, known.degrees[v])))
        known.entries.pop(v, None)
    return lists


class _Lists:
    """Turns ids into places, and checks every edge for symmetry without keeping it.

    Each vertex has a balance. An earlier vertex that lists it adds a random token, and takes the
    token off again if it is listed back.
    """

    def __init__(self, vertices: list[Vertex], known: Knowledge) -> None:
        self._vertices, self._degrees = vertices, known.degrees
        self._places = {v: place for place, v in enumerate(vertices)}
        if len(self._places) < len(vertices):
            raise StoreError("The index of vertices holds an id twice. List each vertex once.")
        self._tokens = np.random.default_rng(0).integers(1, 2**62, len(vertices))
        self._balance = np.zeros(len(vertices), dtype=np.int64)
        self._done = 0

    def earlier_neighbors(self, lists: list[list[Vertex]]) -> Iterator[tuple[list[int], bool]]:
        """For each of the next vertices: its earlier neighbours, and whether it has a loop."""
        own = np.arange(self._done, self._done + len(lists) + 1)
        self._done += len(lists)
        try:
            heads = np.fromiter(map(self._places.__getitem__, chain(*lists)), dtype=np.int64)
        except KeyError as error:
            raise StoreError(
                f"A list holds {error}, which is not in the index of vertices. "
                "The index must hold both ends of every edge."
            ) from None
        arcs = np.sort(np.repeat(own[:-1], [len(entries) for entries in lists]) << 32 | heads)
        tails, heads = np.divmod(arcs[np.diff(arcs, prepend=-1) != 0], 2**32)
        back, forth = heads < tails, heads > tails
        np.add.at(self._balance, heads[forth], self._tokens[tails[forth]])
        np.subtract.at(self._balance, tails[back], self._tokens[heads[back]])
        for place in own[:-1][self._balance[own[:-1]] != 0]:
            raise self._imbalance(place, heads[back & (tails == place)])
        looped, earlier = set(tails[heads == tails].tolist()), heads[back].tolist()
        cuts = pairwise(np.searchsorted(tails[back], own).tolist())
        for place, (start, stop) in enumerate(cuts, int(own[0])):
            yield earlier[start:stop], place in looped

    def _imbalance(self, place: int, listed: NDArray[np.int64]) -> InvalidGraph:
        v, balance = self._vertices[place], self._balance[place]
        for other in np.flatnonzero(self._tokens == balance):
            return one_sided(self._vertices[other], v)
        for other in listed:
            none_back = balance == -self._tokens[listed].sum()
            if (
                none_back
                or balance == -self._tokens[other]
                or not self._degrees[self._vertices[other]]
            ):
                return one_sided(v, self._vertices[other])
        return InvalidGraph(
            f"Several edges of vertex {v!r} are listed at one end only. Every edge must be stored "
            "at both ends. If the store keeps in-edges and out-edges apart, name both lists."
        )
