"""A uniformly random ranking of the edges, drawn only as far as it is looked at (section 4).

Ranks here are times. Every edge has a clock that ticks at rate 1, and its rank is the first tick:
the same order as with uniform ranks, but with no memory, which makes the paper's bookkeeping short.

Each vertex is *settled* up to some time, before which all of its edges are known. To go further it
opens a layer: it runs the clocks of its unread slots, and reads the slots that tick. The gap to the
next of m clocks is one exponential draw, so a layer costs what it holds, whatever the degree.

A stretch of an edge's clock is run by the end that gets there first. Say w is settled up to 0.3,
and v draws a tick at 0.2 that turns out to lead to w. Then w has already decided that stretch, and
the tick is void: the clock runs on from 0.3.

Where this departs from the paper: a layer ends at a number of ticks that grows geometrically, or at
the rank that the caller cares about, in place of fixed ranks 2⁻ⁱ. So no entry is read in vain.
"""

import math
from bisect import insort
from collections import defaultdict, deque
from dataclasses import dataclass
from heapq import heapify, heappop, heappush
from typing import Protocol

from .keyed import Keyed, exponential
from .views import Node, View

Edge = tuple[float, Node]
"""(rank, other end)."""


class Ranks(Protocol):
    def lowest(self, v: Node, k: int, below: float) -> list[Edge] | None:
        """The k-th lowest edge of v, from 0, and maybe the next few; only those ranked `below`.

        None means: ask again after the next round.
        """


class _Star:
    """One vertex's side of the ranking."""

    __slots__ = (
        "clocks",
        "draws",
        "edges",
        "joined",
        "moved",
        "opening",
        "read",
        "settled",
        "slots",
        "tick",
    )

    def __init__(self) -> None:
        self.edges: list[Edge] = []
        self.joined: set[Node] = set()
        self.settled = 0.0
        self.opening = False
        self.slots = -1
        self.read = 0
        self.moved: dict[int, int] = {}  # a Fisher–Yates shuffle of the slots, where it differs
        self.tick = math.inf  # of the next unread slot
        self.clocks: list[tuple[float, Node, int]] = []  # (next tick, other end, rate), a heap
        self.draws = 0

    def join(self, rank: float, other: Node) -> None:
        insort(self.edges, (rank, other))
        self.joined.add(other)


@dataclass(slots=True)
class _Layer:
    v: Node
    end: float
    slots: list[tuple[float, int]]
    """Ticks whose other ends have yet to be read."""
    ticks: list[tuple[float, Node, int]]


class LazyRanks:
    def __init__(self, view: View, seed: int, growth: float = 1) -> None:
        """A layer holds one tick more than `growth` times all before it."""
        self._view, self._random, self._growth = view, Keyed(seed, "ranks"), growth
        self._stars: defaultdict[Node, _Star] = defaultdict(_Star)
        self._layers: deque[_Layer] = deque()

    def lowest(self, v: Node, k: int, below: float) -> list[Edge] | None:
        star = self._stars[v]
        edges = star.edges
        while star.settled < below and (len(edges) <= k or edges[k][0] > star.settled):
            if star.opening or (star.slots < 0 and not self._start_clocks(v, star)):
                return None
            self._open_layer(v, star, below)
        found = edges[k : 2 * k + 8]
        while found and (found[-1][0] >= below or found[-1][0] > star.settled):
            found.pop()
        return found

    def commit(self) -> None:
        """Settle the layers whose slots have been read, strictly in the order they were opened.

        An empty layer must wait its turn too. If it went ahead, the silent end of an edge would
        win more often than the end that ticked, and ranks would no longer be uniform.
        """
        while self._layers and self._read(self._layers[0]):
            self._settle(self._layers.popleft())
        for layer in self._layers:
            self._read(layer)  # for the wishes that it makes

    def _draw(self, v: Node, star: _Star) -> int:
        star.draws += 1
        return self._random.bits(f"{star.draws}:{v}")

    def _start_clocks(self, v: Node, star: _Star) -> bool:
        slots = self._view.slots(v)
        if slots is None:
            return False
        star.slots = slots
        if slots:
            star.tick = exponential(self._draw(v, star)) / slots
        for other, rate in self._view.bundles(v):
            heappush(star.clocks, (exponential(self._draw(v, star)) / rate, other, rate))
        return True

    def _open_layer(self, v: Node, star: _Star, below: float) -> None:
        layer = _Layer(v, below, [], [])
        for _ in range(1 + int(star.read * self._growth)):
            layer.end = min(star.tick, star.clocks[0][0]) if star.clocks else star.tick
            if layer.end >= below:
                layer.end = below
                break
            if layer.end == star.tick:
                layer.slots.append((layer.end, self._next_slot(v, star)))
            else:
                layer.ticks.append(heappop(star.clocks))
        if star.read == star.slots and not star.clocks:
            layer.end = math.inf
        if self._read(layer) and not self._layers:
            self._settle(layer)
        else:
            star.opening = True
            self._layers.append(layer)

    def _next_slot(self, v: Node, star: _Star) -> int:
        bits, first = self._draw(v, star), star.read
        pick = first + (bits >> 52) % (star.slots - first)
        slot = star.moved.get(pick, pick)
        star.moved[pick] = star.moved.get(first, first)
        star.read += 1
        unread = star.slots - star.read
        star.tick = star.tick + exponential(bits) / unread if unread else math.inf
        return slot

    def _read(self, layer: _Layer) -> bool:
        if not layer.slots:
            return True
        unread = []
        for time, slot in layer.slots:
            other = self._view.neighbor(layer.v, slot)
            if other is None:
                unread.append((time, slot))
            else:
                layer.ticks.append((time, other, 1))
        layer.slots = unread
        return not unread

    def _settle(self, layer: _Layer) -> None:
        v, star, ticks = layer.v, self._stars[layer.v], layer.ticks
        heapify(ticks)
        while ticks:
            time, w, rate = heappop(ticks)
            if w in star.joined:
                continue  # only the lowest of parallel edges can matter
            other = self._stars[w]
            if time > other.settled:
                star.join(time, w)
                if other is not star:
                    other.join(time, v)
            elif other.settled < math.inf:
                time = other.settled + exponential(self._draw(v, star)) / rate
                heappush(ticks if time <= layer.end else star.clocks, (time, w, rate))
        star.settled, star.opening = layer.end, False
