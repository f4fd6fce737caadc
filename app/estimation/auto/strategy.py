"""What to launch next, in the light of the experience so far. It steers, and proves nothing."""

from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from ..options import Options
from ..pace import Pace
from ..result import Forecast
from .consensus import FAIR_TRIAL, HARD
from .draws import Floats
from .evidence import Evidence
from .experience import Profile
from .frontier import Frontier, Standing, amounts
from .gauges import INSIDE, SIDES, Gauge, Gauges
from .goal import Goal
from .menu import Menu
from .pilot import Pilot
from .planner import Order, Planner

_FARTHEST = 50_000_000  # queries: no plan or forecast looks further
_SMALLEST_WAVE = 0.04  # of the queries so far: a smaller one is not worth its round trips
_GROWTH = 5  # times the queries so far: a larger wave would rest on too little experience
# A budget goes in parts, since stakes do better for each look at the wealth, and a wave that the
# budget cuts short is lost. The last part is what is left below this share of the queries so far.
_PART, _LAST_PART, _TAIL = 0.45, 0.85, 0.1
_MOST = 0.6  # a plan for more of what is left than this is limited by the budget
_MOST_EXAMINED, _MOST_DRAWS = 20_000, 100_000  # in a wave, which bounds the memory
_MATCHING, _MATCHING_ASIDE = 0.13, 0.02  # its share of a wave; less under a relative error
_TRIAL = 0.04  # of the queries to come, for a gauge that may prove better
_EFFORTS_A_JOB = 64  # a sample may take this part of a job: on seven graphs the best, and flat
_FOR_THE_GUARANTEE = 15  # times the queries so far, before `greedy` is thought cheaper
_LAST_ROUNDS, _TOO_LATE = 50, 8  # round trips left: all that is planned starts; nothing does
_FORECASTS = 0.5, 0.2, 0.1, 0.05, 0.02, 0.01, 0.005, 0.002, 0.001
_OVERHEAD = 1.3  # real jobs over ideal plans: the pilot, the matching and imperfect stakes


