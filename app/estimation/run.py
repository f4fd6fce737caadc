"""An estimate from start to end: open the graph, choose a method, and write the result."""

from collections.abc import Iterable
from dataclasses import dataclass

from ..access.backend import GraphInfo
from ..access.cost import Cost
from ..access.facts import Line
from ..access.meter import OutOfBudget
from ..access.reader import Reader
from ..access.replay import replaying
from .algorithms import SAMPLING, check_algorithm, has_lists
from .auto.evidence import Evidence
from .auto.method import Auto, ReadInstead
from .degrees import contradicted_hints, degrees_in_use, no_edges
from .handover import Handover
from .method import Bounds, OnProgress, Outcome, sample
from .options import Algorithm, Options
from .remarks import why_not_closer
from .result import MatchingBounds, Progress, Result
from .reuse import Earlier
from .rounds import Rounds
from .scan import full_scan

__all__ = ["check_algorithm", "estimate", "replay"]


async def estimate(
    reader: Reader,
    options: Options,
    on_progress: OnProgress | None = None,
    recorded: Result | None = None,
    earlier: Earlier | None = None,
) -> Result:
    """With probability `confidence`: lower_bound ≤ OPT ≤ estimate ≤ 2·OPT + epsilon·n.

    A replay gives the `recorded` result, which says how far the clock let the solver go.
    """
    check_algorithm(await reader.open(), options.algorithm)
    rounds = await Rounds.open(reader, options)
    run = _Run(reader, rounds, options, on_progress, recorded)
    known, n = rounds.known, rounds.known.vertices
    try:
        outcome = await run.outcome(earlier)
    except OutOfBudget:
        outcome = Outcome(Bounds(n, 0, 0), 0, "budget", [])
    # A cover has to have `estimate` vertices, and a scan's bounds are to be certain.
    if earlier and outcome.cover is None and earlier.counts_for(run.algorithm):
        outcome = _no_wider_than(earlier.outcome, outcome)
    bounds, samples, stopped_by, warnings = outcome[:4]
    warnings += why_not_closer(outcome, options, run.algorithm, n)
    warnings += contradicted_hints(known, options, samples)
    warnings += [] if reader.info.rows else no_edges(known)  # a table may well keep its rule
    warnings += await reader.finish()
    if on_progress:
        estimate, lower, _ = bounds
        await on_progress(Progress(samples=samples, estimate=estimate, lower_bound=lower))
    result = Result(
        vertices=n,
        estimate=bounds.estimate,
        lower_bound=bounds.lower_bound,
        matching=MatchingBounds(
            lower_bound=bounds.matching, upper_bound=min(n // 2, bounds.estimate)
        ),
        algorithm=run.algorithm,
        samples=samples,
        guarantee_met=bounds.certify(options.epsilon, n),
        stopped_by=stopped_by,
        warnings=warnings,
        optimal=outcome.cover is not None and bounds.estimate == bounds.lower_bound,
        gap=outcome.gap,
        forecast=list(outcome.forecast),
    )
    result._cover, result._evidence = outcome.cover, run.evidence
    return result


async def replay(
    options: Options,
    info: GraphInfo,
    lines: Iterable[Line],
    cost: Cost,
    recorded: Result | None = None,
    earlier: Earlier | None = None,
) -> Result:
    """Work out a job's result again from its log alone."""
    return await estimate(replaying(info, lines, cost), options, None, recorded, earlier)


@dataclass
class _Run:
    reader: Reader
    rounds: Rounds
    options: Options
    on_progress: OnProgress | None
    recorded: Result | None

    def __post_init__(self) -> None:
        self.algorithm = self.options.algorithm
        """The one that gives the answer."""
        self.evidence: Evidence | None = None
        self._shown = Progress(samples=0, estimate=self.rounds.known.vertices, lower_bound=0)

    async def outcome(self, earlier: Earlier | None) -> Outcome:
        reader, rounds, options = self.reader, self.rounds, self.options
        self.evidence = earlier.evidence if earlier else None
        if earlier and earlier.settles_it:
            self.algorithm = earlier.result.algorithm
            return earlier.outcome
        handover = Handover(reader, rounds, options)
        if self.algorithm == "auto":
            self.algorithm = await _choose(reader.info, handover)
        if self.algorithm in SAMPLING and rounds.known.vertices:
            method = await SAMPLING[self.algorithm](rounds, options)
            return await sample(method, rounds, options, self._report)
        if self.algorithm == "auto" and rounds.known.vertices:
            degrees = await degrees_in_use(rounds, options.seed)
            auto = Auto(rounds, options, degrees, self.evidence, handover.due)
            try:
                outcome = await sample(auto, rounds, options, self._report)
            except ReadInstead:
                self.algorithm, outcome = "full_scan", None
            self.evidence = auto.evidence()
            if outcome:
                return outcome
        return await full_scan(reader, rounds, options, self._report, self.recorded)

    async def _report(self, progress: Progress) -> None:
        """Progress only narrows, also when a scan takes over from sampling."""
        estimate = min(progress.estimate, self._shown.estimate)
        self._shown = Progress(
            samples=max(progress.samples, self._shown.samples),
            estimate=estimate,
            lower_bound=min(max(progress.lower_bound, self._shown.lower_bound), estimate),
        )
        if self.on_progress:
            await self.on_progress(self._shown if self.options.algorithm == "auto" else progress)


async def _choose(info: GraphInfo, handover: Handover) -> Algorithm:
    if not has_lists(info):
        return "vertex_pair"
    if await handover.from_the_start():
        return "full_scan"
    # Gains need the degree of every neighbour, and without counts each costs a whole list.
    return "auto" if "degree" in info.queries else "greedy_eager"


def _no_wider_than(earlier: Outcome, own: Outcome) -> Outcome:
    if own.bounds == earlier.bounds:
        return own._replace(samples=own.samples or earlier.samples, forecast=earlier.forecast)
    samples = own.samples or earlier.samples  # without any, the bounds would pass for certain
    return own._replace(bounds=own.bounds.tightened(earlier.bounds), samples=samples)
