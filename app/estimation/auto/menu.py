"""What each gauge is expected to deliver, at each effort, for a number of queries.

All of it is a normal approximation from the experience so far. No bound rests on it.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from .draws import CLASSES, Floats, Rows
from .experience import Profile
from .gauges import SIDES, Gauge
from .wave import Terms
from .wealth import MOST_AT_RISK, Prospect

_CLOSER = np.geomspace(1, 1e8, 32)  # times closer to its mean than 0 is, that a bound may get
_AT_RISK = 0.6  # rates are set so that the planned stake risks no more; bolder ones have room
_LEAST_RATE = 0.04


class Choice(NamedTuple):
    gauge: Gauge
    level: int


class Menu:
    """Every gauge at every effort, as arrays with a row for each."""

    def __init__(
        self,
        profiles: Mapping[Gauge, Profile],
        seen: Floats,
        draw_cost: float,
        efforts: tuple[float, float],
    ) -> None:
        self.choices = [
            Choice(gauge, level)
            for gauge, profile in profiles.items()
            for level in range(len(profile.mean))
            if gauge.level_of(efforts[0]) <= level <= gauge.level_of(efforts[1])
        ]
        rows = [(profiles[gauge], level) for gauge, level in self.choices]
        self._weights = weights = seen / seen.sum()
        self._draw_cost = draw_cost
        self.in_use = 1 - weights[0]
        """The share of the vertices that have an edge."""
        self._predicted = np.array([profile.mean[level] for profile, level in rows])
        self._within = np.array([profile.variance[level] for profile, level in rows])
        self._cost = np.array([profile.cost[level] for profile, level in rows])
        self.serves = np.array(
            [[side in gauge.sides for side in SIDES] for gauge, _ in self.choices]
        )
        self.means = self._weights @ self._predicted
        self._between = self._weights @ (self._predicted - self.means[:, None]) ** 2
        self.given_up = (
            np.array([profile.undecided[level + 1] for profile, level in rows]) @ weights
        )
        samples = np.array([profile.samples[0] for profile, _ in rows])
        self.tried = samples.sum(axis=1) + 1
        by_class = weights**2 @ (self._within / (samples[:, :, None] + 1))
        # With fewer samples than classes, most classes only repeat what the others have seen.
        pooled = (weights @ self._within + self._between) * self.in_use / self.tried[:, None]
        doubts = np.maximum(by_class, pooled * np.minimum(CLASSES / self.tried, 2)[:, None])
        self.errors = np.sqrt(doubts + [_guesswork(*row, weights) for row in rows])
        """Standard errors of the means, but for the part that all gauges share."""
        self._shared_errors = np.sqrt(self._between / seen.sum())
        # Neyman's allocation: a class is examined in proportion to its spread over √cost.
        within = (self._within * self.serves[:, None]).sum(axis=2)
        between = (self._between * self.serves).sum(axis=1)[:, None] + 1e-30
        self._rates = np.clip(np.sqrt(within / self._cost * draw_cost / between), _LEAST_RATE, 1)
        self._rates[:, 0] = 1

    def reach(self, side: int, error: float, queries: Floats) -> Floats:
        """The bound on this side that each row would get from each of its amounts of queries."""
        rows = np.flatnonzero(self.serves[:, side])
        means = self.means[rows, side, None]
        leads = means / _CLOSER
        rates = self._rates_for(side, rows, leads)
        spread = self._variance(side, rows, rates) + leads**2 + 1e-300
        stakes = np.minimum(leads / spread, MOST_AT_RISK / (means - leads + 1e-300))
        growth = np.maximum(stakes * (leads - stakes * spread / 2), 1e-30)
        needed = np.maximum.accumulate(-np.log(error) / growth * self._price(rows, rates), axis=1)
        closer = [
            np.interp(np.log1p(queries[row]), np.log1p(each), np.log(_CLOSER))
            for row, each in zip(rows, needed, strict=True)
        ]
        reach = np.full(queries.shape, -np.inf)
        reach[rows] = means * (1 - np.exp(np.negative(closer)))
        return reach

    def terms(self, row: int, aims: Mapping[int, float], queries: float) -> Terms:
        """A wave of about this many queries, for bets that aim at these bounds."""
        rows, rates = np.array([row]), self._rates[row]
        for side, aim in aims.items():
            lead = np.array([[max(self.means[row, side] - aim, 0)]])
            rates = np.maximum(rates, self._rates_for(side, rows, lead)[0, 0])
        draws = max(1, round(queries / self._price(rows, rates[None, None]).item()))
        return Terms(*self.choices[row], draws, queries, rates, self._predicted[row])

    def examined(self, terms: Terms) -> float:
        return terms.draws * float(self._weights[1:] @ terms.rates[1:])

    def prospect(self, row: int, side: int, terms: Terms) -> Prospect:
        variance = self._variance(side, np.array([row]), terms.rates[None, None]).item() + 1e-30
        error = np.hypot(self.errors[row, side], self._shared_errors[row, side])
        return Prospect(terms.least(side), terms.draws, 1, self.means[row, side], error, variance)

    def _rates_for(self, side: int, rows: Rows, leads: Floats) -> Floats:
        """Raised where a surprise in a rarely examined class would cost too much wealth."""
        rates, predicted = self._rates[rows, None], self._predicted[rows, None, :, side]
        stakes = (leads / (self._variance(side, rows, rates) + leads**2 + 1e-300))[:, :, None]
        bounds = (self.means[rows, side, None] - leads)[:, :, None]
        room = np.maximum(_AT_RISK + stakes * (predicted - bounds), 1e-30)
        return np.asarray(np.clip(stakes * predicted / room, rates, 1))

    def _variance(self, side: int, rows: Rows, rates: Floats) -> Floats:
        within = (self._within[rows, None, :, side] / rates) @ self._weights
        return np.asarray(self._between[rows, side, None] + within)

    def _price(self, rows: Rows, rates: Floats) -> Floats:
        return np.asarray(self._draw_cost + (self._cost[rows, None] * rates) @ self._weights)


def _guesswork(profile: Profile, level: int, weights: Floats) -> Floats:
    """The variance of a mean that comes from levels which few samples have been through."""
    added = np.diff(weights @ profile.mean[: level + 1], axis=0)
    return np.asarray((added**2 / (profile.samples[1 : level + 1].sum(axis=1) + 2)[:, None]).sum(0))