class Strategy:
    def __init__(
        self,
        gauges: Gauges,
        pilot: Pilot,
        options: Options,
        pace: Pace,
        errors: Sequence[float],
        earlier: Evidence | None,
    ) -> None:
        self.goal = Goal(options, pace)
        self.invested = [Counter(earlier.invested[side] if earlier else {}) for side in SIDES]
        """The queries that each side has bet on each gauge."""
        self.planned = 0.0
        """Queries in all, as far as the experience so far can tell."""
        self.affordable = True
        """Whether the budget had room for another wave."""
        self._gauges, self._pilot, self._errors = gauges, pilot, errors
        self._options, self._pace, self._last_wave = options, pace, False

    def next_orders(
        self,
        profiles: Mapping[Gauge, Profile],
        seen: Floats,
        ahead: Standing,
        spent: float,
        left: float,
        rounds_left: float,
    ) -> list[Order]:
        """Nothing, if the waves under way are expected to be enough."""
        left = min(left, _FARTHEST) if not self.too_late(rounds_left) else 0
        planner = self._planner(profiles, seen, spent, left, self.invested)
        trusted, rivals = planner.favourites(lambda frontier: self.goal.choose(frontier, spent))
        frontier, goal = planner.frontier(trusted), self.goal
        self.affordable = len(frontier.queries) > 1
        if self.affordable and goal.is_precise(ahead, spent) and not goal.certifies(ahead):
            if not (certifying := self._for_the_guarantee(planner, profiles, spent)):
                return self._trials([self._gauges.greedy], spent)
            frontier = certifying
        at = goal.next(frontier, spent, ahead, self._last_wave)
        queries = frontier.queries[at]
        self.planned = min(spent + queries, _GROWTH**2 * spent)
        if not self._options.relative_error:  # the job ends before gains could show what they miss
            rivals = [gauge for gauge in rivals if gauge is not self._gauges.gains]
        trials = [planner.trial(g, _TRIAL * queries) for g in rivals if queries > 2 * spent]
        trials = self._second_chance(planner, profiles, frontier, trusted, spent) or trials
        if not at:
            return trials
        firm = queries > _MOST * left
        portion = min(self._portion(queries, spent, firm), _GROWTH * spent / queries)
        if rounds_left < _LAST_ROUNDS:
            portion, firm = _LAST_PART if firm else 1, True
        orders = planner.orders(frontier, at, portion, self._matching(ahead), firm)
        excess = max(max(o.examined / _MOST_EXAMINED, o.terms.draws / _MOST_DRAWS) for o in orders)
        if excess > 1:
            portion /= excess
            orders = planner.orders(frontier, at, portion, self._matching(ahead), firm)
        self._last_wave = portion == 1
        for order in orders:
            for side in order.prospects:
                self.invested[side][order.terms.gauge.name] += round(order.terms.queries)
        wave = portion * queries
        busy = [order.terms.gauge for order in orders]
        orders += [trial for trial in trials if trial.terms.gauge not in busy]
        if not self._last_wave and frontier.undecided[at] > HARD * (1 - seen[0] / seen.sum()):
            orders += self._trials([g for g in self._pilot.rivals if g not in profiles], wave / 4)
        return orders

    def too_late(self, rounds_left: float) -> bool:
        return rounds_left <= _TOO_LATE

    def forecast(
        self, profiles: Mapping[Gauge, Profile], seen: Floats, reached: float, spent: float
    ) -> list[Forecast]:
        """What a new job would pay for relative errors below the one `reached`."""
        if not any(self.invested):
            return []  # a pilot alone says too little
        planner = self._planner(profiles, seen, 0, _FARTHEST, [Counter() for _ in SIDES], np.inf)
        frontier = planner.frontier(planner.favourites(lambda each: int(each.width.argmin()))[0])
        forecasts = []
        for error in _FORECASTS:
            if error < 0.9 * reached and (met := frontier.width <= error * frontier.lower).any():
                # A closer answer costs more than this one did, whatever the ideal plan says.
                spent = _OVERHEAD * max(frontier.queries[met.argmax()], spent)
                forecasts.append(Forecast(relative_error=error, queries=int(float(f"{spent:.2g}"))))
        return forecasts[:3]

    def _second_chance(
        self,
        planner: Planner,
        profiles: Mapping[Gauge, Profile],
        frontier: Frontier,
        trusted: Sequence[Gauge],
        spent: float,
    ) -> list[Order]:
        """Only gains can close in, so a long job does not give up on them after a mere pilot."""
        gains, room = self._gauges.gains, self.goal.room(frontier, spent)
        if gains not in profiles or trusted[INSIDE] is gains or room < _GROWTH * spent:
            return []
        is_due = profiles[gains].samples[0].sum() < FAIR_TRIAL
        return [planner.trial(gains, _TRIAL * room)] if is_due else []

    def _for_the_guarantee(
        self, planner: Planner, profiles: Mapping[Gauge, Profile], spent: float
    ) -> Frontier | None:
        """A plan that proves it. The paper's matching is the last resort, after a trial."""
        greedy = self._gauges.greedy
        frontier = planner.frontier(planner.highest(but=greedy))
        if self.goal.certifies(frontier)[frontier.queries <= _FOR_THE_GUARANTEE * spent].any():
            return frontier
        return planner.frontier([greedy, greedy]) if greedy in profiles else None

    def _planner(
        self,
        profiles: Mapping[Gauge, Profile],
        seen: Floats,
        spent: float,
        left: float,
        invested: Sequence[Mapping[str, float]],
        largest_job: float | None = None,
    ) -> Planner:
        queries = amounts(max(20, _SMALLEST_WAVE * spent), left)
        jobs = np.minimum(spent + queries, largest_job or self.goal.largest_job)
        efforts = np.maximum(jobs / _EFFORTS_A_JOB, self._pilot.least_effort)
        menu = Menu(profiles, seen, self._pace.draw_cost, (efforts[0], efforts[-1]))
        return Planner(menu, queries, efforts, spent, invested, self._errors)

    def _portion(self, queries: float, spent: float, firm: bool) -> float:
        if not firm and not (self._pace.frugal and queries > spent / 2):
            return 1
        return _PART if queries > _TAIL * spent else _LAST_PART

    def _matching(self, ahead: Standing) -> float:
        if self._options.relative_error:
            return _MATCHING_ASIDE
        return _MATCHING if ahead.matching_error > self._options.epsilon / 2 else 0

    def _trials(self, gauges: Sequence[Gauge], queries: float) -> list[Order]:
        return [Order(terms, {}) for terms in self._pilot.trials(gauges, queries)] if gauges else []
