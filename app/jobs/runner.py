"""Runs one job on an open graph. The service and the library differ only in their `Keeper`."""

from collections.abc import Sequence
from typing import Protocol

from .. import __version__
from ..access.backend import GraphBackend, GraphInfo, Vertex
from ..access.log import Record
from ..access.reader import Reader
from ..errors import CoverprobeError
from ..estimation.result import Progress
from ..estimation.run import check_algorithm, estimate
from .model import Job, check_unchanged


class Keeper(Protocol):
    """Saves and shows a job as it goes. The job's record is up to date at every call."""

    async def begin(self, info: GraphInfo) -> None: ...
    async def keep(self, record: Record) -> None: ...
    def show(self, progress: Progress) -> None: ...


class Runner:
    def __init__(
        self,
        job: Job,
        backend: GraphBackend,
        keeper: Keeper,
        resume: Sequence[Record] = (),
        reuse: Sequence[Record] = (),
    ) -> None:
        self._job, self._keeper = job, keeper
        self.cover: Sequence[Vertex] | None = None
        """The vertices behind the estimate, if the job read the graph."""
        self.reader = Reader(
            backend, job.options.budget, journal=self._keep, resume=resume, reuse=reuse
        )

    async def open(self, known: GraphInfo | None, if_changed: type[CoverprobeError]) -> None:
        """`known` is the graph as the job that this one reuses saw it."""
        info = await self.reader.open()
        check_algorithm(info, self._job.request.algorithm)
        check_unchanged(self._job.graph_info or known, info, if_changed)
        self._job.graph_info = info
        await self._keeper.begin(info)

    async def estimate(self) -> None:
        result = await estimate(self.reader, self._job.options, self._show, None, self._job.earlier)
        self.cover, self._job.evidence = result._cover, result._evidence
        self._job.has_cover, self._job.release = self.cover is not None, __version__
        self._job.result = self._job.explain(result, self.reader.cost)
        self._job.progress = Progress.model_validate(result, from_attributes=True)

    async def _keep(self, record: Record) -> None:
        self._job.query_log.add(record)
        self._job.cost = record.cost
        await self._keeper.keep(record)

    async def _show(self, progress: Progress) -> None:
        # A restarted job passes through its early progress again, which nobody needs to see.
        if self._job.progress is None or progress.samples >= self._job.progress.samples:
            self._job.progress = progress
            self._keeper.show(progress)
