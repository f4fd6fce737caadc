"""The paper's estimator: the share of vertices that a random greedy matching covers.

With f the share that is matched by a real edge or a loop, and ℓ the share that is matched by a
loop, the matching has (f − ℓ)/2 real edges for each vertex, and any cover has (f + ℓ)/2 vertices.
Once the bound on the whole cover is within ε of that on f, estimate ≤ 2·lower_bound + εn.
"""

from collections.abc import Callable
from dataclasses import dataclass

from ..oracles.calls import Steps
from ..oracles.matching import MatchingOracle, Role
from ..oracles.ranks import LazyRanks
from ..oracles.views import View
from .method import Bounds, Method
from .options import Options
from .rounds import Rounds
from .survey import Sampler, Survey
from .symmetry import check_repeats
from .tally import Scores, Tally

_USUAL_SAMPLE = 100  # queries, until the job has measured its own
_COVER: Scores = {Role.FREE: (0, 0), Role.MATCHED: (1, 1), Role.LOOPED: (1, 1), Role.EXTRA: (0, 1)}
_LOOPS: Scores = dict.fromkeys(Role, (0, 0)) | {Role.LOOPED: (1, 1)}


@dataclass(frozen=True)
class Plan:
    expect: float = 0
    """A guess at the share, which sizes the first draw."""
    extra: float = 0
    """The part of ε to leave for shadows and removed vertices."""
    scale: int = 1
    """One sample in this many stands for its vertex."""


class Greedy(Method):
    def __init__(
        self,
        rounds: Rounds,
        options: Options,
        role: Callable[[int], Steps[Role]],
        plan: Plan,
    ) -> None:
        """`role` answers for the i-th sample."""
        error, width = 1 - options.confidence, options.epsilon / plan.scale
        cover = rounds.pace.interval(width, (0.47 * error, 0.47 * error), plan.extra)
        loops = rounds.pace.interval(width, (0.03 * error, 0.03 * error))
        self._cover = Tally(_COVER, width, cover, plan.expect / plan.scale)
        self._loops = Tally(_LOOPS, width, loops)
        self._survey = Survey(role, self._cover, self._loops, look_ahead=0.85 / plan.scale)
        self._rounds, self._options = rounds, options
        self._known, self._scale = rounds.known, plan.scale

    async def work(self) -> None:
        await self._rounds.advance(self._survey.samples(self._ceiling()))
        self._survey.collect()

    @property
    def done(self) -> bool:
        return self._survey.done

    @property
    def samples(self) -> int:
        return self._survey.finished

    @property
    def room(self) -> float:
        return self._survey.room

    def bounds(self) -> Bounds:
        cover, loops, scale = self._cover, self._loops, self._scale
        forced = scale * (cover.lower + loops.lower) / 2
        matching = scale * (cover.lower - loops.upper) / 2
        return Bounds.from_shares(self._known.vertices, scale * cover.upper, forced, matching)

    def undecided(self) -> float:
        """The lower bound is half of the share, so it moves half as far as the upper one."""
        estimate, lower, _ = self.bounds()
        sampling = 0.75 * self._scale * (self._cover.upper - self._cover.lower)
        return max((estimate - lower) / self._known.vertices - sampling, 0)

    def review(self) -> None:
        self._survey.close()

    def _ceiling(self) -> float:
        """How many samples to have drawn at most. One left unfinished was paid for in vain."""
        asked, allowance, finished = self._rounds.asked, self._rounds.pace.allowance, self.samples
        each = (asked + 10 * _USUAL_SAMPLE) / (finished + 10)
        # Beyond the allowance a reused log is answering, or the guess at it was too low.
        left = allowance - asked if asked < allowance else asked
        ceiling = finished + 0.7 * left / each
        by_ratio = self._options.target_ratio or self._options.relative_error
        return min(ceiling, 48 + 1.25 * finished) if by_ratio else ceiling


class LazyGreedy(Greedy):
    """Greedy on a view of the graph, with ranks drawn as they are needed."""

    def __init__(self, rounds: Rounds, options: Options, view: View, plan: Plan) -> None:
        self._ranks = LazyRanks(view, options.seed, growth=0.2 if rounds.pace.frugal else 0.5)
        role = Sampler(rounds.known, options.seed).asking(MatchingOracle(view, self._ranks).role)
        super().__init__(rounds, options, role, plan)

    async def next_round(self) -> None:
        self._ranks.commit()

    def review(self) -> None:
        check_repeats(self._known)
        super().review()
