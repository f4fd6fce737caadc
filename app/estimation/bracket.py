"""The tight bracket: an independent set bounds the cover from above, disjoint cliques from below.

Neither comes with a guarantee, and both get costly on dense graphs, so their effort is capped.
Usually they prove the paper's guarantee between them. Where they do not, its matching is called in.
"""

import math

from ..oracles.cliques import CliqueOracle
from ..oracles.independent_set import IndependentSetOracle
from ..oracles.order import DegreeOrder
from ..oracles.views import View
from .greedy import LazyGreedy, Plan
from .method import Bounds, Method
from .options import Options
from .pace import Pace
from .rounds import Rounds
from .survey import Effort, Sampler, Survey
from .tally import YES_OR_NO, Tally


class Bracket(Method):
    def __init__(self, rounds: Rounds, options: Options, expect: float) -> None:
        self._rounds, self._options, self._expect = rounds, options, expect
        epsilon, error, pace = options.epsilon, 1 - options.confidence, rounds.pace

        def tally(width: float, lower: float, upper: float, expect: float = expect) -> Tally:
            interval = pace.interval(width, (lower * error, upper * error))
            return Tally(YES_OR_NO, width, interval, expect)

        # With greedy's, these parts of the error add up to 1. The side that is reported gets more
        # than the other, which only shows that the reported side is within ε.
        self._cover = tally(epsilon, lower=0.14, upper=0.2)
        self._forced = tally(epsilon, lower=0.2, upper=0.14)
        # An edge has two ends. These samples are few, so all that may be needed start at once.
        self._paired = tally(2 * epsilon, lower=0.1, upper=0.04, expect=2 * expect)
        self._greedy_error = 0.18
        self._greedy: LazyGreedy | None = None

        order = DegreeOrder(rounds.known, options.seed, pace.frugal)
        asking = Sampler(rounds.known, options.seed).asking
        self._surveys = [
            Survey(asking(oracle), counted, look_ahead=0.1, effort=_effort(assume, epsilon, pace))
            for oracle, counted, assume in [
                (IndependentSetOracle(order).in_cover, self._cover, True),
                (CliqueOracle(order).counts, self._forced, False),
                (CliqueOracle(order, pairs_only=True).accompanied, self._paired, False),
            ]
        ]

    def call_in_greedy(self, alone: bool = False) -> None:
        """It keeps to its part of the error even alone: the samples have steered this choice."""
        plan = Plan(self._expect, error=self._greedy_error)
        self._greedy = LazyGreedy(self._rounds, self._options, View(self._rounds.known), plan)
        if alone:
            self._surveys = []
        self.usual_sample *= len(self.surveys())

    def surveys(self) -> list[Survey]:
        ended = self._greedy is None and self._cover.done and self._forced.done
        if ended and not self.bounds().certify(self._options.epsilon, self._rounds.known.vertices):
            self.call_in_greedy()
        return self._surveys + (self._greedy.surveys() if self._greedy else [])

    def bounds(self) -> Bounds:
        n = self._rounds.known.vertices
        own = Bounds.from_shares(n, self._cover.upper, self._forced.lower, self._paired.lower / 2)
        return own.tightened(self._greedy.bounds()) if self._greedy else own

    def next_round(self) -> None:
        if self._greedy:
            self._greedy.next_round()

    def review(self) -> list[str]:
        if self._greedy:
            self._greedy.review()
        share = max((each.given_up / max(each.drawn, 1) for each in self._surveys[:2]), default=0)
        if share <= self._options.epsilon:
            return []
        return [
            f"The graph is dense around {share:.0%} of the sampled vertices, too dense to follow "
            "at a fair cost. The bounds hold, but `full_scan` would give closer ones."
        ]


def _effort(assume: bool, epsilon: float, pace: Pace) -> Effort:
    """A few times what a sample of `greedy` costs, and more for one who asks for a finer ε."""
    more = 1 if pace.hurried else max(1, math.sqrt(0.05 / epsilon))
    rounds = math.inf if pace.frugal else 70 * more
    # Whole pages cost more queries, but those are not what is being saved then.
    queries = more * (10 if pace.page > 1 else 1)
    return Effort(
        assume, average=100 * queries, most=(350 if pace.frugal else 700) * queries, rounds=rounds
    )
