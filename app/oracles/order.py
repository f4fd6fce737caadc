"""The order in which the bracket's oracles take the vertices: by degree, ties by a keyed hash.

Vertices of low degree go first because they have the fewest choices. It also keeps the oracles
cheap: a call only leads to earlier vertices, so it never has to look into a larger hub.
"""

from collections.abc import Callable
from heapq import heappop, heappush

from .calls import Call, Steps, wait_for
from .keyed import Keyed
from .knowledge import Knowledge, Vertex

Place = int
"""Smaller is earlier."""


def place_of(random: Keyed, v: Vertex, degree: int) -> Place:
    return degree << 128 | random.bits(v)


class DegreeOrder:
    def __init__(self, known: Knowledge, seed: int, frugal: bool = False) -> None:
        """`frugal` reads lists in smaller chunks: fewer queries, more rounds."""
        self.known = known
        self._random = Keyed(seed, "order")
        self._places: dict[Vertex, Place] = {}
        self._first_chunk, self._growth = (2, 1) if frugal else (10, 3)

    def place(self, v: Vertex) -> Place:
        """Of a vertex whose degree is known."""
        if (place := self._places.get(v)) is None:
            place = self._places[v] = place_of(self._random, v, self.known.degrees[v])
        return place

    def position_among_equals(self, v: Vertex) -> float:
        """From 0 to 1: how late v comes among the vertices of its degree."""
        return (self._random.bits(v) >> 76) * 2.0**-52

    def neighbors(self, v: Vertex) -> Steps[list[Vertex]]:
        return wait_for(self.known.neighbors, v, 0, self.known.degrees[v])

    def any_before(self, v: Vertex, limit: Vertex, test: Callable[[Vertex], Call]) -> Steps[bool]:
        """Whether `test` holds for some neighbour of v that comes before `limit`.

        One such neighbour settles it, so the list is read in growing chunks. Testing a neighbour
        costs about its degree, so it is put off until a third as many entries have been read, in
        the hope of a cheaper one. Reading starts at the end of the list: where lists are sorted or
        appended to, that is where the young vertices of low degree are.
        """
        known, end = self.known, self.place(limit)
        degrees, most = known.degrees, known.degrees[limit]
        degree = unread = degrees[v]
        waiting: list[tuple[Place, Vertex]] = []
        while unread:
            start = max(0, unread - max(self._first_chunk, (degree - unread) * self._growth))
            while (chunk := known.neighbors(v, start, unread)) is None:
                yield None
            while not known.knows_degrees(chunk):
                yield None
            unread = start
            for w in chunk:
                if degrees[w] <= most and (place := self.place(w)) < end:
                    heappush(waiting, (place, w))
            due = []
            while waiting and (not unread or degrees[waiting[0][1]] <= 3 * (degree - unread)):
                due.append(test(heappop(waiting)[1]))
            if due and (yield due):
                return True
        return False
