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
    error: float = 1
    """The part of the job's allowed error that these bounds may use."""


class Greedy(Method):
    def __init__(
        self,
        rounds: Rounds,
        options: Options,
        role: Callable[[int], Steps[Role]],
        plan: Plan,
    ) -> None:
        """`role` answers for the i-th sample."""
        error, width = (1 - options.confidence) * plan.error, options.epsilon / plan.scale
        cover = rounds.pace.interval(width, (0.47 * error, 0.47 * error), plan.extra)
        loops = rounds.pace.interval(width, (0.03 * error, 0.03 * error))
        self._cover = Tally(_COVER, width, cover, plan.expect / plan.scale)
        self._loops = Tally(_LOOPS, width, loops)
        self._survey = Survey(role, self._cover, self._loops, look_ahead=0.85 / plan.scale)
        self._known, self._scale = rounds.known, plan.scale

    def surveys(self) -> list[Survey]:
        return [self._survey]

    def bounds(self) -> Bounds:
        cover, loops, scale = self._cover, self._loops, self._scale
        forced = scale * (cover.lower + loops.lower) / 2
        matching = scale * (cover.lower - loops.upper) / 2
        return Bounds.from_shares(self._known.vertices, scale * cover.upper, forced, matching)


class LazyGreedy(Greedy):
    """Greedy on a view of the graph, with ranks drawn as they are needed."""

    def __init__(self, rounds: Rounds, options: Options, view: View, plan: Plan) -> None:
        self._ranks = LazyRanks(view, options.seed, growth=0.2 if rounds.pace.frugal else 0.5)
        role = Sampler(rounds.known, options.seed).asking(MatchingOracle(view, self._ranks).role)
        super().__init__(rounds, options, role, plan)

    def next_round(self) -> None:
        self._ranks.commit()

    def review(self) -> list[str]:
        check_repeats(self._known)
        return []
