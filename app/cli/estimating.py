"""An estimate from the command line, in this process or on a service, and how it is told."""

import asyncio
import gc
import shlex
import signal
from collections.abc import Iterable
from contextlib import closing, suppress
from pathlib import Path
from types import FrameType
from typing import TYPE_CHECKING

import typer

from ..errors import CoverprobeError, InvalidRequest
from ..estimation.options import Options
from ..jobs import report
from ..jobs.cover import Cover
from ..jobs.model import Job
from ..local.graphs import Subject, load, of_backend, of_source
from ..local.job import LocalJob
from ..local.logfile import EarlierJob, LogFile
from ..local.tables import read_table
from .cover_out import CoverOut
from .flags import FileFlags, RuleFlags, StoreFlags
from .output import Exit, Refused, say, say_json, warn, with_flags
from .progress import Notices, busy
from .source import file_name, is_file, named_source, readable, refuse_file_flags, written_source

if TYPE_CHECKING:
    from .client import Client


class Estimation:
    def __init__(
        self,
        text: str,
        options: Options,
        store: StoreFlags,
        file: FileFlags,
        rule: RuleFlags,
        log: Path | None,
        reuse: str | None,
        cover: CoverOut | None,
        as_json: bool,
    ) -> None:
        self._text, self._source = text, written_source(text, store, file, rule)
        self._options, self._file, self._reuse, self._as_json = options, file, reuse, as_json
        self._rule, self._cover, self._notices = rule, cover, Notices()
        if log == Path("-"):
            raise InvalidRequest("--log takes a file's name: a log is rewritten as the job goes.")
        self._log = LogFile(log) if log else None
        signal.signal(signal.SIGTERM, _like_ctrl_c)

    def here(self, config: Path | None) -> None:
        earlier = EarlierJob.read(Path(self._reuse)) if self._reuse else None
        subject = self._subject(config)
        gc.set_threshold(200_000, 20, 20)  # as in a worker: the engine's objects all stay in use
        with busy("Asking the store", self._notices) as show:
            local = LocalJob(subject, self._options, earlier, self._log, show)

            async def run() -> None:
                async with subject.backend:
                    await local.run()

            try:
                with suppress(KeyboardInterrupt):
                    asyncio.run(run())
            except CoverprobeError:
                if not local.job.error:
                    raise
        saved = str(self._log.path) if self._log else None
        self._tell(local.job, local.whole_cost, saved, interrupted=True)
        if self._cover:
            self._hand_over(self._cover, local.job, Cover.of(local.cover or []).as_csv())

    def on_server(self, server: str, key: str | None) -> None:
        from .client import Client

        if not self._source:
            why = "a file, which `coverprobe load` sends to a service"
            refuse_file_flags(self._file, self._rule, why)
        if self._reuse and is_file(self._reuse):
            raise InvalidRequest("With --server, --reuse takes the id of a job there, not a file.")
        with closing(Client(server, key)) as client:
            job, interrupted = self._submit(client), False
            try:
                with busy("Queued", self._notices) as show:
                    job = client.follow(job, show)
            except KeyboardInterrupt:
                job, interrupted = client.cancel(job), True
            except CoverprobeError:
                say(f"Lost sight of job {job.id}. It stays on the service, with its log.", err=True)
                raise
            if self._log:
                with self._log.replaced() as file:
                    client.export(job, file)
            self._tell(job, client.whole_cost(job), job.id, interrupted)
            if self._cover:
                self._hand_over(self._cover, job, client.cover(job))

    def _subject(self, config: Path | None) -> Subject:
        if self._source:
            return of_source(self._source)
        if source := named_source(self._text, config):
            refuse_file_flags(self._file, self._rule)
            return of_source(source, self._text)
        options = self._file.options(file_name(self._text))
        rule, id_column = self._rule.rule(), self._rule.id_column
        with readable(self._text) as path, busy("Reading the file"):
            graph = read_table(path, [rule], id_column, options) if rule else load(path, options)
        subject = of_backend(graph)
        for warning in subject.warnings:
            warn(warning)
        return subject

    def _submit(self, client: "Client") -> Job:
        request = self._options.model_dump(mode="json", exclude_unset=True)
        request["graph"] = self._source.model_dump(mode="json") if self._source else self._text
        try:
            return client.submit({**request, "reuse": self._reuse})
        except Refused as refusal:
            if refusal.problem.status == 404 and is_file(self._text) and not self._reuse:
                raise InvalidRequest(
                    f"The service has no graph named {self._text}. Send it the file with "
                    "`coverprobe load`, or leave out --server."
                ) from None
            raise

    def _tell(self, job: Job, whole: int | None, reusable: str | None, interrupted: bool) -> None:
        if self._as_json:
            say_json(job)
        elif job.result:
            how = f"The algorithm was {job.result.algorithm}, with --seed {job.request.seed}."
            aside = bool(self._cover and self._cover.on_stdout)
            say(f"{with_flags(report.summary(job, whole))}\n{how}", err=aside)
        if job.result:
            self._notices.tell(report.caveats(job.result))
            return
        if job.progress and not job.error:
            bounds = f"{job.progress.lower_bound:,} and {job.progress.estimate:,}"
            say(f"The bounds so far were {bounds}.", err=True)
        if job.cost.queries:
            go_on = f" Go on from them with --reuse {shlex.quote(reusable)}" if reusable else ""
            say(f"Stopped after {report.spending(job.cost)}.{go_on}", err=True)
        if job.error:
            raise Refused(job.error)
        if not interrupted:
            raise CoverprobeError(f"Job {job.id} was cancelled on the service.")
        raise typer.Exit(Exit.INTERRUPTED)

    def _hand_over(self, cover: CoverOut, job: Job, csv: Iterable[bytes]) -> None:
        assert job.result
        if not job.has_cover:
            raise InvalidRequest(f"{cover.path} was not written. {report.why_no_cover(job)}")
        cover.write(csv)
        if not (cover.on_stdout or self._as_json):
            say(f"{cover.path} lists {report.cover_contents(job)}.")


def _like_ctrl_c(number: int, frame: FrameType | None) -> None:
    """Stop the job and save its log. In a script's background, Ctrl-C itself has no handler."""
    handler = signal.getsignal(signal.SIGINT)
    (handler if callable(handler) else signal.default_int_handler)(number, frame)
