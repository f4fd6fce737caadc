"""What the sampling algorithms have in common, and the loop that runs any of them."""

import math
from abc import ABC, abstractmethod
from collections.abc import Awaitable, Callable, Sequence
from typing import NamedTuple

from ..access.backend import Vertex
from ..access.meter import OutOfBudget
from ..oracles.calls import Call, Steps
from . import symmetry
from .options import Options
from .result import Forecast, Gap, Progress, StoppedBy
from .rounds import Rounds, Sample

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

    def tightened(self, surer: "Bounds") -> "Bounds":
        """The closer on each side. Where the two disagree, `surer` wins."""
        estimate, lower = (min(max(each, surer.lower_bound), surer.estimate) for each in self[:2])
        return Bounds(estimate, lower, min(max(self.matching, surer.matching), lower))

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
    undecided: int = 0
    """The part of the bounds' distance that more samples would leave."""
    forecast: Sequence[Forecast] = ()

    @property
    def gap(self) -> Gap:
        distance = self.bounds.estimate - self.bounds.lower_bound
        undecided = distance if self.cover is not None else min(self.undecided, distance)
        return Gap(sampling=distance - undecided, undecided=undecided)


class Method(ABC):
    @abstractmethod
    async def work(self) -> None:
        """Take the samples as far as what is known allows, and start new ones."""

    @property
    @abstractmethod
    def done(self) -> bool: ...

    @property
    @abstractmethod
    def samples(self) -> int: ...

    @property
    @abstractmethod
    def room(self) -> float:
        """How many queries a round is worth filling up to with look-ahead."""

    @abstractmethod
    def bounds(self) -> Bounds: ...

    @abstractmethod
    def undecided(self) -> float:
        """The share of all vertices between the bounds that more samples would leave there."""

    def warnings(self) -> list[str]:
        return []

    def forecast(self) -> list[Forecast]:
        return []

    def check(self, rounds: Rounds, last: bool) -> Steps[bool]:
        """Look for one-sided lists, alongside the samples or at `last`."""
        return symmetry.spot_check(rounds.known, rounds.pace.allowance)

    async def next_round(self) -> None:  # noqa: B027 (optional)
        """New answers are in, and no wish is pending."""

    def review(self) -> None:  # noqa: B027 (optional)
        """At the end: take in the last samples, and fail if what was seen voids the bounds."""


async def sample(method: Method, rounds: Rounds, options: Options, report: OnProgress) -> Outcome:
    """Sample until the bounds are close enough or the budget is spent."""
    try:
        stopped_by = await _run(method, rounds, options, report)
    except OutOfBudget:
        stopped_by = "budget"
    symmetry.check_known(rounds.known)
    method.review()
    undecided = round(method.undecided() * rounds.known.vertices)
    return Outcome(
        method.bounds(),
        method.samples,
        stopped_by,
        method.warnings(),
        None,
        undecided,
        method.forecast(),
    )


async def _run(method: Method, rounds: Rounds, options: Options, report: OnProgress) -> StoppedBy:
    known, pace = rounds.known, rounds.pace
    check: Sample | None = None
    reported = None
    while True:
        await method.work()
        bounds = method.bounds()
        if bounds != reported:
            reported, (estimate, lower, _) = bounds, bounds
            await report(Progress(samples=method.samples, estimate=estimate, lower_bound=lower))
        if stopped_by := _reason_to_stop(method, bounds, options):
            break
        if method.samples > pace.max_samples:
            raise OutOfBudget
        if check is None and symmetry.worth_checking(known):
            check = Sample(Call(method.check(rounds, last=False)))
        await rounds.advance([check] if check else [])
        rounds.look_ahead(method.room)
        await rounds.fetch()
        await method.next_round()
    known.take_wishes()  # of samples that nobody waits for
    if check is None or check.call.answer is None:
        await rounds.finish(method.check(rounds, last=True))
    return stopped_by


def _reason_to_stop(method: Method, bounds: Bounds, options: Options) -> StoppedBy | None:
    if options.is_within(bounds.estimate, bounds.lower_bound):
        return "relative_error"
    if options.target_ratio and bounds.estimate <= options.target_ratio * bounds.lower_bound:
        return "target_ratio"
    return "precision" if method.done else None
