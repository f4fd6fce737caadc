"""Counts what a job spends, and says no before its budget is exceeded."""

import math
import time

from .cost import Budget, Cost
from .facts import Facts


class OutOfBudget(Exception):
    """The next step does not fit. Not a failure: the job ends with the bounds that it has."""


class Meter:
    def __init__(self, budget: Budget | None, spent: Cost | None = None) -> None:
        self._budget = budget or Budget()
        self._cost = spent.model_copy(deep=True) if spent else Cost()
        self._started = time.monotonic() - self._cost.seconds
        self._stopped: float | None = None
        self.held_requests = 0
        """Requests, each a round trip, that are kept back for the job's last step."""
        self.held_seconds = 0.0
        self.closed = False
        """No more queries may be bought, whatever the budget has left."""

    @property
    def cost(self) -> Cost:
        cost = self._cost.model_copy(update={"by_kind": self._cost.by_kind.model_copy()})
        cost.seconds = round((self._stopped or time.monotonic()) - self._started, 4)
        return cost

    @property
    def seconds_left(self) -> float:
        if self._budget.seconds is None:
            return math.inf
        # A twentieth is kept for what follows the last read: the bounds and the last record.
        usable = 0.95 * self._budget.seconds - self.held_seconds
        return usable - (time.monotonic() - self._started)

    @property
    def queries_left(self) -> float:
        return (self._budget.queries or math.inf) - self._cost.queries

    @property
    def overspent(self) -> bool:
        return self.queries_left < 0

    def can_afford(self, queries: int) -> bool:
        """Whether so many are sure to fit, however they are batched, if time allows."""
        batches = self._budget.requests or self._budget.round_trips
        return queries <= self.queries_left and not batches

    def require(
        self, queries: int = 0, requests: int = 0, round_trips: int = 0, seconds: float = 0
    ) -> None:
        """Raise `OutOfBudget` unless this much more can be spent."""
        budget, cost, held = self._budget, self._cost, self.held_requests
        if (
            (queries and (self.closed or queries > self.queries_left))
            or (requests and cost.requests + requests + held > (budget.requests or math.inf))
            or (
                requests
                and cost.round_trips + round_trips + held > (budget.round_trips or math.inf)
            )
            or seconds >= self.seconds_left
        ):
            raise OutOfBudget

    def charge_requests(self, requests: int, round_trips: int) -> None:
        self._cost.requests += requests
        self._cost.round_trips += round_trips

    def charge_queries(self, facts: Facts) -> None:
        count, kinds = facts.count(), self._cost.by_kind
        kinds.degree += count.degree
        kinds.neighbor += count.neighbor
        kinds.pair += count.pair
        kinds.vertex += count.vertex
        self._cost.queries = kinds.total

    def stop(self) -> None:
        self._stopped = time.monotonic()
