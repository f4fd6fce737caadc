"""A job in plain words, the same on the command line, in Python and on the page."""

import math

from ..access.cost import Cost
from ..estimation.result import Forecast, Result
from .model import Job
from .share import read_whole


def summary(job: Job, whole: int | None) -> str:
    """The answer of a job that succeeded, what it cost, and what would narrow it."""
    more = ", beyond the reused log," if job.request.reuse else ""
    lines = [
        answer(job),
        job.read_as.summary if job.read_as else None,
        f"That took{more} {spending(job.cost)}, and read {share(job, whole)}.",
        outlook(job, whole),
    ]
    return "\n".join(filter(None, lines))


def answer(job: Job) -> str:
    """Says "exactly" only of what is proved: sampled bounds can meet, and still be wrong."""
    assert job.result
    lower, upper, n = job.result.lower_bound, job.result.estimate, job.result.vertices
    certain = job.result.algorithm in ("full_scan", "exact") or read_whole(job)
    size = f"between {lower:,} and {upper:,}"
    if lower == upper:
        size = f"{'exactly ' * certain}{upper:,}"
    if _of_rows(job) and not upper:
        claim = f"No two of the {count(n, 'row')} conflict, so none has to go"
    elif _of_rows(job):
        shares = " to ".join(dict.fromkeys(_percent(bound, n) for bound in (lower, upper)))
        claim = f"{size.capitalize()} of the {count(n, 'row')} ({shares}) must go"
        claim += " so that no two conflict"
    else:
        claim = f"The smallest vertex cover has {size} of the {count(n, 'vertex')}"
    if certain:
        return f"{claim}."
    return f"{claim}, with {100 * job.request.confidence:.10g}% confidence."


def outlook(job: Job, whole: int | None) -> str | None:
    """How close the bounds are, and whether more queries would bring them closer."""
    assert job.result
    lower, upper = job.result.lower_bound, job.result.estimate
    if lower == upper:
        return None
    apart = f"The bounds are {closeness(lower, upper)}." if lower else None
    return " ".join(filter(None, [apart, _prospect(job, job.result, whole)])) or None


def _prospect(job: Job, result: Result, whole: int | None) -> str | None:
    if read_whole(job):
        remedy = "more seconds may" if result.algorithm == "exact" else "the algorithm exact may"
        return f"More queries would not narrow them, but {remedy}."
    reading = f"the whole graph about {roughly(whole)}" if whole else None
    if offers := forecasts(job, whole):
        first, *others = offers
        prices = [f"Within {_within(first)} would take about {roughly(first.queries)} queries"]
        prices += [f"within {_within(each)} about {roughly(each.queries)}" for each in others]
        if reading and len(offers) < len(result.forecast):
            prices.append(f"and {reading}")
        return f"{', '.join(prices)}."
    if whole and (result.forecast or result.algorithm in ("full_scan", "exact")):
        return f"To narrow them, read the whole graph, in about {roughly(whole)} queries."
    if result.gap is None:
        return None
    if result.gap.sampling > result.gap.undecided:
        return "More queries would narrow them."
    instead = f" Reading the whole graph takes about {roughly(whole)} queries." if whole else ""
    return f"More samples would not narrow them much.{instead}"


def forecasts(job: Job, whole: int | None) -> list[Forecast]:
    """The tighter answers that cost less than reading everything, the cheapest first."""
    offered = job.result.forecast if job.result else []
    worthwhile = (each for each in offered if not whole or each.queries < whole)
    return sorted(worthwhile, key=lambda each: each.queries)


def closeness(lower: int, upper: int) -> str:
    """Rounded up, so that the bounds are never further apart than it says."""
    if upper >= 2 * lower:
        return f"a factor of {-(-10 * upper // lower) / 10:,.10g} apart"
    unit = 10 ** max(0, 1 - math.floor(math.log10(100 * (upper - lower) / lower)))  # two digits
    return f"within {_plain(-(-100 * unit * (upper - lower) // lower) / unit)}% of each other"


def cover_contents(job: Job) -> str:
    assert job.result
    if _of_rows(job):
        return f"{count(job.result.estimate, 'row')} to delete"
    which = "smallest cover" if job.result.optimal else "cover"
    return f"a {which}, of {count(job.result.estimate, 'vertex')}"


def why_no_cover(job: Job) -> str:
    assert job.result
    if job.result.algorithm not in ("full_scan", "exact"):
        return "The job only sampled, so it has no cover. Use the algorithm full_scan or exact."
    if job.result.stopped_by == "budget":
        return "The budget ran out before the graph was read, so there is no cover. Raise it."
    return "The graph is too large to keep in memory, so there is no cover to list."


def spending(cost: Cost) -> str:
    queries, trips = count(cost.queries, "query"), count(cost.round_trips, "round trip")
    return f"{queries} in {trips} and {cost.seconds:,.2f} s"


def share(job: Job, whole: int | None) -> str:
    """How much of the graph was read."""
    if read_whole(job):
        return "the whole graph"
    if not whole:
        return "a share of the graph that the store gives no way to tell"
    percent = min(100.0, 100 * job.cost.queries / whole)
    decimals = next((d for d in range(9) if percent * 10**d >= 10), 0)  # two digits
    guessed = job.graph_info is None or job.graph_info.edges is None
    return f"{'about ' * guessed}{percent:.{decimals}f}% of the graph"


def caveats(result: Result) -> list[str]:
    if result.stopped_by != "budget":
        return result.warnings
    ran_out = "The budget ran out. The bounds hold, but may be wider than asked."
    if result.algorithm == "exact":
        ran_out = "The budget ran out before a proof was found. The bounds hold."
    return [ran_out, *result.warnings]


def count(number: int, noun: str) -> str:
    plural = {"query": "queries", "vertex": "vertices"}.get(noun, f"{noun}s")
    return f"{number:,} {noun if number == 1 else plural}"


def roughly(number: int) -> str:
    """To two digits: 1,200 or 3.4 million."""
    rounded = round(number, min(0, 2 - len(str(number))))
    for size, name in ((10**12, "trillion"), (10**9, "billion"), (10**6, "million")):
        if rounded >= size:
            return f"{rounded / size:,.10g} {name}"
    return f"{rounded:,}"


def _of_rows(job: Job) -> bool:
    return job.graph_info is not None and job.graph_info.rows


def _within(forecast: Forecast) -> str:
    return f"{_plain(100 * forecast.relative_error)}%"


def _percent(part: int, whole: int) -> str:
    """To three digits, but never 100% of less than all."""
    percent = float(f"{100 * part / max(whole, 1):.3g}")
    return f"{_plain(min(percent, 99.9) if part < whole else percent)}%"


def _plain(number: float) -> str:
    """With no exponent, and no noise from floating point."""
    return f"{number:.12f}".rstrip("0").rstrip(".")
