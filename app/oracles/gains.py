"""Gains, which add up to the optimum itself.

Let H be the graph on v and the vertices before it. The gain of v is OPT(H) − OPT(H − v), which is
0 or 1, and the sum over all v telescopes. Hubs come late and are absent from H, so a gain can
usually be proved from a few lists near v. This file chooses which; patch.py draws the conclusions.
"""

from enum import Enum

from .calls import Steps, wait_for
from .knowledge import Vertex
from .order import DegreeOrder
from .patch import Patch

# These only steer the reading. They were chosen on road, web, social and bipartite graphs, where
# halving or doubling one moves the width of an answer by a few percent of itself.
_FIRST_CHUNK = 6  # entries of a list; later chunks double what has been read
_LEAST_GROWTH, _MOST_GROWTH = 0.15, 0.4  # a step adds this part of the reads so far
_PRICE_OF_A_HOP = 1.7
_DEAREST = 10  # times the cheapest read: dearer ones wait, as the cheap ones may settle it


class Gain(Enum):
    ZERO = 0
    ONE = 1
    UNDECIDED = None


def gain(order: DegreeOrder, v: Vertex, effort: float) -> Steps[Gain]:
    """The gain of v, unless `effort` reads, paid for or known already, do not prove it."""
    yield from wait_for(order.known.degree, v)
    return (yield from _Search(order, v).decide(effort))


def gains_both_ways(order: DegreeOrder, v: Vertex, effort: float) -> Steps[tuple[Gain, Gain]]:
    """The gain, and the one with ties of degree broken the other way. Both add up to the optimum.

    They need nearly the same lists, and their mean varies less: in a clique, chance decides who is
    first and so has no gain.
    """
    yield from wait_for(order.known.degree, v)
    first = yield from (search := _Search(order, v)).decide(effort)
    if not search.met_a_tie:
        return first, first
    return first, (yield from _Search(order, v, backwards=True).decide(effort))


class _Search:
    def __init__(self, order: DegreeOrder, root: Vertex, backwards: bool = False) -> None:
        self.patch, self.reads, self.met_a_tie = Patch(), 0, False
        self._order, self._backwards = order, backwards
        self._numbers, self._vertices = {root: 0}, [root]
        self._left = [order.known.degrees[root]]
        """Unread entries. Lists are read from the end, where young vertices of low degree are."""

    def decide(self, effort: float) -> Steps[Gain]:
        if not self._left[0]:
            return Gain.ZERO
        while self.patch.gain is None:
            component, offers = self._price_reads()
            # With fewer closed vertices there is no crown that the simple rules have missed.
            worth_trying = not offers or len(component) - len(offers) > 2
            if worth_trying and self.patch.reduce_further(component):
                continue
            if not offers or self.reads >= effort:
                return Gain.UNDECIDED
            yield from self._read(self._cheapest(offers))
        return Gain.ONE if self.patch.gain else Gain.ZERO

    def _cheapest(self, offers: list[tuple[float, int, int]]) -> list[tuple[int, int]]:
        """What to read next, as (vertex, entries)."""
        offers.sort()
        chunks, room = [], 1 + _MOST_GROWTH * self.reads
        spare = room - _LEAST_GROWTH * self.reads
        for price, v, size in offers:
            if room <= 0 or (room <= spare and price > _DEAREST * offers[0][0]):
                break
            chunks.append((v, size))
            room -= 2 * size  # each entry costs its degree too
        return chunks

    def _read(self, chunks: list[tuple[int, int]]) -> Steps[None]:
        known, left = self._order.known, self._left
        ranges = [(self._vertices[v], left[v] - size, left[v]) for v, size in chunks]
        while None in (found := [known.neighbors(*each) for each in ranges]):
            yield None
        lists = [entries for entries in found if entries is not None]
        while not all([known.knows_degrees(entries) for entries in lists]):  # noqa: C419 (wish for all)
            yield None
        for (v, size), entries in zip(chunks, lists, strict=True):
            left[v] -= size
            self.reads += 2 * size
            self._learn(v, entries)
        self.patch.reduce()

    def _learn(self, v: int, entries: list[Vertex]) -> None:
        order, numbers, root = self._order, self._numbers, self._vertices[0]
        degrees, earlier, leaves = order.known.degrees, [], []
        most = degrees[root]
        for w in entries:
            if (number := numbers.get(w)) is None:
                degree = degrees[w]
                if degree > most:
                    continue
                if degree == most:
                    self.met_a_tie = True
                    if (order.place(w) > order.place(root)) != self._backwards:
                        continue
                number = numbers[w] = len(numbers)
                self._vertices.append(w)
                self._left.append(degree)
                if degree <= 1:
                    leaves.append(number)  # its one edge is this one
            earlier.append(number)
        self.patch.learn(v, earlier)
        for closed in leaves if self._left[v] else [v, *leaves]:
            self.patch.close(closed)

    def _price_reads(self) -> tuple[list[int], list[tuple[float, int, int]]]:
        """The root's component, and (price, vertex, entries) for each chunk that could be read.

        A gain of 1 needs one neighbour to stay out of the cover, and that needs all of its other
        neighbours to be in. So at odd depths the price is multiplied by the neighbours to settle.
        """
        beside, unread, left = self.patch.beside, self.patch.unread, self._left
        degrees, vertices = self._order.known.degrees, self._vertices
        level = {self.patch.root: 1.0}
        component, offers, odd = dict(level), [], False
        while level:
            following: dict[int, float] = {}
            for u, price in level.items():
                members = unread.get(u, ())
                if odd:
                    price *= max(1, len(beside[u]) - 1 + sum([left[v] - 1 for v in members]))
                for v in members:
                    size = min(left[v], max(_FIRST_CHUNK, degrees[vertices[v]] - left[v]))
                    offers.append((price * size, v, size))
                price *= _PRICE_OF_A_HOP
                for w in beside[u]:
                    if w not in component and price <= following.get(w, price):
                        following[w] = price
            component.update(following)
            level, odd = following, not odd
        return list(component), offers
