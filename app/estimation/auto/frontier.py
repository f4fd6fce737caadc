"""The closest pair of bounds that each further amount of queries is expected to buy, and how."""

import math
from typing import NamedTuple, Self

import numpy as np

from .draws import Floats, Rows
from .gauges import INSIDE, OUTSIDE

_STEP = 2**0.25  # between two amounts of queries
# Ways to share queries between the two bounds, in steps below the whole: from halves to 32 to 1.
_SPLITS = [(4, 4), (2, 7), (7, 2), (1, 11), (11, 1), (0, 20), (20, 0)]
_BY_RATIO = 0.1  # a lower bound that is tiny still counts, by its ratio to the upper


def amounts(least: float, most: float) -> Floats:
    """No queries, then rising amounts that end at `most`."""
    count = int(math.log(most / least, _STEP)) + 1 if most >= least else 0
    return np.append(0, most / _STEP ** np.arange(count)[::-1])


class Standing(NamedTuple):
    """A job's bounds, as shares of all vertices."""

    lower: float
    upper: float
    undecided: float
    matching_error: float = 1

    @property
    def width(self) -> float:
        return self.upper - self.lower


class Frontier(NamedTuple):
    """Arrays with an entry for each amount of queries. Bounds are shares of all vertices."""

    queries: Floats
    lower: Floats
    upper: Floats
    undecided: Floats
    """The part of their distance that endless samples of the same kind would leave."""
    rows: Rows
    """For each of the two sides, the row of the menu to bet on."""
    parts: Rows
    """And the index of the amount of queries that goes to it."""

    @property
    def width(self) -> Floats:
        return self.upper - self.lower

    @classmethod
    def of(cls, queries: Floats, reach: Floats, means: Floats) -> Self:
        """`reach` is indexed by side, row and amount, and `means` by row and side.

        One row may serve both bounds, or each takes its best row for a part of the queries.
        """
        inside, outside, whole = reach[INSIDE], reach[OUTSIDE], np.arange(len(queries))
        both = _closeness(inside, outside).argmax(axis=0)
        plans = [[both, both, whole, whole]]
        for split in _SPLITS:
            first, second = (np.maximum(whole - steps, 0) for steps in split)
            rows = inside.argmax(axis=0)[first], outside.argmax(axis=0)[second]
            plans.append([*rows, first, second])
        a, b, first, second = columns = np.array(plans).swapaxes(0, 1)
        best = _closeness(inside[a, first], outside[b, second]).argmax(axis=0)
        a, b, first, second = chosen = columns[:, best, whole]
        lower = np.clip(inside[a, first], 0, 1)
        upper = np.clip(1 - outside[b, second], lower, 1)
        undecided = np.clip(1 - means[a, INSIDE] - means[b, OUTSIDE], 0, upper - lower)
        return cls(queries, lower, upper, undecided, chosen[:2], chosen[2:])


def _closeness(inside: Floats, outside: Floats) -> Floats:
    ratio = np.maximum(inside, 1e-18) / np.clip(1 - outside, 1e-18, 1)
    return np.asarray(inside + outside + _BY_RATIO * np.log(np.clip(ratio, 1e-18, 1)))
