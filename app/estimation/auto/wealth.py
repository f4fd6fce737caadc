"""A lower confidence bound on a share, by betting. Every claim of `auto` rests on this file.

For each value μ that the share might have, a gambler starts with a wealth of 1, and stakes on the
draws coming out above μ. If μ is the truth, no way of betting is expected to gain, so the wealth
ever reaches 1/error with a probability of at most `error` (Ville's inequality). The values whose
gambler does reach it are ruled out. Stakes may depend on anything but the draws that they are on.
"""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple, Protocol

import numpy as np

from .draws import Floats, Rows

# The values within one of these cells share their stakes. Cells are finer near 0 and 1.
_EDGES = np.sin(np.linspace(0, math.pi / 2, 2049)) ** 2
_FLOORS, _CEILINGS = _EDGES[:-1], _EDGES[1:]

MOST_AT_RISK = 0.9  # of the wealth, on one draw
_DOUBT, _SURE = 2, 4  # standard errors by which the expected mean may be off; and will not be
_BOLDEST = 1.5  # times the stake that grows wealth fastest: bolder ones ruin it for later waves
_STEERING = 0.3  # how far a stake follows the wealth so far, if the job may well run on
# A gambler who is only expected to have won bets on as if this much were missing. That is free if
# the win comes, and if it does not, one gambler left behind would hold the whole bound back.
_STILL_MISSING = 1
_RESERVE = 0.04  # is never staked, so that a job which goes on from this one is never ruined
_SAVED_CELLS = np.geomspace(1, 1024, 24)  # past the bound: where the saved wealth steps down

Returns = Mapping[float, float]
"""How many draws returned each value."""


class Game(Protocol):
    """Draws to bet on."""

    @property
    def open(self) -> int:
        """How many are still to come in."""

    @property
    def telling(self) -> bool:
        """Whether enough is in to be worth a look."""

    def at_least(self, side: int) -> Returns:
        """No value is above the one that its draw will return."""

    def expected(self, side: int) -> Returns: ...


class Prospect(NamedTuple):
    """What draws are expected to return. Only `least` has to be true."""

    least: float
    draws: int
    portion: float = 1
    """Their part of all the draws that are still planned."""
    mean: float = 0.5
    standard_error: float = math.inf
    variance: float = 0.25
    aim: float | None = None
    """The bound to go on to, unless the job ends with the planned draws whatever they bring."""


class _Bet:
    def __init__(self, game: Game, side: int, stakes: Floats, centres: Floats) -> None:
        self.game, self._side = game, side
        self._live = np.flatnonzero(stakes)
        self._stakes, self._centres = stakes[self._live], centres[self._live]
        self.weighed_at = -1
        """How many draws were open when it last counted towards the bound."""
        self._counted: Returns = {}
        self._open, self._least = -1, np.zeros((2, len(stakes)))

    def at_least(self) -> Floats:
        if self._open != self.game.open:
            returns = self.game.at_least(self._side)
            self._open, self._least, self._counted = self.game.open, self._line(returns), returns
        return self._least

    def expected(self) -> Floats:
        return self._line(self.game.expected(self._side)) if self.game.open else self.at_least()

    def _line(self, returns: Returns) -> Floats:
        """(a, b) for each cell, where wealth is multiplied by exp(a − b·μ).

        A draw X multiplies it by (1 + stake·(X − centre)) / exp(stake·(μ − centre)). Both are
        sums over the draws, so only those that have changed since the last look are worked out.
        """
        change = Counter(returns)
        change.subtract(self._counted)
        values, counts = np.array([each for each in change.items() if each[1]]).reshape(-1, 2).T
        stakes, centres, line = self._stakes, self._centres, self._least.copy()
        logarithms = np.log1p(stakes * (values[:, None] - centres))
        slope = stakes * counts.sum()
        intercept = (counts[:, None] * logarithms).sum(axis=0) + slope * centres
        line[:, self._live] += intercept, slope
        return line


