"""An estimate from start to end: open the graph, choose a method, and write the result."""

from collections.abc import Iterable

from ..access.backend import GraphInfo
from ..access.cost import Cost
from ..access.facts import Line
from ..access.meter import OutOfBudget
from ..access.reader import Reader
from ..access.replay import replaying
from .algorithms import SAMPLING, check_algorithm, has_lists
from .degrees import contradicted_hints, no_edges
from .handover import Handover
from .method import Bounds, OnProgress, Outcome, sample
from .options import Algorithm, Options
from .result import MatchingBounds, Progress, Result, StoppedBy
from .rounds import Rounds
from .scan import full_scan

__all__ = ["check_algorithm", "estimate", "replay"]


async def estimate(
    reader: Reader,
    options: Options,
    on_progress: OnProgress | None = None,
    recorded: Result | None = None,
) -> Result:
    """With probability `confidence`: lower_bound ≤ OPT ≤ estimate ≤ 2·OPT + epsilon·n.

    A replay gives the `recorded` result, which says how far the clock let the solver go.
    """
    check_algorithm(await reader.open(), options.algorithm)
    rounds = await Rounds.open(reader, options)
    known, report = rounds.known, on_progress or _ignore
    n, algorithm = known.vertices, options.algorithm
    handover = Handover(reader, rounds, options) if algorithm == "auto" else None
    try:
        if handover:
            algorithm = await _choose(reader.info, handover)
        if algorithm in SAMPLING and n:
            outcome = await sample(
                await SAMPLING[algorithm](rounds, options), rounds, options, report
            )
        else:
            outcome = await full_scan(reader, rounds, options, report, recorded)
    except OutOfBudget:
        outcome = Outcome(Bounds(n, 0, 0), 0, "budget", [])
    bounds, samples, stopped_by, warnings = outcome[:4]
    guarantee_met = bounds.certify(options.epsilon, n)
    if stopped_by == "precision" and not guarantee_met:
        warnings.append(
            "Too many vertices joined the cover for their high degree, or through a shadow, to "
            "prove the guarantee. The bounds hold. Leave out the degree hint, or try another seed."
        )
    if options.target_ratio and stopped_by != "budget":
        warnings += _missed_ratio(bounds, options.target_ratio, stopped_by)
    warnings += contradicted_hints(known, options, samples) + no_edges(known)
    warnings += await reader.finish()
    await report(
        Progress(samples=samples, estimate=bounds.estimate, lower_bound=bounds.lower_bound)
    )
    result = Result(
        vertices=n,
        estimate=bounds.estimate,
        lower_bound=bounds.lower_bound,
        matching=MatchingBounds(
            lower_bound=bounds.matching, upper_bound=min(n // 2, bounds.estimate)
        ),
        algorithm=algorithm,
        samples=samples,
        guarantee_met=guarantee_met,
        stopped_by=stopped_by,
        warnings=warnings,
        optimal=outcome.cover is not None and bounds.estimate == bounds.lower_bound,
    )
    result._cover = outcome.cover
    return result


async def replay(
    options: Options,
    info: GraphInfo,
    lines: Iterable[Line],
    cost: Cost,
    recorded: Result | None = None,
) -> Result:
    """Work out a job's result again from its log alone."""
    return await estimate(replaying(info, lines, cost), options, recorded=recorded)


async def _choose(info: GraphInfo, handover: Handover) -> Algorithm:
    if not has_lists(info):
        return "vertex_pair"
    if await handover.from_the_start():
        return "full_scan"
    # The bracket needs the degree of every neighbour, and without counts each costs a whole list.
    return "auto" if "degree" in info.queries else "greedy_eager"


def _missed_ratio(bounds: Bounds, ratio: float, stopped_by: StoppedBy) -> list[str]:
    if bounds.estimate <= ratio * bounds.lower_bound:
        return []
    why = "The job stopped at epsilon; a smaller one may bring them closer."
    if stopped_by == "exhausted":
        why = "The whole graph was read, and this is as close as the method gets."
    return [f"The bounds are further apart than the target ratio of {ratio:g}. {why}"]


async def _ignore(progress: Progress) -> None:
    """For callers who only want the result."""
