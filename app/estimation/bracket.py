"""The tight bracket: an independent set bounds the cover from above, disjoint cliques from below.

Neither comes with a guarantee, and both get costly on dense graphs, so their effort is capped.
Usually they prove the paper's guarantee between them. Where they do not, its matching is called in.
"""

from app.estimation.greedy import LazyGreedy
from app.estimation.method import Bounds, Method
from app.estimation.options import Options
from app.estimation.rounds import Rounds
from app.estimation.survey import Effort, Sampler, Survey
from app.estimation.tally import YES_OR_NO, Tally
from app.oracles.cliques import CliqueOracle
from app.oracles.independent_set import IndependentSetOracle
from app.oracles.order import DegreeOrder
from app.oracles.views import View

AVG, MOST = 100, 2000


class Bracket(Method):
    def __init__(self, rounds: Rounds, options: Options) -> None:
        self._rounds, self._options = rounds, options
        epsilon, error, pace = options.epsilon, 1 - options.confidence, rounds.pace
        # The errors add up to 1. The side of a tally that is reported gets more than the other,
        # which only shows that the reported side is within ε.
        self._cover = Tally(YES_OR_NO, epsilon, (0.14 * error, 0.2 * error), pace)
        self._forced = Tally(YES_OR_NO, epsilon, (0.2 * error, 0.14 * error), pace)
        self._paired = Tally(YES_OR_NO, 2 * epsilon, (0.1 * error, 0.04 * error), pace)
        self._greedy_error = 0.18 * error
        self._greedy: LazyGreedy | None = None

        self._order = order = DegreeOrder(rounds.known, options.seed)
        asking = Sampler(rounds.known, options.seed).asking
        self._surveys = [
            Survey(asking(oracle), tally, effort=Effort(assume, lambda: AVG, MOST))
            for oracle, tally, assume in [
                (IndependentSetOracle(order).in_cover, self._cover, True),
                (CliqueOracle(order).counts, self._forced, False),
                (CliqueOracle(order, pairs_only=True).accompanied, self._paired, False),
            ]
        ]

    def surveys(self) -> list[Survey]:
        if self._greedy is None and self._cover.done and self._forced.done:
            rounds, options = self._rounds, self._options
            if not self.bounds().certify(options.epsilon, rounds.known.vertices):
                view = View(rounds.known)
                self._greedy = LazyGreedy(rounds, options, view, error=self._greedy_error)
        return self._surveys + (self._greedy.surveys() if self._greedy else [])

    def bounds(self) -> Bounds:
        n = self._rounds.known.vertices
        own = Bounds.from_shares(n, self._cover.upper, self._forced.lower, self._paired.lower / 2)
        return own.tightened(self._greedy.bounds()) if self._greedy else own

    def next_round(self, roomy: bool) -> None:
        if self._greedy:
            self._greedy.next_round(roomy)

    def warnings(self) -> list[str]:
        share = max(survey.given_up / max(survey.drawn, 1) for survey in self._surveys[:2])
        if share <= self._options.epsilon:
            return []
        return [
            f"The graph is dense around {share:.0%} of the sampled vertices, too dense to follow "
            "at a fair cost. The bounds hold, but `full_scan` would give closer ones."
        ]
