"""One estimate in this process. However it ends, its record and its log say what was spent."""

from collections.abc import Callable, Sequence
from itertools import chain

from ..access.backend import GraphInfo, Vertex
from ..access.log import Record
from ..errors import CoverprobeError, InvalidRequest
from ..errors.problem import InternalError, Problem
from ..estimation.options import Options
from ..estimation.result import Progress
from ..jobs.model import Job, JobRequest, now
from ..jobs.runner import Runner
from ..jobs.share import DegreeSample, whole_cost
from .graphs import Subject
from .logfile import EarlierJob, LogFile


class LocalJob:
    def __init__(
        self,
        subject: Subject,
        options: Options,
        earlier: EarlierJob | None = None,
        log: LogFile | None = None,
        on_change: Callable[[Job], object] = lambda job: None,
        on_record: Callable[[Record], object] = lambda record: None,
    ) -> None:
        fields = {**dict(options), "graph": subject.shown}
        if earlier:
            _check_same_graph(earlier, subject)
            fields["reuse"] = earlier.job.id
            if "seed" not in options.model_fields_set:
                fields["seed"] = earlier.job.request.seed
        self.job = Job(status="running", request=JobRequest(**fields), read_as=subject.read_as)
        if earlier:
            self.job.build_on(earlier.job)
        self.cover: Sequence[Vertex] | None = None
        self._subject, self._earlier, self._log = subject, earlier, log
        self._on_change, self._on_record = on_change, on_record
        self._degrees = DegreeSample()
        # A log that takes the place of the reused one inherits all its answers, needed or not.
        self._inherits = bool(
            log and earlier and earlier.path and log.path.resolve() == earlier.path.resolve()
        )
        self._logging = False

    @property
    def whole_cost(self) -> int | None:
        return whole_cost(self.job, self._degrees)

    async def run(self) -> None:
        """Bring `job` to its end. A failure is noted in it, and then raised."""
        job, reuse = self.job, self._earlier.records if self._earlier else []
        runner = Runner(job, self._subject.backend, self, reuse=reuse)
        try:
            await runner.open(
                self._earlier.job.graph_info if self._earlier else None, InvalidRequest
            )
            await runner.estimate()
            job.status, self.cover = "succeeded", runner.cover
        except Exception as error:
            expected = error if isinstance(error, CoverprobeError) else InternalError(repr(error))
            job.status, job.error = "failed", Problem.of(expected)
            raise
        finally:
            job.status = job.status if job.ended else "cancelled"
            job.cost, job.finished_at = runner.reader.cost, now()
            if self._log and self._logging:
                self._log.finish(job, self._subject.identity)

    async def begin(self, info: GraphInfo) -> None:
        if self._log:
            records = self._earlier.records if self._earlier and self._inherits else []
            inherited = Record(self.job.cost, reused=[f for each in records for f in each.paid])
            self._log.begin(self.job, self._subject.identity, inherited.reused_lines())
            self._logging = True

    async def keep(self, record: Record) -> None:
        if self._log:
            self._log.append(chain(() if self._inherits else record.reused_lines(), record.lines()))
        self._degrees.add(chain(record.reused_lines(), record.lines()))
        self._on_record(record)
        self._on_change(self.job)

    def show(self, progress: Progress) -> None:
        self._on_change(self.job)


def _check_same_graph(earlier: EarlierJob, subject: Subject) -> None:
    if earlier.identity is None:
        same = earlier.job.request.graph == subject.shown
    else:
        same = earlier.identity == subject.identity
    if not same:
        raise InvalidRequest(
            "The job to reuse ran on another graph, or on an earlier state of this one, so its "
            "answers do not hold here. Name the same graph, or leave out `reuse`."
        )
