"""Counts the samples of one share, narrows its bounds, and says how many more it needs.

Quick samples are not typical ones: an isolated vertex is done at once. So a look takes the first
samples *drawn*, and one that has not finished counts as a hit for the upper bound and as a miss for
the lower. Nobody has to wait for the slowest few; they only widen the bounds by their share.
"""

from bisect import bisect_right
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from .intervals import Interval

Scores = Mapping[Any, tuple[int, int]]
"""What each answer of an oracle counts for the lower bound, and for the upper."""

YES_OR_NO: Scores = {False: (0, 0), True: (1, 1)}

_LOOKS_AT_ONCE = 6  # the homes of the shares near a bound lie within a few looks


class Tally:
    def __init__(self, scores: Scores, width: float, interval: Interval, expect: float = 0) -> None:
        """It is done once its bounds are `width` apart. `expect` sizes the first draw."""
        self.sizes = interval.sizes
        self.goal = interval.home(expect)
        """The look to aim for. It never falls, as samples cannot be undrawn."""
        self.done = False
        self._scores, self._width, self._interval = scores, width, interval
        self._stride = 1
        # Between each look and the one before it: samples finished, and their two scores.
        self._counts = np.zeros((3, len(self.sizes)), dtype=np.int64)
        self._seen = [0] * len(self.sizes)

    @property
    def lower(self) -> float:
        return self._interval.lower

    @property
    def upper(self) -> float:
        return self._interval.upper

    def record(self, answers: list[tuple[int, Any]]) -> None:
        """Count (index in the order drawn, answer) of samples that have finished."""
        rows = np.array([(i, 1, *self._scores[answer]) for i, answer in answers])
        rows = rows[rows[:, 0] < self.sizes[-1]]
        np.add.at(self._counts.T, np.searchsorted(self.sizes, rows[:, 0], "right"), rows[:, 1:])

    def update(self, drawn: int) -> None:
        """Narrow the bounds at the looks that promise most, and plan ahead."""
        sizes = np.array(self.sizes[: bisect_right(self.sizes, drawn)])
        finished, lows, highs = self._counts.cumsum(axis=1)[:, : len(sizes)]
        pending = (sizes - finished) / sizes
        best = int(np.argmin(pending + 2 / np.sqrt(sizes)))
        self._narrow([best])
        self._plan(lows[best] / max(finished[best], 1), pending[best])
        while True:
            goal = self.goal
            ripe = np.flatnonzero(pending[: goal + 1] < self._width / 4).tolist()
            self._narrow(ripe[-_LOOKS_AT_ONCE:])
            excess = self.upper - self.lower - self._width
            self.done = self.done or excess <= 0
            if self.done or goal not in ripe or excess < 1.5 * pending[goal]:
                return
            # The goal falls short. More samples help, unless too many answers have two scores.
            hopeless = highs[goal] - lows[goal] > self._width * sizes[goal]
            self.done = hopeless or goal == len(self.sizes) - 1
            self.goal = min(goal + self._stride, len(self.sizes) - 1)
            self._stride *= 2

    def close(self, drawn: int) -> None:
        """Get the most out of the samples that there are."""
        self._narrow(range(bisect_right(self.sizes, drawn)))

    def _narrow(self, looks: Iterable[int]) -> None:
        totals = self._counts.cumsum(axis=1).T
        for look in looks:
            finished, lows, highs = totals[look]
            if finished > self._seen[look]:
                self._seen[look] = finished
                self._interval.narrow(look, lows, highs + self.sizes[look] - finished)

    def _plan(self, share: float, pending: float) -> None:
        """Raise the goal to what this share calls for at the least."""
        # Lean towards an easier share while samples are out, and towards a harder one at the end.
        doubt = 0.2 * pending - self._width / 10
        share = min(max(share - doubt, 0), 0.5) if share < 0.5 else max(min(share + doubt, 1), 0.5)
        self.goal = max(self.goal, self._interval.home(share))
