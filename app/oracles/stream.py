"""The bracket's independent set, cliques and matching, built in one pass over all the lists.

Vertices are numbered by their place in the degree order, and come in that order. Each is decided by
its earlier neighbours alone, so no list is kept, and the bounds hold after any number of vertices.
"""

from collections import Counter


class GreedyPass:
    def __init__(self) -> None:
        self.independent = self.forced = self.matched = 0
        self._in_set = bytearray()
        self._unmatched = bytearray()
        self._leader: list[int] = []  # -1 for a vertex with a loop, which stands alone
        self._size: list[int] = []

    @property
    def alone(self) -> int:
        """Cliques of one. After the last vertex they are an independent set too."""
        return self._size.count(1)

    def add(self, earlier: list[int], looped: bool) -> None:
        """Take the next vertex, given its distinct earlier neighbours in rising order."""
        in_set = not looped and not any(map(self._in_set.__getitem__, earlier))
        self._in_set.append(in_set)
        self.independent += in_set

        partner = next(filter(self._unmatched.__getitem__, earlier), None)
        self._unmatched.append(partner is None)
        if partner is not None:
            self._unmatched[partner] = False
            self.matched += 1

        v = len(self._leader)
        leader = -1 if looped else min(self._cliques_within(earlier), default=v)
        self._leader.append(leader)
        self._size.append(0)
        if leader >= 0:
            self._size[leader] += 1
        self.forced += leader != v

    def _cliques_within(self, earlier: list[int]) -> list[int]:
        members = Counter(map(self._leader.__getitem__, earlier))
        return [leader for leader, k in members.items() if leader >= 0 and k == self._size[leader]]
