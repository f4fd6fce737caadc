"""How boldly to spend: what `minimize`, `budget` and `target_ratio` mean for each round.

A pace depends on the request and on what the store says of itself, never on a clock or on what has
been paid. So a restart, a retry or a reused log leaves the course of a job as it is.
"""

import math
from dataclasses import dataclass
from typing import Self

from ..access.backend import GraphInfo
from ..access.cost import Budget
from .intervals import Interval
from .options import Minimize, Options

MAX_SAMPLES = 30_000_000  # ten minutes of work or more, and enough for ε = 0.001
_PAGE = 100  # entries: what most APIs give for one request
_MOST_ROOM = 4000  # queries: in rounds larger than this, the wait is the smaller cost
# Modest guesses, which only decide how many samples start at once under a budget.
_REQUESTS_A_WAVE, _REQUESTS_A_SECOND, _QUERIES_A_SECOND = 8, 100, 20_000


@dataclass(frozen=True)
class Pace:
    minimize: Minimize
    max_batch: int
    page: int
    """Entries are read by this many."""
    allowance: float
    """About how many queries the budget buys."""
    max_queries: float
    max_samples: float
    """Once all is known they cost no query, but they still take time."""
    hurried: bool
    """Whether the job is likely to stop short of ε."""
    max_rounds: float
    draw_cost: int
    """Queries for a random vertex and its degree."""

    @classmethod
    def of(cls, options: Options, info: GraphInfo) -> Self:
        minimize, budget = options.minimize, options.budget or Budget()
        if options.algorithm == "auto" and info.max_batch == 1 and minimize == "round_trips":
            minimize = "requests"  # without batches, only fewer requests mean fewer round trips
        allowance = _allowance(budget, info.max_batch)
        hurried = options.target_ratio is not None or allowance < 100 / options.epsilon**2
        return cls(
            minimize,
            info.max_batch,
            page=min(info.page_size or _PAGE, _PAGE) if minimize == "requests" else 1,
            allowance=allowance,
            max_queries=budget.queries or math.inf,
            max_samples=min(MAX_SAMPLES, (budget.seconds or math.inf) * _QUERIES_A_SECOND),
            hurried=hurried,
            max_rounds=budget.round_trips or math.inf,
            draw_cost=2 if "vertex" in info.queries else 1,
        )

    @property
    def frugal(self) -> bool:
        """Whether a query saved is worth a round trip more."""
        return self.minimize == "queries"

    def interval(self, width: float, errors: tuple[float, float], spare: float = 0) -> Interval:
        """Plan for a little less than the width, so that nobody waits for the slowest samples."""
        # Among very few samples, even one straggler would be too many.
        slack, fewest = (0.02, 0.0) if self.frugal else (0.06, 22 / width)
        early = 0.6 if self.hurried else 0.08
        return Interval(width * (1 - slack - spare), *errors, early, fewest)

    def room(self, needed: int, wanted: float, rounds: int) -> float:
        """How far look-ahead may fill a round: in probes under `requests`, otherwise in queries."""
        if self.frugal or (self.minimize == "requests" and self.max_batch == 1):
            return 0
        if self.minimize == "requests":
            # A little is left over, as the last call to look ahead may want several probes.
            full = math.ceil(needed / self.max_batch) * self.max_batch - self.max_batch // 8
            return min(full, _MOST_ROOM, self.allowance / 1000)
        # Far beyond what is needed, a guess is too unlikely to pay, unless the job drags on.
        return min(wanted, 8 * needed + max(200, 4 * rounds), _MOST_ROOM, self.allowance / 100)


def _allowance(budget: Budget, max_batch: int) -> float:
    requests = min(
        budget.requests or math.inf,
        (budget.round_trips or math.inf) * _REQUESTS_A_WAVE,
        (budget.seconds or math.inf) * _REQUESTS_A_SECOND,
    )
    in_time = (budget.seconds or math.inf) * _QUERIES_A_SECOND
    return min(budget.queries or math.inf, requests * max_batch, in_time)
