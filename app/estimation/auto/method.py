"""The course of a job: a pilot, then waves of bets until the goal or the budget is reached."""

import math
from collections.abc import Awaitable, Callable, Iterable, Sequence
from itertools import pairwise
from statistics import median

from ...access.meter import OutOfBudget
from ...oracles.calls import Call, Steps
from ...oracles.fractional import READ_WHOLE
from ...oracles.keyed import Keyed
from ...oracles.matching import MatchingOracle
from ...oracles.order import DegreeOrder
from ...oracles.ranks import LazyRanks
from ...oracles.seen import seen_matching
from ...oracles.views import View
from ..hubs import hub_check
from ..method import Bounds, Method
from ..options import Options
from ..result import Forecast
from ..rounds import Rounds, Sample
from ..symmetry import check_repeats
from .draws import Draws
from .evidence import Evidence
from .experience import Experience, Profile
from .frontier import Standing
from .gauges import MATCHED, SIDES, Gauge, Gauges
from .pilot import Pilot
from .planner import Order
from .strategy import Strategy
from .wave import Terms, Wave
from .wealth import Prospect, Wealth

# The allowed error goes to the two bounds, the matching, and early bounds from the pilot alone.
_ERRORS, _PILOT_ERROR = (0.475, 0.475, 0.03), 0.02
_SEEN_ENOUGH = 0.15  # of the planned queries: by then, samples have pointed to the hubs
_LOOKS, _A_LOOK = 8, 150  # a wave is cut into this many parts, of at least this many samples
_REST = 3  # rounds between looks at a plan that wanted nothing more
_STRAGGLERS = 0.06  # of the width, or of epsilon: open samples that add no more are not waited for


class ReadInstead(Exception):
    """Reading the whole graph has turned out to be the better buy."""


