"""Uniform vertices, sorted into classes by what one query tells of them."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...oracles.calls import Steps
from ...oracles.keyed import Keyed
from ...oracles.knowledge import Vertex
from ...oracles.order import DegreeOrder

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Rows = NDArray[np.intp]

# Where each class starts, as degree + position among the vertices of that degree. The position is
# free, and on a mesh it says as much about a gain as the degree does. Class 0 is degree 0.
_STARTS = [1, *(degree + third / 3 for degree in (2, 3, 4) for third in range(3))]
_STARTS += [5, 7, 10, 16, 32, 100, 300, 1000, 3000, 10_000]
CLASSES = len(_STARTS) + 1
_COIN_BITS = 40  # of a draw's 128; the others choose its vertex


class Drawn(NamedTuple):
    vertices: list[Vertex]
    classes: Rows
    coins: Floats
    """Uniform from 0 to 1. A vertex is examined if its coin is below the rate of its class."""
    luck: Callable[[int], int]
    """More random bits for each."""


class Draws:
    def __init__(self, order: DegreeOrder) -> None:
        self.seen = np.zeros(CLASSES)
        self._order, self._made = order, Counter[Keyed]()

    def fresh(self, random: Keyed, count: int) -> Steps[Drawn]:
        """Vertices that are independent of each other and of all that went before."""
        self._made[random] += count
        return self._draw(random, range(self._made[random] - count, self._made[random]))

    def _draw(self, random: Keyed, indexes: range) -> Steps[Drawn]:
        known, late = self._order.known, self._order.position_among_equals
        bits = [random.bits(index) for index in indexes]
        positions = [(each >> _COIN_BITS) % known.vertices for each in bits]
        while None in (found := [known.vertex(position) for position in positions]):
            yield None
        vertices = [v for v in found if v is not None]
        while not known.knows_degrees(vertices):
            yield None
        degrees = map(known.degrees.__getitem__, vertices)
        classes = np.array(
            [
                bisect_right(_STARTS, degree + late(v) if 1 < degree < 5 else degree)
                for v, degree in zip(vertices, degrees, strict=True)
            ]
        )
        self.seen += np.bincount(classes, minlength=CLASSES)
        coins = np.array([each % 2**_COIN_BITS for each in bits]) / 2**_COIN_BITS
        return Drawn(vertices, classes, coins, lambda i: random.bits(~indexes[i]))
