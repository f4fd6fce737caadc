"""How much of its graph a job read, and what reading all of it would take."""

from collections.abc import Iterable

from ..access.facts import Line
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
    if read_whole(job) and not job.request.reuse:
        return job.cost.queries
    if "neighbor" not in info.queries and "list" not in info.queries:
        return n * (n + 1) // 2
    lengths = n * info.lists if "degree" in info.queries else 0
    ids = n if info.labelled else 0
    if info.edges is not None:
        return ids + lengths + 2 * info.edges
    return None if degrees.mean is None else ids + lengths + round(n * degrees.mean)


def read_whole(job: Job) -> bool:
    """A job that left no cover, as those of earlier releases, tells only by how it stopped."""
    return job.has_cover or (job.result is not None and job.result.stopped_by == "exhausted")
