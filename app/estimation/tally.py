"""Counts the samples of one share, narrows its bounds, and says how many more it needs.

Quick samples are not typical ones: an isolated vertex is done at once. So a look takes the first
samples *drawn*, and one that has not finished counts as a hit for the upper bound and as a miss for
the lower. Nobody has to wait for the slowest few; they only widen the bounds by their share.
"""

from bisect import bisect_right
from collections.abc import Mapping
from itertools import accumulate
from typing import Any

from app.estimation.intervals import Interval
from app.estimation.pace import Pace

Scores = Mapping[Any, tuple[int, int]]
"""What each answer of an oracle counts for the lower bound, and for the upper."""

YES_OR_NO: Scores = {False: (0, 0), True: (1, 1)}


class Tally:
    def __init__(
        self,
        scores: Scores,
        width: float,
        errors: tuple[float, float],
        pace: Pace,
        undecided: float = 0,
    ) -> None:
        """`undecided` is the part of the width to leave for answers whose two scores differ."""
        self.lower, self.upper = 0.0, 1.0
        self.goal = 0
        """The look to aim for."""
        self.done = False
        self._scores, self._width, self._slack = scores, width, pace.slack
        self._interval = Interval(width * (1 - pace.slack - undecided), *errors, pace.early)
        self.sizes = self._interval.sizes
        # Between each look and the one before it: samples finished, and their two scores.
        self._counts = [[0] * len(self.sizes) for _ in range(3)]
        self._seen = [0] * len(self.sizes)
        self._plan(0, 0, 0, drawn=1)

    def record(self, index: int, answer: Any) -> None:
        look = bisect_right(self.sizes, index)
        if look < len(self.sizes):
            finished, lows, highs = self._counts
            low, high = self._scores[answer]
            finished[look] += 1
            lows[look] += low
            highs[look] += high

    def update(self, drawn: int, thorough: bool = False) -> None:
        """Narrow the bounds. Unless `thorough`, only at the looks that promise most."""
        finished, lows, highs = (list(accumulate(counts)) for counts in self._counts)
        looks = range(bisect_right(self.sizes, drawn))
        nearly_whole = [look for look in looks if finished[look] >= 0.97 * self.sizes[look]]
        for look in looks if thorough else {*looks[-1:], *nearly_whole[-2:]}:
            if finished[look] > self._seen[look]:
                self._seen[look] = finished[look]
                pending = self.sizes[look] - finished[look]
                self.lower = max(self.lower, self._interval.lower(look, lows[look]))
                self.upper = min(self.upper, self._interval.upper(look, highs[look] + pending))
        if self.done or not looks:
            return
        hopeless = self._plan(finished[-1], lows[-1], highs[-1], min(drawn, self.sizes[-1]))
        whole = finished[self.goal] == self._seen[self.goal] == self.sizes[self.goal]
        self.done = self.upper - self.lower <= self._width or (whole and hopeless)
        while self.goal < len(self.sizes) - 1 and finished[self.goal] == self.sizes[self.goal]:
            self.goal += 1

    def _plan(self, finished: int, lows: int, highs: int, drawn: int) -> bool:
        """Set the goal. Returns whether no number of samples within reach meets the width."""
        share = (lows + 0.5) / (finished + 1)
        # Samples cannot be undrawn: assume that those still out will make things easier.
        doubt = 0.5 * (1 - finished / drawn) + 0.25 / (finished + 1) ** 0.5
        share = max(share - doubt, 0) if share < 0.5 else min(share + doubt, 1)
        undecided = (highs - lows) / drawn
        home, interval = self._interval.home(share), self._interval
        if undecided > self._width:
            self.goal = home
            return True
        for self.goal in range(home, len(self.sizes)):
            size = self.sizes[self.goal]
            upper = interval.upper(self.goal, min(share + undecided, 1) * size)
            if upper - interval.lower(self.goal, share * size) <= self._width * (
                1 - self._slack / 2
            ):
                return False
        return True