class Auto(Method):
    def __init__(
        self,
        rounds: Rounds,
        options: Options,
        degrees: Sequence[int],
        earlier: Evidence | None,
        should_read: Callable[[float], Awaitable[bool]],
    ) -> None:
        """`degrees` are those of a few uniform vertices. `should_read` takes planned queries."""
        self._should_read, self._seen_matching = should_read, 0
        self._rounds, self._options, self._earlier = rounds, options, earlier
        known, pace, error = rounds.known, rounds.pace, 1 - options.confidence
        order, view = DegreeOrder(known, options.seed, pace.frugal), View(known)
        self._ranks = LazyRanks(view, options.seed, growth=0.2 if pace.frugal else 0.5)
        usual = median([degree for degree in degrees if degree] or [0])
        self._gauges = Gauges.of(order, MatchingOracle(view, self._ranks), usual)
        self._generation = earlier.generation if earlier else 0
        self._draws = Draws(order)
        self._random = Keyed(options.seed, f"draws {self._generation}")
        self._wealth = [
            Wealth(side, part * error) for side, part in zip(SIDES, _ERRORS, strict=True)
        ]
        self._pilot_wealth: list[Wealth] = []
        self._experience: dict[Gauge, Experience] = {}
        self._backed: list[set[Gauge]] = [set() for _ in SIDES]
        self._waves: list[Wave] = []
        self._awaited: list[list[Wave]] = []
        self._drawings: list[Sample] = []
        self._next_look = 0
        self._ahead: Standing | None = None
        """What the open waves will bring, while no further one is wanted."""
        pilot = Pilot(self._gauges, degrees, pace)
        errors = [wealth.error for wealth in self._wealth]
        self.strategy = Strategy(self._gauges, pilot, options, pace, errors)
        if earlier:
            self._inherit(earlier)
        if not self._has_enough():
            self._begin(pilot)

    async def work(self) -> None:
        rounds = self._rounds
        await rounds.advance(self._drawings)
        groups = [wave.samples() for wave in self._waves]
        for going, _ in groups:
            await rounds.advance(going)
        for _, last in groups:
            rounds.try_unaided(last)
        for wave in self._waves:
            wave.collect()
        self._waves = [wave for wave in self._waves if wave.open]
        for wealth in self._wealth + self._pilot_wealth:
            wealth.update()
        due = rounds.number >= self._next_look or not self._waves
        if (
            self._experience
            and due
            and all(sum(w.surplus for w in each) <= 0 for each in self._awaited)
        ):
            self._plan()
            await rounds.advance(self._drawings)

    @property
    def done(self) -> bool:
        if not self._experience:
            return True
        if self._ahead is None:
            return False
        lower, outside, _ = self._shares()
        now = self._ahead._replace(lower=lower, upper=1 - outside)
        slack = _STRAGGLERS * min(self._options.epsilon, now.width)
        if self._waves and now.width > self._ahead.width + slack:
            return False
        suffices = self.strategy.goal.suffices(now, self._rounds.spent)
        if not self.strategy.affordable and (self._options.relative_error or not suffices):
            self._try_beyond_the_budget()
            return False
        return not self._waves or (
            suffices and not self._options.is_within(self._ahead.upper, self._ahead.lower)
        )

    @property
    def samples(self) -> int:
        return int(self._draws.seen.sum())

    @property
    def room(self) -> float:
        return sum(wave.terms.gauge.look_ahead * wave.examined for wave in self._waves)

    def bounds(self) -> Bounds:
        inside, outside, matched = self._shares()
        n, seen = self._rounds.known.vertices, self._seen_matching
        return Bounds.from_shares(n, 1 - outside, inside, matched).tightened(Bounds(n, seen, seen))

    def check(self, rounds: Rounds, last: bool) -> Steps[bool]:
        yield from super().check(rounds, last)
        while not last and rounds.spent < _SEEN_ENOUGH * (self.strategy.planned or math.inf):
            yield None
        queries = rounds.asked if last else self.strategy.planned
        return (yield from hub_check(rounds.known, queries, rounds.pace.allowance))

    async def next_round(self) -> None:
        self._ranks.commit()
        if await self._should_read(self.strategy.planned):
            raise ReadInstead

    def review(self) -> None:
        known = self._rounds.known
        for wealth in self._wealth + self._pilot_wealth:
            wealth.update(thorough=True)
        check_repeats(known, 0 if self._gauges.greedy in self._experience else READ_WHOLE)
        if self.bounds().lower_bound < len(known.entries):
            self._seen_matching = seen_matching(known)

    def warnings(self) -> list[str]:
        inside, outside, _ = self._shares()
        if (
            inside + outside <= 1
            and self._seen_matching <= (1 - outside) * self._rounds.known.vertices
        ):
            return []
        return [
            "The bounds contradicted each other, so one of them is wrong. That is the rare bad "
            "luck that `confidence` allows, or the graph changed during the job. Try another seed."
        ]

    def undecided(self) -> float:
        if self._earlier and not self._experience:
            return self._earlier.undecided
        self._profiles()
        return self._standing().undecided

    def forecast(self) -> list[Forecast]:
        estimate, lower, _ = self.bounds()
        if not any(self.strategy.invested) or not (profiles := self._profiles()):
            return []
        reached = estimate / lower - 1 if lower else math.inf
        return self.strategy.forecast(profiles, self._draws.seen, reached, self._rounds.spent)

    def evidence(self) -> Evidence:
        return Evidence(
            generation=self._generation + 1,
            bounds=self._shares(),
            wealth=[wealth.save() for wealth in self._wealth],
            invested=[dict(each) for each in self.strategy.invested],
            undecided=self.undecided(),
        )

    def _inherit(self, earlier: Evidence) -> None:
        for side in SIDES:
            self._wealth[side].restore(earlier.wealth[side])
            self.strategy.invested[side].update(earlier.invested[side])

    def _has_enough(self) -> bool:
        if not self._earlier:
            return False
        lower, outside, _ = self._earlier.bounds
        now = Standing(lower, 1 - outside, self._earlier.undecided)
        if self._options.relative_error:
            return self._options.is_within(now.upper, now.lower)
        return self.strategy.goal.suffices(now, math.inf)

    def _begin(self, pilot: Pilot) -> None:
        if not pilot.affordable:
            plan = pilot.unrehearsed(self._options)
            self._launch(Order(t, dict.fromkeys(sides, Prospect(0, t.draws))) for t, sides in plan)
            return
        # Each on draws of its own, or it would seem cheap for what the others have read.
        trials = pilot.first(self._options)
        error = (
            _PILOT_ERROR * (1 - self._options.confidence) / sum(len(t.gauge.sides) for t in trials)
        )
        for terms in trials:
            drawing = self._draw(Keyed(self._options.seed, terms.gauge.name), terms.draws)
            waves = self._start(terms, drawing, looks=1)
            for side in () if self._earlier else terms.gauge.sides:
                self._pilot_wealth.append(wealth := Wealth(side, error))
                wealth.bet(waves, Prospect(0, terms.draws))

    def _plan(self) -> None:
        rounds, profiles = self._rounds, self._profiles()
        committed, ahead = sum(wave.committed for wave in self._waves), self._standing()
        orders = self.strategy.next_orders(
            profiles,
            self._draws.seen,
            ahead,
            rounds.spent + committed + 1,
            max(rounds.left - committed, 0),
            rounds.pace.max_rounds - rounds.number,
        )
        self._ahead, self._next_look = (None, 0) if orders else (ahead, rounds.number + _REST)
        if orders:
            self._launch(orders)

    def _try_beyond_the_budget(self) -> None:
        """Only the reader knows what the budget really buys. It ends the job if this fails."""
        rounds = self._rounds
        if self.strategy.too_late(rounds.pace.max_rounds - rounds.number):
            raise OutOfBudget
        if all(drawing.call.answer for drawing in self._drawings):
            self._draw(self._random, math.ceil(min(rounds.left, rounds.spent / 10)) + 1)

    def _launch(self, orders: Iterable[Order]) -> None:
        """All on the same draws, so that they share reads. No side bets on two of them."""
        orders, self._awaited, self._drawings = list(orders), [], []
        drawing = self._draw(self._random, max(order.terms.draws for order in orders))
        for order in orders:
            waves = self._start(order.terms, drawing, min(_LOOKS, 1 + order.examined // _A_LOOK))
            for side, prospect in order.prospects.items():
                self._wealth[side].bet(waves, prospect)
                self._backed[side].add(order.terms.gauge)

    def _draw(self, random: Keyed, count: int) -> Call:
        self._drawings.append(Sample(Call(self._draws.fresh(random, count))))
        return self._drawings[-1].call

    def _start(self, terms: Terms, drawing: Call, looks: float) -> list[Wave]:
        """The wealth may be at its best after any part, and a budget cuts the last ones first."""
        experience = self._experience.setdefault(terms.gauge, Experience(terms.gauge))
        cuts = [terms.draws * look // int(looks) for look in range(int(looks) + 1)]
        patient = self._rounds.pace.frugal
        waves = [Wave(terms, drawing, range(*cut), experience, patient) for cut in pairwise(cuts)]
        self._waves += waves
        if terms.gauge.sides != (MATCHED,):
            self._awaited.append(waves)
        return waves

    def _profiles(self) -> dict[Gauge, Profile]:
        for gauge, experience in self._experience.items():
            own = (wave for wave in self._waves if wave.terms.gauge is gauge)
            experience.review(each for wave in own for each in wave.under_way())
        return {gauge: each.profile for gauge, each in self._experience.items()}

    def _shares(self) -> list[float]:
        """The bound on each side."""
        shares = list(self._earlier.bounds) if self._earlier else [0.0] * len(SIDES)
        for wealth in self._wealth + self._pilot_wealth:
            shares[wealth.side] = max(shares[wealth.side], wealth.bound)
        return shares

    def _standing(self) -> Standing:
        """Where the job is heading."""
        outlooks = [wealth.outlook() for wealth in self._wealth]
        lower, beyond, _ = map(max, self._shares(), (each.bound for each in outlooks))
        inside, outside, matched = (
            max(min(each.measured, self._best_mean(side)), each.bound)
            for side, each in enumerate(outlooks)
        )
        undecided = min(max(1 - inside - outside, 0), 1 - beyond - lower)
        return Standing(lower, 1 - beyond, undecided, matched - outlooks[MATCHED].bound)

    def _best_mean(self, side: int) -> float:
        """What the gauges that it has bet on read at their best. A few draws may say more."""
        if not any(self._backed):
            return 1
        weights = self._draws.seen / max(self._draws.seen.sum(), 1)
        profiles = (self._experience[gauge].profile for gauge in self._backed[side])
        return max((float(weights @ each.mean[-1, :, side]) for each in profiles), default=0)
