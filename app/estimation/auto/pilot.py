"""The first samples of a gauge, which are taken before anything is known of it."""

import math
from collections.abc import Iterable, Sequence
from statistics import fmean, median

import numpy as np

from ..options import Options
from ..pace import Pace
from .gauges import EFFORTS, INSIDE, MATCHED, OUTSIDE, Gauge, Gauges
from .wave import Terms

# By the share that a greedy independent set would have: where gains may fail, and where they will.
_DOUBTFUL, _DENSE = 0.2, 1 / 32
_SAMPLES, _FEWEST = 80, 4
_EFFORT = 256  # high enough to tell how fast the undecided share falls
_SHARE, _MOST_QUERIES = 0.1, 14_000  # of the budget; and at the most
_LEAST_ROUNDS, _LEAST_QUERIES = 30, 6000  # a budget below either has nothing to spare
_UNREHEARSED, _MOST = 0.6, 20_000  # its first wave takes this much of it, and this many draws
_LISTS = 3  # a sample needs an effort of this many typical lists to have a chance


class Pilot:
    def __init__(self, gauges: Gauges, degrees: Sequence[int], pace: Pace) -> None:
        """Sized by the `degrees` of a few uniform vertices."""
        self._gauges, self._pace = gauges, pace
        self._outside = fmean(1 / (1 + degree) for degree in degrees)
        self.least_effort = min(_LISTS * median(degrees), pace.allowance / 30)

    @property
    def affordable(self) -> bool:
        return self._pace.max_rounds >= _LEAST_ROUNDS and self._pace.allowance >= _LEAST_QUERIES

    def first(self) -> list[Terms]:
        gauges = self._gauges
        main = [gauges.gains, *(self.rivals if self._outside < _DOUBTFUL else [])]
        queries = min(_SHARE * self._pace.allowance, _MOST_QUERIES)
        return self.trials([*main, gauges.by_degrees, gauges.pairs], queries)

    @property
    def rivals(self) -> list[Gauge]:
        """Those that are worth a trial only where gains do badly."""
        return [self._gauges.independent_set, self._gauges.cliques, self._gauges.by_loads]

    def trials(self, gauges: Sequence[Gauge], queries: float) -> list[Terms]:
        effort = max(min(_EFFORT, queries / 12), self.least_effort)
        # A quarter as many samples do for the gauges that vary little or matter less.
        parts = [0.25 if MATCHED in gauge.sides else 1 for gauge in gauges]
        samples = min(queries / self._cost(effort) / sum(parts), _SAMPLES)
        counts = {gauge: part * samples for gauge, part in zip(gauges, parts, strict=True)}
        if self._gauges.by_degrees in counts:  # cheap at any density
            counts[self._gauges.by_degrees] = min(queries / 100, _SAMPLES / 4)
        return [Terms(g, g.level_of(effort), max(_FEWEST, round(n)), 0) for g, n in counts.items()]

    def unrehearsed(self, options: Options) -> list[tuple[Terms, Iterable[int]]]:
        """One wave and the sides that it serves, for a job that cannot afford to learn first."""
        gauges, ample = self._gauges, self._pace.allowance >= _LEAST_QUERIES
        effort = max(_EFFORT / 2 if ample else EFFORTS[0], self.least_effort)
        width = min(options.epsilon, (options.relative_error or math.inf) / 3)
        draws = min(8 / width**2, _UNREHEARSED * self._pace.allowance / self._cost(effort), _MOST)
        plan = [(gauges.gains, [INSIDE, OUTSIDE], 1), (gauges.by_degrees, [MATCHED], 0.1)]
        if self._outside < _DOUBTFUL:
            lower = gauges.by_loads if ample and self._outside > _DENSE else gauges.by_degrees
            plan = [
                (gauges.independent_set, [OUTSIDE], 0.7),
                (lower, [INSIDE, MATCHED], 0.3 if ample else 1),
            ]
        return [
            (Terms(gauge, gauge.level_of(effort), max(_FEWEST, round(part * draws)), 0), sides)
            for gauge, sides, part in plan
        ]

    def _cost(self, effort: float) -> float:
        """Of a sample, roughly: denser graphs take more."""
        return float(np.clip(1.5 / self._outside**2, 10, max(effort, EFFORTS[0])))
