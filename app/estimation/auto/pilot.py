"""The first samples of a gauge, which are taken before anything is known of it."""

import math
from collections.abc import Iterable, Sequence
from statistics import fmean, median

import numpy as np

from ..options import Options
from ..pace import Pace
from .gauges import EFFORTS, INSIDE, MATCHED, OUTSIDE, Gauge, Gauges
from .wave import Terms

# By the share that a greedy independent set would have: where gains may fail, where cliques do,
# and where even whole lists are dear.
_DOUBTFUL, _THICK, _DENSE = 0.2, 1 / 8, 1 / 32
_CHAINS = 20  # rounds that most samples of cliques take
_SAMPLES, _FEWEST = 80, 4
_EFFORT = 256  # high enough to tell how fast the undecided share falls
_SHARE, _MOST_QUERIES = 0.1, 14_000  # of the budget; and at the most
_LEAST_ROUNDS, _LEAST_QUERIES = 45, 6000  # a budget below either has nothing to spare
_UNREHEARSED, _MOST = 0.6, 20_000  # its first wave takes this much of it, and this many draws
_BY_RATIO = 2  # times smaller for jobs that tend to be short: a target ratio, or few ids in use
_LISTS = 3  # a sample needs an effort of this many typical lists to have a chance


class Pilot:
    def __init__(self, gauges: Gauges, degrees: Sequence[int], pace: Pace) -> None:
        """Sized by the `degrees` of a few uniform vertices."""
        self._gauges, self._pace = gauges, pace
        in_use = [degree for degree in degrees if degree] or [1]
        self._draws_each = len(degrees) / len(in_use) if any(degrees) else 1
        self._outside = fmean(1 / (1 + degree) for degree in in_use)
        self.least_effort = min(_LISTS * median(in_use), pace.allowance / 30)

    @property
    def affordable(self) -> bool:
        return self._pace.max_rounds >= _LEAST_ROUNDS and self._pace.allowance >= _LEAST_QUERIES

    def first(self, options: Options) -> list[Terms]:
        gauges = self._gauges
        main = [gauges.gains, *(self.rivals if self._outside < _DOUBTFUL else [])]
        queries = min(_SHARE * self._pace.allowance, _MOST_QUERIES)
        queries /= _BY_RATIO if options.target_ratio or self._draws_each > 2 else 1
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
        return [self._terms(g, effort, n) for g, n in counts.items()]

    def unrehearsed(self, options: Options) -> list[tuple[Terms, Iterable[int]]]:
        """One wave and the sides that it serves, for a job that cannot afford to learn first."""
        gauges, ample = self._gauges, self._pace.allowance >= _LEAST_QUERIES
        effort = max(_EFFORT if ample else EFFORTS[0], self.least_effort)
        width = min(options.epsilon, (options.relative_error or math.inf) / 3)
        draws = min(8 / width**2, _UNREHEARSED * self._pace.allowance / self._cost(effort))
        plan = [(gauges.gains, [INSIDE, OUTSIDE], 1), (gauges.by_degrees, [MATCHED], 0.1)]
        if _THICK < self._outside < _DOUBTFUL and ample and self._pace.max_rounds >= _CHAINS:
            plan[0] = gauges.cliques, [INSIDE], 0.7
            plan.append((gauges.independent_set, [OUTSIDE], 0.7))
        elif self._outside < _DOUBTFUL:
            lower = gauges.by_loads if ample and self._outside > _DENSE else gauges.by_degrees
            plan = [
                (gauges.independent_set, [OUTSIDE], 0.7),
                (lower, [INSIDE, MATCHED], 0.3 if ample else 1),
            ]
        return [(self._terms(gauge, effort, part * draws), sides) for gauge, sides, part in plan]

    def _terms(self, gauge: Gauge, effort: float, samples: float) -> Terms:
        draws = round(max(_FEWEST, samples) * self._draws_each)
        return Terms(gauge, gauge.level_of(effort), min(draws, _MOST), 0)

    def _cost(self, effort: float) -> float:
        """Of a sample, roughly: denser graphs take more."""
        reading = float(np.clip(1.5 / self._outside**2, 10, max(effort, EFFORTS[0])))
        return reading + self._draws_each - 1
