"""Confidence bounds on a share that may be looked at again and again while samples come in.

The bounds are exact binomial ones (Clopper–Pearson) at planned sample sizes, the *looks*. A share p
is ruled out at a look if so few hits are too unlikely under p. The allowed error is split between
the looks, so the true share is ever ruled out with at most that probability, however one stops.

An even split would more than double the samples. But the split may depend on p, as each p is tested
by itself. So each p spends most of its error at its *home*: the look at which a job is expected to
stop if its bound lands on p. Every other look gets a little, for jobs that stop early or late.
"""

import math
from bisect import bisect_left

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import betaincinv, ndtri

_PAST_HOME = {0: 0.88, 3: 0.08, 7: 0.04}  # looks past home: their part of the error
_BEYOND_WORST_CASE = 9  # the last look leaves a third of the width to sampling error

# The split is constant on each of these cells of p. They are finer near 0 and 1.
_EDGES = np.sin(np.linspace(0, math.pi / 2, 1025)) ** 2


def look_sizes(last: float) -> list[int]:
    """The same sizes for every interval, up to the first that reaches `last`."""
    sizes = [12]
    while sizes[-1] < last:
        sizes.append(max(sizes[-1] + 12, round(sizes[-1] * 1.08)))
    return sizes


class Interval:
    """Planned for bounds that end up `width` apart. Each is wrong with at most its own error."""

    def __init__(
        self, width: float, lower_error: float, upper_error: float, early: float, fewest: float = 0
    ) -> None:
        """`early` is the part of each error that is spread evenly over all looks.

        No home lies before `fewest` samples.
        """
        self._fewest = fewest
        self.lower, self.upper = 0.0, 1.0
        self._width, self._errors = width, np.array([[lower_error], [upper_error]])
        self._z = -float(ndtri(self._errors * (1 - early) * _PAST_HOME[0]).sum())
        self.sizes = look_sizes(_BEYOND_WORST_CASE * float(self._samples_for(0.5)))
        observed = np.clip((_EDGES[:-1] + _EDGES[1:] - width) / 2, 0, 1)
        self._homes = np.searchsorted(self.sizes, self._samples_for(observed))
        self._parts = early / len(self.sizes) + (1 - early) * np.array([0, *_PAST_HOME.values()])
        # In each cell, the highest share of misses, and of hits, that no look has ruled out.
        self._limits = np.tile(_EDGES[1:], (2, 1))

    def home(self, share: float) -> int:
        """The first look that is likely to be enough if this share is observed."""
        return bisect_left(self.sizes, float(self._samples_for(share)))

    def narrow(self, look: int, least: int, most: int) -> None:
        """Take in that the first `sizes[look]` samples hold between `least` and `most` hits."""
        size = self.sizes[look]
        counts = np.array([[size - least], [most]])
        limits = 1 - betaincinv(size - counts, counts + 1, self._errors * self._parts)
        limits[counts[:, 0] == size] = 1
        part = np.zeros_like(self._homes)
        for number, distance in enumerate(_PAST_HOME, 1):
            part[self._homes == look - distance] = number
        np.minimum(self._limits, limits[:, part], out=self._limits)
        misses, hits = self._limits.max(axis=1, where=self._limits >= _EDGES[:-1], initial=0)
        self.lower, self.upper = 1 - float(misses), float(hits)

    def _samples_for(self, share: ArrayLike) -> NDArray[np.float64]:
        """The normal approximation, roughly mended at the ends. No bound rests on it."""
        p, z, width = np.asarray(share, dtype=np.float64), self._z, self._width
        samples = (z**2 * p * (1 - p) / width + 2) / width
        return np.asarray(np.maximum(samples, max(z**2 / 3 / width, self._fewest)))
