"""Which gauges get the next wave, at what effort, and with how many of the queries.

What is expected here steers the job, and proves nothing.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from .draws import Floats
from .frontier import Frontier
from .gauges import INSIDE, MATCHED, OUTSIDE, SIDES, Gauge
from .menu import Choice, Menu
from .wave import Terms
from .wealth import Prospect

_HOPE = 1  # standard errors: a gauge is tried if it would be the best when read this much higher
_GIVEN_UP = np.array([0.7, 0.3])  # how samples that are given up usually fall on the two sides
_FRACTIONAL = 0.6  # of its promise: what a fractional matching must win by, as pairs start slowly
_BIAS, _BIAS_VARIES = 0.025, 0.025  # of the independent set and the cliques, on ten public graphs
_TRIAL_GROWTH = 4  # times the samples that a gauge has had
_LOYALTY = 0.025  # what a gauge has to win by, as a change of gauge wastes earlier stakes
_MODESTY, _FAILING = 0.2, 0.3  # a matching reads this much too low, until gains give up this much
HARD = 0.05  # with less undecided than this, gains beat the independent set and the cliques
_WORTH_A_TRIAL, _TRIAL = 0.12, 0.1  # of the width that it might save; of the wave that it gets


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
        # With nothing bet yet, the independent set and the cliques hold the place: they cost least.
        first_choice = [len(gauge.sides) == 1 for gauge in gauges]
        self._incumbent = np.where(sunk.any(), sunk == sunk.max(axis=1)[:, None], first_choice)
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
        wary, hopeful = map(self._frontier, self._shifts())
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
        if matching:
            part = max(1, min(int(np.searchsorted(queries, matching * queries[at])), at))
            weak = menu.serves[:, INSIDE] & (np.arange(len(menu.choices)) != wanted[0][1])
            reach = self._reach[MATCHED, :, part] * np.where(weak, _FRACTIONAL, 1)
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
        """A share of a wave of this many queries, with no bet on it."""
        row = self._menu.choices.index(Choice(gauge, gauge.level_of(self._efforts[0])))
        terms = self._menu.terms(row, {}, _TRIAL * queries)
        # What it costs is known no better than what it reads.
        most = _TRIAL_GROWTH * self._menu.tried[row] / max(self._menu.examined(terms), 1)
        return Order(terms._replace(draws=math.ceil(terms.draws * min(most, 1))), {})

    def _frontier(self, shift: Floats) -> Frontier:
        """With the mean of each row, on each of the two sides, taken to be higher by `shift`."""
        shifted = self._reach[:2] + shift.T[:, :, None]
        reach = np.where(np.isinf(shifted), -1, np.maximum(shifted, 0))
        return Frontier.of(self._queries, reach, self._menu.means[:, :2] + np.maximum(shift, -1))

    def _shifts(self) -> tuple[Floats, Floats]:
        """A wary and a hopeful correction of the means.

        A few hundred samples cannot tell two means apart that differ by 2%. But gains measure the
        optimum, so what they miss is known well: it is what they give up. The independent set
        and the cliques are expected to miss their usual bias too, until samples say otherwise.
        """
        menu = self._menu
        means, errors = menu.means[:, :2], menu.errors[:, :2]
        in_use = max(menu.in_use, 1e-9)  # the usual shares are shares of these
        missed = menu.given_up[:, None] * _GIVEN_UP
        is_gain = np.array([[gauge.sides == (INSIDE, OUTSIDE)] for gauge, _ in menu.choices])
        anchor = int(np.argmin(np.where(is_gain[:, 0], errors[:, 0] + menu.given_up / 4, np.inf)))
        truth, unknown = means[anchor] + missed[anchor], menu.given_up[anchor] / 4
        prior, noise = (_BIAS_VARIES * in_use) ** 2 + unknown**2, errors**2 + errors[anchor] ** 2
        shift = (truth - _BIAS * in_use - missed / 2 - means) * noise / (prior + noise)
        doubt = np.sqrt(prior * noise / (prior + noise))
        if menu.given_up[anchor] < HARD * in_use:
            shift = np.full_like(shift, -1)
        # Matchings have no usual bias to speak of: it is anything from none to half.
        modesty = _MODESTY * means * (menu.given_up[anchor] < _FAILING * in_use)
        as_measured = menu.serves[:, MATCHED, None]
        shift, doubt = (
            np.where(as_measured, -errors - modesty, shift),
            np.where(as_measured, errors, doubt),
        )
        shift, doubt = np.where(is_gain, 0, shift), np.where(is_gain, 0, doubt)
        if menu.given_up[anchor] >= HARD * in_use:
            shift -= _LOYALTY * in_use * ~self._incumbent[:2].T
        return shift, shift + (_HOPE + as_measured) * doubt
