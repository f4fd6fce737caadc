"""What a gauge has read and cost so far, and so what to expect of it at each effort.

A sample climbs through the levels of effort until it is decided, and each level is recorded as it
is left. So one run tells what every lower effort would have given, and samples that are still open
count as far as they have come. No bound rests on any of this.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from .draws import CLASSES, Floats
from .gauges import ISOLATED, NOTHING, Gauge, Reading

_COUNT, _PASSED, _COST, _SUMS, _SQUARES = 0, 1, 2, slice(3, 6), slice(6, 9)
_LINGERING = 0.15  # of a level: how far an open sample is taken to have come, at the least
_WORK = 0.3  # queries: what a sample costs in time, even if all that it reads is known

# A class borrows this many samples from the classes around it, and they this many from the level
# below.
_BORROWED, _GUESS = 3, 1.5
_NEARNESS = 0.4 ** abs(np.subtract.outer(*[np.arange(CLASSES)] * 2))


class Profile(NamedTuple):
    """Indexed by level, class and, for readings, side."""

    mean: Floats
    variance: Floats
    cost: Floats
    undecided: Floats
    """The share that reaches each level, and one more for beyond the last."""
    samples: Floats
    """By level and class: how many have been through it."""

    def still_to_come(self, level: int) -> Floats:
        """The mean reading, with effort up to `level`, of a sample that has reached each level."""
        before = np.concatenate([np.zeros_like(self.mean[:1]), self.mean[:level]])
        reached = np.maximum(self.undecided[: level + 1, :, None], 1e-12)
        return np.asarray(np.clip((self.mean[level] - before) / reached, 0, 1))


class Experience:
    profile: Profile
    """As of the last review."""

    def __init__(self, gauge: Gauge) -> None:
        self._gauge = gauge
        self._cells = np.zeros((len(gauge.efforts), CLASSES, 9))
        self._rows: list[tuple[float, ...]] = []
        self._largest, self._at_rest = np.zeros(3), False

    def note(self, level: int, group: int, cost: float, reading: Reading | None) -> None:
        """A sample of this class has left this level, with no reading if it is still undecided."""
        self._rows.append((level, group, 1, reading is None, cost, *(reading or NOTHING)))

    def review(self, under_way: Iterable[tuple[int, int, float]]) -> None:
        """Work out the profile. Open samples are given as (level, class, cost in that level)."""
        under_way = list(under_way)
        if self._at_rest and not (under_way or self._rows):
            return
        self._at_rest = not under_way
        self._take_in_rows()
        cells, widths = self._cells.copy(), np.diff(self._gauge.efforts, prepend=0)
        levels, groups, costs = np.array(under_way, dtype=int).reshape(-1, 3).T
        # Quick samples come in first, so an open one counts as a failure as far as it has come.
        failed = np.clip(costs / widths[levels], _LINGERING, 1)
        np.add.at(cells[:, :, :3], (levels, groups), np.column_stack([failed, failed, costs]))
        self.profile = self._work_out(cells)

    def _take_in_rows(self) -> None:
        rows, self._rows = np.array(self._rows).reshape(-1, 8), []
        where, readings = rows[:, :2].astype(int), rows[:, 5:]
        np.add.at(self._cells, (where[:, 0], where[:, 1]), np.hstack([rows[:, 2:], readings**2]))
        self._largest = np.maximum(self._largest, readings.max(axis=0, initial=0))

    def _work_out(self, table: Floats) -> Profile:
        guess, levels = np.zeros((CLASSES, 9)), list[Floats]()
        guess[:, _COUNT], guess[:, _PASSED] = 1, 1
        for cells, effort in zip(table, self._gauge.efforts, strict=True):
            guess[:, _COST] = 0.4 * effort if levels else 8
            around = _NEARNESS @ cells + (_GUESS if levels else 1e-6) * guess
            blend = cells + _BORROWED * around / around[:, :1]
            levels.append(blend / blend[:, :1])
            guess = self._gauge.fading * levels[-1]
            guess[:, :_COST] += 1 - self._gauge.fading
        each = np.array(levels)
        reached = np.cumprod(np.vstack([np.ones(CLASSES), each[:, :, _PASSED]]), axis=0)
        totals = np.cumsum(reached[:-1, :, None] * each, axis=0)
        mean, samples = totals[:, :, _SUMS], table[:, :, _COUNT]
        # As if one more sample had differed: a class that has never varied may yet do so.
        surprise = np.where(self._largest, self._largest, 1) ** 2 * self._gauge.surprise
        surprise = surprise / (samples[0, :, None] + 1)
        variance = np.maximum(totals[:, :, _SQUARES] - mean**2, 0) + surprise
        cost = totals[:, :, _COST] + _WORK
        mean[:, 0], variance[:, 0], cost[:, 0] = ISOLATED, 0, 1e-9
        reached[:, 0] = 0
        return Profile(mean, variance, cost, reached, samples)
