"""How boldly to spend: what `minimize`, `budget` and `target_ratio` mean for each round.

A pace depends on the request and on what the store says of itself, never on a clock or on what has
been paid. So a restart, a retry or a reused log leaves the course of a job as it is.
"""

import math
from dataclasses import dataclass
from typing import Self

from app.access.backend import GraphInfo
from app.access.cost import Budget
from app.estimation.options import Minimize, Options

_USUAL_PAGE = 100
# Modest guesses, which only decide how many samples start at once under a budget.
_REQUESTS_A_WAVE, _REQUESTS_A_SECOND, _QUERIES_A_SECOND = 8, 100, 20_000


@dataclass(frozen=True)
class Pace:
    minimize: Minimize
    max_batch: int
    page: int
    """Entries are read by this many."""
    slack: float
    """The part of ε that the slowest samples may use up, so that nobody waits for them."""
    early: float
    """The part of the allowed error that is kept for stopping short of ε."""
    allowance: float
    """About how many queries the budget buys."""
    max_queries: float

    @classmethod
    def of(cls, options: Options, info: GraphInfo) -> Self:
        minimize, budget = options.minimize, options.budget or Budget()
        if options.algorithm == "auto" and info.max_batch == 1 and minimize == "round_trips":
            minimize = "requests"  # without batches, only fewer requests mean fewer round trips
        page = (info.page_size or _USUAL_PAGE) if minimize == "requests" else 1
        allowance = _allowance(budget, info.max_batch)
        hurried = options.target_ratio is not None or allowance < 200 / options.epsilon**2
        return cls(
            minimize,
            info.max_batch,
            page=min(page, _USUAL_PAGE),
            slack=0.01 if minimize == "queries" else 0.06,
            early=0.6 if hurried else 0.08,
            allowance=allowance,
            max_queries=budget.queries or math.inf,
        )

    def room(self, needed: int, samples: int) -> int:
        """How many probes a round may hold if look-ahead fills it up."""
        if self.minimize == "queries":
            return 0
        if self.minimize == "requests":
            # A little is left over, as the last call to look ahead may want several probes.
            full = math.ceil(needed / self.max_batch) * self.max_batch - self.max_batch // 8
            return min(full, 4 * samples) if self.max_batch > 1 else 0
        return int(min(samples * ROOM, 2000, self.allowance / 100))


ROOM = 0.7


def _allowance(budget: Budget, max_batch: int) -> float:
    requests = min(
        budget.requests or math.inf,
        (budget.round_trips or math.inf) * _REQUESTS_A_WAVE,
        (budget.seconds or math.inf) * _REQUESTS_A_SECOND,
    )
    in_time = (budget.seconds or math.inf) * _QUERIES_A_SECOND
    return min(budget.queries or math.inf, requests * max_batch, in_time)
