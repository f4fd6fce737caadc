"""One estimate in this process. However it ends, its record and its log say what was spent."""

from collections.abc import Callable
from itertools import chain

from app.access.backend import GraphInfo
from app.access.log import Record
from app.access.reader import Reader
from app.errors import CoverprobeError, InvalidRequest
from app.estimation.options import Options
from app.estimation.result import Progress
from app.estimation.run import check_algorithm, estimate
from app.jobs.model import Job, JobRequest, check_unchanged, now
from app.jobs.problem import InternalError, Problem
from app.local.graphs import Subject
from app.local.logfile import EarlierJob, LogFile
from app.report import DegreeSample, whole_cost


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
        self.job = Job(status="running", request=JobRequest(**fields))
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
        reader = Reader(self._subject.backend, job.options.budget, journal=self._keep, reuse=reuse)
        try:
            self._begin(await reader.open())
            job.result = await estimate(reader, job.options, self._report)
            job.status = "succeeded"
        except Exception as error:
            expected = error if isinstance(error, CoverprobeError) else InternalError(repr(error))
            job.status, job.error = "failed", Problem.of(expected)
            raise
        finally:
            job.status = job.status if job.ended else "cancelled"
            job.cost, job.finished_at = reader.cost, now()
            if self._log and self._logging:
                self._log.finish(job, self._subject.identity)

    def _begin(self, info: GraphInfo) -> None:
        self.job.graph_info = info
        check_algorithm(info, self.job.request.algorithm)
        if self._earlier:
            check_unchanged(self._earlier.job.graph_info, info, InvalidRequest)
        if self._log:
            records = self._earlier.records if self._earlier and self._inherits else []
            inherited = Record(self.job.cost, reused=[f for each in records for f in each.paid])
            self._log.begin(self.job, self._subject.identity, inherited.reused_lines())
            self._logging = True

    async def _keep(self, record: Record) -> None:
        if self._log:
            self._log.append(chain(() if self._inherits else record.reused_lines(), record.lines()))
        self.job.query_log.add(record)
        self.job.cost = record.cost
        self._degrees.add(chain(record.reused_lines(), record.lines()))
        self._on_record(record)
        self._on_change(self.job)

    async def _report(self, progress: Progress) -> None:
        self.job.progress = progress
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
