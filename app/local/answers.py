"""What the library's functions return."""

from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Self

from pydantic import Field, PrivateAttr

from ..access.backend import Vertex
from ..access.cost import Cost
from ..access.log import Record
from ..errors import InvalidRequest
from ..estimation.cover import CoverSize
from ..estimation.result import Result
from ..ingest.options import Reading
from ..jobs.report import caveats, summary, why_no_cover
from .graphs import Subject, with_nodes
from .job import LocalJob
from .logfile import EarlierJob


class Estimate(Result):
    """With the confidence asked for, `lower_bound ≤ optimum ≤ estimate`. Prints as sentences."""

    seed: int
    cost: Cost
    share: float | None = Field(description="The part of the graph that was read, from 0 to 1.")
    read_as: Reading | None = Field(default=None, description="How a file or a table was read.")

    _text: str = PrivateAttr()
    _as_earlier: EarlierJob = PrivateAttr()
    _nodes: Mapping[Vertex, Hashable] | None = PrivateAttr()

    @classmethod
    def _of(cls, local: LocalJob, subject: Subject, records: list[Record]) -> Self:
        job, whole = local.job, local.whole_cost
        assert job.result
        found = cls(
            **dict(job.result),
            seed=job.request.seed,
            cost=job.cost,
            share=min(1.0, job.cost.queries / whole) if whole else None,
            read_as=job.read_as,
        )
        found.warnings = [*subject.warnings, *found.warnings]
        found._text = "\n".join([summary(job, whole), *caveats(found)])
        found._as_earlier = EarlierJob(job, subject.identity, records)
        found._nodes = subject.nodes
        found._cover = local.cover
        return found

    def cover(self) -> list[Any]:
        """`estimate` vertices that touch every edge. Only a job that read the graph has them."""
        if self._cover is None:
            raise InvalidRequest(why_no_cover(self._as_earlier.job))
        return [self._nodes[v] for v in self._cover] if self._nodes else list(self._cover)

    def log(self) -> Iterator[dict[str, Any]]:
        """Every query that was paid for, with its answer, in the order asked."""
        lines = (line for record in self._as_earlier.records for line in record.lines())
        return (with_nodes(line, self._nodes) for line in lines) if self._nodes else lines

    def __str__(self) -> str:
        return self._text

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        """A notebook shows the sentences too."""
        printer.text(self._text)


@dataclass(frozen=True)
class Membership:
    """`in_cover` has one answer for each vertex asked about, in order."""

    in_cover: list[bool]
    seed: int
    cost: Cost
    warnings: list[str]
    read_as: Reading | None = None
    size: CoverSize | None = None
    """Of the whole cover, from `size_samples` random vertices."""