class Wealth:
    def __init__(self, side: int, error: float) -> None:
        self.side, self.error, self.bound = side, error, 0.0
        self._goal = -math.log(error)
        self._settled = np.zeros((2, len(_FLOORS)))
        self._open_account(np.zeros(len(_FLOORS)))
        self._ruled_out = _FLOORS.copy()
        """In each cell, the values below this."""
        self._missing = np.full(len(_FLOORS), self._goal)
        """The logarithm of the wealth still to be won, as of the last outlook."""
        self._bets: list[_Bet] = []

    def bet(self, games: Sequence[Game], prospect: Prospect) -> None:
        """To be called before any of their draws is known."""
        centres = np.minimum(_CEILINGS, prospect.mean + _DOUBT * prospect.standard_error)
        affordable = MOST_AT_RISK / np.maximum(centres - prospect.least, 1e-18)
        stakes = np.clip(self._best_stakes(prospect), 0, affordable)
        stakes[self._ruled_out > _CEILINGS] = 0
        self._bets += [_Bet(game, self.side, stakes, centres) for game in games]

    def update(self, thorough: bool = False) -> None:
        """Narrow the bound by the wealth after each bet, in the order in which they were placed."""
        line, news = self._settled, False
        for bet in self._bets.copy():
            if not (thorough or bet.game.telling):
                break
            line = line + bet.at_least()
            if news := news or bet.weighed_at != bet.game.open:
                self._ruled_out, bet.weighed_at = self._ruled_out_by(line), bet.game.open
            if bet is self._bets[0] and not bet.game.open:
                self._settled = line
                del self._bets[0]
        if news:
            self.bound = _least_left(self._ruled_out)

    def outlook(self) -> float:
        """The bound to expect once the open bets are in. For plans and explanations only."""
        line = sum((bet.expected() for bet in self._bets), self._settled)
        self._missing = np.maximum(self._goal - line[0] + line[1] * _CEILINGS, _STILL_MISSING)
        return _least_left(self._ruled_out_by(line))

    def save(self) -> list[float]:
        """The bound, then a floor under the logarithm of the wealth in stretches beyond it."""
        line = sum((bet.at_least() for bet in self._bets), self._settled)
        owned = np.logaddexp(line[0] - line[1] * _CEILINGS, self._reserve)
        floors = np.minimum.reduceat(owned, _stretches(self.bound))
        return [self.bound, *(np.floor(100 * floors) / 100).tolist()]

    def restore(self, saved: Sequence[float]) -> None:
        """Go on from where another job left off. To own less than one does is always safe."""
        self.bound, *floors = saved
        starts = _stretches(self.bound)
        lengths = np.diff(starts, prepend=0, append=len(_FLOORS))
        self._open_account(np.repeat([0, *floors], lengths))
        self._ruled_out = np.maximum(_FLOORS, self.bound)

    def _open_account(self, logarithms: Floats) -> None:
        self._reserve = logarithms + math.log(_RESERVE)
        self._settled[0] = logarithms + math.log(1 - _RESERVE)

    def _best_stakes(self, prospect: Prospect) -> Floats:
        """What would just reach the goal by the last planned draw: more when behind.

        A gambler with a clear lead stakes more than that, for early bounds. One with no hope stakes
        less, and keeps wealth for a job that runs longer than planned.
        """
        _, draws, portion, mean, standard_error, variance, aim = prospect
        if math.isinf(standard_error):
            return np.asarray(np.sqrt(2 * self._missing / (_CEILINGS * (1 - _FLOORS) * draws)))
        lead, doubt = mean - _FLOORS, _DOUBT * standard_error
        spread = np.minimum(variance + lead**2, max(variance, 0.25))
        at_once = np.sqrt(2 * self._missing / (spread * draws))
        stakes = at_once * math.sqrt(portion)
        if aim is not None:
            steady = max(mean - aim, 0) / (variance + (mean - aim) ** 2)
            stakes = stakes**_STEERING * steady ** (1 - _STEERING)
        safe = np.minimum((lead - _SURE * standard_error) / spread, at_once)
        return np.asarray(np.clip(stakes, safe, _BOLDEST * (lead + doubt) / spread))

    def _ruled_out_by(self, line: Floats) -> Floats:
        intercept, slope = line
        enough = np.where(intercept >= self._goal, np.inf, 0)
        np.divide(intercept - self._goal, slope, out=enough, where=slope > 0)
        return np.asarray(np.fmax(self._ruled_out, enough))


def _least_left(ruled_out: Floats) -> float:
    return float(ruled_out.min(where=ruled_out <= _CEILINGS, initial=1))


def _cell_of(value: float) -> int:
    return int(np.searchsorted(_CEILINGS[:-1], value))


def _stretches(bound: float) -> Rows:
    """The first cell of each."""
    starts = np.unique(_cell_of(bound) + _SAVED_CELLS.astype(int) - 1)
    return starts[starts < len(_FLOORS)]
