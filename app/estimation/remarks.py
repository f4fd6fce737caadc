"""Warnings that say why the bounds are not as close as was asked, or as one would hope."""

from .method import Outcome
from .options import Algorithm, Options

_WIDE = 2  # estimate over lower bound: from here on, an answer at epsilon needs a word
_DENSE = 0.2  # of all vertices: an undecided share that does


def why_not_closer(outcome: Outcome, options: Options, algorithm: Algorithm, n: int) -> list[str]:
    (estimate, lower, _), remarks = outcome.bounds, []
    if outcome.stopped_by == "budget":
        return []
    if outcome.stopped_by == "precision" and not outcome.bounds.certify(options.epsilon, n):
        remarks.append(
            "Too many vertices joined the cover for their high degree, or through a shadow, to "
            "prove the guarantee. The bounds hold. Leave out the degree hint, or try another seed."
        )
    ratio, error = options.target_ratio, options.relative_error
    if options.is_within(estimate, lower) or (ratio and estimate <= ratio * lower):
        return remarks
    if error:
        remarks.append(
            f"A relative error of {error:g} is out of reach. {_obstacle(outcome, algorithm)}"
        )
    elif ratio:
        why = "The job stopped at epsilon; a smaller one may bring them closer."
        if outcome.stopped_by == "exhausted":
            why = "The whole graph was read, and this is as close as the method gets."
        remarks.append(f"The bounds are further apart than the target ratio of {ratio:g}. {why}")
    elif algorithm == "auto" and outcome.undecided > _DENSE * n:
        remarks.append(
            "The graph is too dense, or too evenly linked, for samples to settle much of it. The "
            "bounds hold, but `full_scan` would give closer ones."
        )
    if algorithm == "auto" and _WIDE * lower < estimate < options.epsilon * n and lower:
        remarks.append(
            f"The cover is tiny, and samples cannot rule out that about {estimate - lower:,} more "
            "vertices, too few to be drawn, need covering. That number falls in step with the "
            "queries: set `relative_error` or a smaller epsilon, or use `full_scan`."
        )
    return remarks


def _obstacle(outcome: Outcome, algorithm: Algorithm) -> str:
    if outcome.stopped_by == "exhausted":
        return "The whole graph was read. `exact` searches for longer."
    if algorithm != "auto":
        return f"`{algorithm}` stops at epsilon, with bounds about a factor of 2 apart."
    estimate, lower, _ = outcome.bounds
    if 2 * outcome.undecided > estimate - lower:
        return "Samples cannot settle enough of this graph at a fair cost. `full_scan` may."
    return "It would take too many queries. A `budget` says how many to spend."
