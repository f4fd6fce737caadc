"""A job in plain words, the same on the command line, in Python and on the page."""

from collections.abc import Iterable

from ..access.cost import Cost
from ..access.facts import Line
from ..estimation.result import Result
from .model import Job


class DegreeSample:
    """The degrees at the start of a log.

    Until a job has seen an edge, it can only ask about vertices that it drew at random. Later
    degrees are those of neighbours, which are far above the average.
    """

    def __init__(self) -> None:
        self._vertices = self._entries = 0
        self.complete = False

    def add(self, lines: Iterable[Line]) -> None:
        for line in lines:
            self.complete |= line["kind"] in ("neighbor", "pair")
            if self.complete:
                return
            if line["kind"] == "degree":
                self._vertices += not line.get("list")
                self._entries += line["answer"]

    @property
    def mean(self) -> float | None:
        return self._entries / self._vertices if self._vertices else None


def whole_cost(job: Job, degrees: DegreeSample) -> int | None:
    """About how many queries it takes to read the whole graph, if there is any telling."""
    if job.graph_info is None or job.result is None:
        return None
    info, n = job.graph_info, job.result.vertices
    if job.result.stopped_by == "exhausted" and not job.request.reuse:
        return job.cost.queries
    if "neighbor" not in info.queries and "list" not in info.queries:
        return n * (n + 1) // 2
    lengths = n * info.lists if "degree" in info.queries else 0
    ids = n if info.labelled else 0
    if info.edges is not None:
        return ids + lengths + 2 * info.edges
    return None if degrees.mean is None else ids + lengths + round(n * degrees.mean)


def answer(result: Result, confidence: float) -> str:
    size = f"between {result.lower_bound:,} and {result.estimate:,}"
    if result.lower_bound == result.estimate:
        size = f"exactly {result.estimate:,}"
    sentence = f"The smallest vertex cover has {size} of the {count(result.vertices, 'vertex')}"
    if result.stopped_by == "exhausted":
        return f"{sentence}."
    return f"{sentence}, with {100 * confidence:.10g}% confidence."


def spending(cost: Cost) -> str:
    queries, trips = count(cost.queries, "query"), count(cost.round_trips, "round trip")
    return f"{queries} in {trips} and {cost.seconds:,.2f} s"


def share(job: Job, whole: int | None) -> str:
    """How much of the graph was read."""
    if job.result and job.result.stopped_by == "exhausted":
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
    return [ran_out, *result.warnings]


def summary(job: Job, whole: int | None) -> str:
    """The answer of a job that succeeded, and what it cost."""
    assert job.result
    more = ", beyond the reused log," if job.request.reuse else ""
    return (
        f"{answer(job.result, job.request.confidence)}\n"
        f"That took{more} {spending(job.cost)}, and read {share(job, whole)}."
    )


def count(number: int, noun: str) -> str:
    plural = {"query": "queries", "vertex": "vertices"}.get(noun, f"{noun}s")
    return f"{number:,} {noun if number == 1 else plural}"
