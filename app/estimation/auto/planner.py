"""Which gauges get the next wave, at what effort, and with how many of the queries.

What is expected here steers the job, and proves nothing.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from .consensus import corrections
from .draws import Floats
from .frontier import Frontier
from .gauges import INSIDE, MATCHED, OUTSIDE, SIDES, Gauge
from .menu import Choice, Menu
from .wave import Terms
from .wealth import Prospect

_FRACTIONAL = 0.6  # of its promise: what a fractional matching must win by, as pairs start slowly
_TRIAL_GROWTH = 4  # times the samples that a gauge has had
_TRIAL_EFFORTS = 12  # samples of a trial may use up their whole effort
_WORTH_A_TRIAL = 0.3  # of the width, that another gauge might save


class Order(NamedTuple):
    terms: Terms
    prospects: Mapping[int, Prospect]
    """For each side that bets on it. A trial has none."""
    examined: float = 0


class Planner:
    def __init__(
        self,
        menu: Menu,
        queries: Floats,
        efforts: Floats,
        spent: float,
        invested: Sequence[Mapping[str, float]],
        errors: Sequence[float],
    ) -> None:
        """Weigh amounts of further `queries`, each with the effort that suits it."""
        self._menu, self._queries, self._efforts, self._spent = menu, queries, efforts, spent
        gauges = [gauge for gauge, _ in menu.choices]
        sunk = np.array([[own.get(gauge.name, 0) for gauge in gauges] for own in invested])
        self._backed = ((sunk > 0) & (sunk == sunk.max(axis=1)[:, None]))[:2].T
        reach = [menu.reach(side, errors[side], sunk[side, :, None] + queries) for side in SIDES]
        levels = {gauge: np.array([gauge.level_of(e) for e in efforts]) for gauge in gauges}
        self._reach = np.where([levels[g] == level for g, level in menu.choices], reach, -np.inf)

    def frontier(self, gauges: Sequence[Gauge]) -> Frontier:
        """What is to be expected if each bound is left to the gauge given for it."""
        choices = self._menu.choices
        shift = [[0 if gauge is each else -np.inf for each in gauges] for gauge, _ in choices]
        return self._frontier(np.array(shift))

    def favourites(self, choose: Callable[[Frontier], int]) -> tuple[list[Gauge], list[Gauge]]:
        """The gauge to trust with each bound, and any others that may yet prove better."""
        wary, hopeful = map(self._frontier, corrections(self._menu, self._backed))
        at, choices = max(choose(wary), min(len(self._queries) - 1, 1)), self._menu.choices
        trusted, rivals = ([choices[row].gauge for row in f.rows[:, at]] for f in (wary, hopeful))
        promising = hopeful.width[at] < (1 - _WORTH_A_TRIAL) * wary.width[at]
        return trusted, [each for each in dict.fromkeys(rivals) if promising]

    def highest(self, but: Gauge) -> list[Gauge]:
        """For each bound, the gauge that reads most, whatever it costs."""
        choices = self._menu.choices
        allowed = np.array([[gauge is not but] for gauge, _ in choices]) & self._menu.serves
        rows = np.where(allowed, self._menu.means, -1).argmax(axis=0)
        return [choices[row].gauge for row in rows[:2]]

    def orders(
        self, frontier: Frontier, at: int, portion: float, matching: float, firm: bool
    ) -> list[Order]:
        """This `portion` of the plan at this index, with a share on top for the matching.

        A plan is `firm` if the job will end with it, whatever the bounds are by then.
        """
        menu, queries = self._menu, self._queries
        wanted = [(s, frontier.rows[s, at], frontier.parts[s, at]) for s in (INSIDE, OUTSIDE)]
        if not frontier.parts[:, at].any():  # no share of so few queries promises anything
            wanted = [(side, row, at) for side, row, _ in wanted]
        if menu.serves[wanted[0][1], MATCHED] and wanted[0][2]:
            wanted.append((MATCHED, *wanted[0][1:]))
        elif matching:
            part = max(1, min(int(np.searchsorted(queries, matching * queries[at])), at))
            reach = self._reach[MATCHED, :, part] * np.where(menu.serves[:, INSIDE], _FRACTIONAL, 1)
            wanted.append((MATCHED, reach.argmax(), part))
        orders = []
        for gauge in dict.fromkeys(menu.choices[row].gauge for _, row, part in wanted if part):
            own = [each for each in wanted if menu.choices[each[1]].gauge is gauge]
            _, row, part = max(own, key=lambda each: each[2])
            # A row has no reach at an amount of queries that its effort does not suit.
            aims = {side: max(self._reach[side, row, part], 0) for side, _, _ in own}
            amount = matching * queries[at] if list(aims) == [MATCHED] else queries[part]
            orders.append(self._order(row, aims, portion * amount, portion, firm))
        return orders

    def _order(
        self, row: int, aims: Mapping[int, float], queries: float, portion: float, firm: bool
    ) -> Order:
        terms, prospects = self._menu.terms(row, aims, queries), {}
        for side, aim in aims.items():
            hope = self._menu.prospect(row, side, terms)
            if side == INSIDE and MATCHED in terms.gauge.sides and portion < 1:
                # A better gauge may take over, and inherit the loss of any stake above this mean.
                sure = max(hope.mean - 2 * hope.standard_error, hope.mean / 2)
                hope = hope._replace(mean=sure, standard_error=0)
            prospects[side] = hope._replace(portion=portion, aim=None if firm else aim)
        return Order(terms, prospects, self._menu.examined(terms))

    def trial(self, gauge: Gauge, queries: float) -> Order:
        """About this many queries with no bet on them, at an effort that leaves enough samples."""
        effort = np.clip(queries / _TRIAL_EFFORTS, self._efforts[0], self._efforts[-1])
        row = self._menu.choices.index(Choice(gauge, gauge.level_of(effort)))
        terms = self._menu.terms(row, {}, queries)
        # What it costs is known no better than what it reads.
        most = _TRIAL_GROWTH * self._menu.tried[row] / max(self._menu.examined(terms), 1)
        return Order(terms._replace(draws=math.ceil(terms.draws * min(most, 1))), {})

    def _frontier(self, shift: Floats) -> Frontier:
        """With the mean of each row, on each of the two sides, taken to be higher by `shift`."""
        shifted = self._reach[:2] + shift.T[:, :, None]
        reach = np.where(np.isinf(shifted), -1, np.maximum(shifted, 0))
        return Frontier.of(self._queries, reach, self._menu.means[:, :2] + np.maximum(shift, -1))
