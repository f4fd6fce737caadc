"""Confidence bounds on a share that may be looked at again and again while samples come in.

The bounds are exact binomial ones (Clopper–Pearson) at planned sample sizes, the *looks*. A share p
is ruled out at a look if so few hits are too unlikely under p. The allowed error is split between
the looks, so the true share is ever ruled out with at most that probability, however one stops.

An even split would more than double the samples. But the split may depend on p, as each p is tested
by itself. So each p spends most of its error at its *home*: the look at which a job is expected to
stop if its bound lands on p. Every other look gets a little, for jobs that stop early.
"""

import math
from bisect import bisect_left

import numpy as np
from scipy.special import betaincinv, ndtri

_GROWTH = 1.12
_FIRST_LOOK = 12
_AROUND_HOME = {-1: 0.08, 0: 0.66, 1: 0.16, 2: 0.06, 3: 0.04}
_BEYOND_WORST_CASE = 9  # the last look leaves a third of the width to sampling error

# The split is constant on each of these cells of p. They are finer near 0 and 1.
_EDGES = np.sin(np.linspace(0, math.pi / 2, 1025)) ** 2


class Interval:
    """Bounds for a job that wants them `width` apart. Each fails with at most its own error."""

    def __init__(self, width: float, lower_error: float, upper_error: float, early: float) -> None:
        """`early` is the part of each error that is spread evenly over all looks."""
        self._width, self._errors = width, (lower_error, upper_error)
        at_home = (1 - early) * _AROUND_HOME[0]
        self._z = -float(ndtri(lower_error * at_home) + ndtri(upper_error * at_home))
        self.sizes = look_sizes(_BEYOND_WORST_CASE * float(self._samples_for(np.array(0.5))))
        observed = np.clip((_EDGES[:-1] + _EDGES[1:] - width) / 2, 0, 1)
        homes = np.searchsorted(self.sizes, self._samples_for(observed))
        self._levels = early / len(self.sizes) + (1 - early) * np.array([*_AROUND_HOME.values(), 0])
        self._level_of = np.full((len(self.sizes), len(homes)), len(_AROUND_HOME), dtype=np.int8)
        for level, distance in enumerate(_AROUND_HOME):
            self._level_of[np.arange(len(self.sizes))[:, None] == homes + distance] = level

    def home(self, share: float) -> int:
        """The first look that is likely to be enough if this share is observed."""
        return bisect_left(self.sizes, float(self._samples_for(np.array(share))))

    def upper(self, look: int, hits: float) -> float:
        return self._highest(look, hits, self._errors[1])

    def lower(self, look: int, hits: float) -> float:
        return 1 - self._highest(look, self.sizes[look] - hits, self._errors[0])

    def _highest(self, look: int, hits: float, error: float) -> float:
        """The highest share that this look does not rule out."""
        misses = self.sizes[look] - hits
        if misses <= 0:
            return 1.0
        limits = (1 - betaincinv(misses, hits + 1, error * self._levels))[self._level_of[look]]
        cell = np.flatnonzero(limits >= _EDGES[:-1])[-1]
        return float(min(limits[cell], _EDGES[cell + 1]))

    def _samples_for(self, share: np.ndarray) -> np.ndarray:
        """The normal approximation, corrected for continuity. It only plans: no bound rests on it."""
        spread = np.asarray(self._z**2 * share * (1 - share) / self._width**2)
        return spread + 2 / self._width + 4 / (self._width + spread * self._width**2 / 4)


def look_sizes(last: float) -> list[int]:
    """The same sizes for every interval, up to the first that reaches `last`."""
    sizes = [_FIRST_LOOK]
    while sizes[-1] < last:
        sizes.append(max(sizes[-1] + 4, round(sizes[-1] * _GROWTH)))
    return sizes
