"""The paper's estimator: the share of vertices that a random greedy matching covers.

With f the share that is matched by a real edge or a loop, and ℓ the share that is matched by a
loop, the matching has (f − ℓ)/2 real edges for each vertex, and any cover has (f + ℓ)/2 vertices.
Once the bound on the whole cover is within ε of that on f, estimate ≤ 2·lower_bound + εn.
"""

from collections.abc import Callable

from app.estimation.method import Bounds, Method
from app.estimation.options import Options
from app.estimation.rounds import Rounds
from app.estimation.survey import Sampler, Survey
from app.estimation.tally import Scores, Tally
from app.oracles.calls import Steps
from app.oracles.matching import MatchingOracle, Role
from app.oracles.ranks import LazyRanks
from app.oracles.views import View

_COVER: Scores = {Role.FREE: (0, 0), Role.MATCHED: (1, 1), Role.LOOPED: (1, 1), Role.EXTRA: (0, 1)}
_LOOPS: Scores = dict.fromkeys(Role, (0, 0)) | {Role.LOOPED: (1, 1)}
_ROOMY_LAYER = 4  # edges drawn at once where a round has room to look ahead along them


class Greedy(Method):
    def __init__(
        self,
        rounds: Rounds,
        options: Options,
        role: Callable[[int], Steps[Role]],
        *,
        error: float | None = None,
        extra: float = 0,
        scale: int = 1,
    ) -> None:
        """`role` answers for the i-th sample, of which 1 in `scale` stands for its vertex.

        `extra` is the part of ε that is expected to go to shadows and removed vertices.
        """
        error = error or 1 - options.confidence
        width, pace = options.epsilon / scale, rounds.pace
        self._cover = Tally(_COVER, width, (0.47 * error, 0.47 * error), pace, extra)
        self._loops = Tally(_LOOPS, width, (0.03 * error, 0.03 * error), pace)
        self._survey = Survey(role, self._cover, self._loops)
        self._vertices, self._scale = rounds.known.vertices, scale

    def surveys(self) -> list[Survey]:
        return [self._survey]

    def bounds(self) -> Bounds:
        cover, loops, scale = self._cover, self._loops, self._scale
        forced = scale * (cover.lower + loops.lower) / 2
        matching = scale * (cover.lower - loops.upper) / 2
        return Bounds.from_shares(self._vertices, scale * cover.upper, forced, matching)


class LazyGreedy(Greedy):
    """Greedy on a view of the graph, with ranks drawn as they are needed."""

    def __init__(
        self,
        rounds: Rounds,
        options: Options,
        view: View,
        *,
        error: float | None = None,
        extra: float = 0,
    ) -> None:
        growth = 0.25 if rounds.pace.minimize == "queries" else 1
        self._ranks = LazyRanks(view, options.seed, growth)
        role = Sampler(rounds.known, options.seed).asking(MatchingOracle(view, self._ranks).role)
        super().__init__(rounds, options, role, error=error, extra=extra)

    def next_round(self, roomy: bool) -> None:
        self._ranks.commit()
        self._ranks.width = _ROOMY_LAYER if roomy else 1
