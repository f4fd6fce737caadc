"""What the sampling algorithms have in common, and the loop that runs any of them."""

import math
from abc import ABC, abstractmethod
from collections.abc import Awaitable, Callable, Sequence
from typing import NamedTuple

from ..access.backend import Vertex
from ..access.meter import OutOfBudget
from ..oracles.calls import Call
from . import symmetry
from .options import Options
from .result import Progress, StoppedBy
from .rounds import Rounds
from .survey import Sample, Survey

OnProgress = Callable[[Progress], Awaitable[None]]


class Bounds(NamedTuple):
    estimate: int
    lower_bound: int
    matching: int
    """A lower bound on the largest matching."""

    @classmethod
    def from_shares(cls, n: int, cover: float, forced: float, matching: float) -> "Bounds":
        """Sizes are integers, so rounding inwards loses nothing."""
        estimate = math.floor(min(cover, 1) * n)
        lower = min(math.ceil(max(forced, matching) * n), estimate)
        return cls(estimate, lower, min(math.ceil(max(matching, 0) * n), lower, n // 2))

    def tightened(self, other: "Bounds") -> "Bounds":
        estimate = min(self.estimate, other.estimate)
        lower = min(max(self.lower_bound, other.lower_bound), estimate)
        return Bounds(estimate, lower, min(max(self.matching, other.matching), lower))

    def certify(self, epsilon: float, n: int) -> bool:
        """Whether they prove the paper's guarantee, estimate ≤ 2·OPT + εn."""
        return self.estimate <= 2 * self.lower_bound + epsilon * n


class Outcome(NamedTuple):
    bounds: Bounds
    samples: int
    stopped_by: StoppedBy
    warnings: list[str]
    cover: Sequence[Vertex] | None = None
    """The vertices themselves, where the graph was read."""


class Method(ABC):
    usual_sample = 100
    """Queries, until the job has measured its own."""

    @abstractmethod
    def surveys(self) -> list[Survey]:
        """Those that have been called for so far."""

    @abstractmethod
    def bounds(self) -> Bounds: ...

    def next_round(self) -> None:  # noqa: B027 (optional)
        """New answers are in."""

    def review(self) -> list[str]:
        """At the end: fail if what was seen voids the bounds, or return any warnings."""
        return []


async def sample(method: Method, rounds: Rounds, options: Options, report: OnProgress) -> Outcome:
    """Sample until the bounds are close enough or the budget is spent."""
    try:
        stopped_by = await _run(method, rounds, options, report)
    except OutOfBudget:
        stopped_by = "budget"
    symmetry.check_known(rounds.known)
    for survey in method.surveys():
        survey.close()
    return Outcome(method.bounds(), _count(method), stopped_by, method.review())


async def _run(method: Method, rounds: Rounds, options: Options, report: OnProgress) -> StoppedBy:
    known, pace = rounds.known, rounds.pace
    check: Sample | None = None
    reported = None
    while True:
        ceiling = _ceiling(method, rounds, options)
        for survey in method.surveys():
            await rounds.advance(survey.samples(ceiling))
            survey.collect()
        bounds = method.bounds()
        if bounds != reported:
            reported, (estimate, lower, _) = bounds, bounds
            await report(Progress(samples=_count(method), estimate=estimate, lower_bound=lower))
        if stopped_by := _reason_to_stop(method, bounds, options):
            break
        if sum(survey.finished for survey in method.surveys()) > pace.max_samples:
            raise OutOfBudget
        if check is None and symmetry.worth_checking(known):
            check = Sample(Call(symmetry.spot_check(known, pace.allowance)))
        await rounds.advance([check] if check else [])
        rounds.look_ahead(sum(survey.room for survey in method.surveys()))
        await rounds.fetch()
        method.next_round()
    known.take_wishes()  # of samples that nobody waits for
    if check is None or check.call.answer is None:
        await rounds.finish(symmetry.spot_check(known, pace.allowance))
    return stopped_by


def _reason_to_stop(method: Method, bounds: Bounds, options: Options) -> StoppedBy | None:
    if options.is_within(bounds.estimate, bounds.lower_bound):
        return "relative_error"
    if options.target_ratio and bounds.estimate <= options.target_ratio * bounds.lower_bound:
        return "target_ratio"
    return "precision" if all(survey.done for survey in method.surveys()) else None


def _ceiling(method: Method, rounds: Rounds, options: Options) -> float:
    """How many samples to have drawn at most. One that is left unfinished was paid for in vain."""
    running = [survey for survey in method.surveys() if not survey.done]
    finished = min((survey.finished for survey in running), default=0)
    each = (rounds.asked + 10 * method.usual_sample) / (finished + 10)
    allowance = rounds.pace.allowance
    # Beyond the allowance a reused log is answering, or the guess at it was too low.
    left = allowance - rounds.asked if rounds.asked < allowance else rounds.asked
    ceiling = finished + 0.7 * left / each
    return min(ceiling, 48 + 1.25 * finished) if options.target_ratio else ceiling


def _count(method: Method) -> int:
    return max(survey.finished for survey in method.surveys())
