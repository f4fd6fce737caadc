"""One start of one job: keep its log, and go on for as long as it holds the lease."""

import asyncio
import math
import time
from collections.abc import Awaitable, Callable
from contextlib import suppress
from typing import Any, Literal, TypeVar

from ..access.backend import GraphInfo
from ..access.log import Record
from ..access.reader import Reader
from ..errors import CoverprobeError, NotFound, StoreError
from ..errors.problem import InternalError, Problem, ServiceUnavailable
from ..estimation.cover import cover
from ..estimation.result import Progress
from ..jobs.cover import Cover
from ..jobs.model import Job, QueryLog
from ..jobs.runner import Runner
from ..runtime.logs import log
from ..runtime.settings import Settings
from .graphs import Graphs
from .store import Lease, LeaseLost
from .task import Task

T = TypeVar("T")
Outcome = dict[str, Any]
"""The fields that an ended job gains."""

_HEARTBEAT = 0.2  # seconds; also how soon a cancelled job stops asking
_GRACE = 3.0  # how long a stopping worker waits for the round in flight


class _Stopping(Exception):
    """The worker is shutting down, and this is a good moment."""


class Attempt:
    _job: Job
    _task: Task

    def __init__(self, lease: Lease, graphs: Graphs, settings: Settings) -> None:
        self.lease, self._graphs, self._settings = lease, graphs, settings
        self._reader: Reader | None = None
        self._records = self._log_bytes = 0
        self._vertices = b""
        self._unsaved: Outcome = {}
        self._stop_by = math.inf

    def stop(self) -> None:
        """Hand the job back once the round in flight is in its log."""
        self._stop_by = time.monotonic() + _GRACE

    async def run(self) -> bool:
        """Whether this attempt ended the job."""
        log.info("job started", start=self.lease.starts)
        try:
            await self._insist(self._load)
            await self._finish(await self._under_lease(self._outcome()))
            return True
        except (LeaseLost, NotFound):
            log.info("job withdrawn")
        except _Stopping:
            with suppress(LeaseLost, ServiceUnavailable):  # then the lease runs out instead
                await self.lease.hand_back()
                log.info("job handed back")
        return False

    async def _load(self) -> None:
        store, job_id = self.lease.store, self.lease.job_id
        self._job = await store.get(job_id)
        if not (task := await store.note(job_id, "task")):
            raise LeaseLost
        self._task = Task(**task)

    async def _under_lease(self, outcome: Awaitable[Outcome]) -> Outcome:
        """Save the progress while the work goes on, and end the work if the lease is lost."""
        work = asyncio.ensure_future(outcome)
        try:
            while not (await asyncio.wait([work], timeout=_HEARTBEAT))[0]:
                if time.monotonic() > self._stop_by:
                    raise _Stopping
                with suppress(ServiceUnavailable):
                    await self.lease.update(**self._take_unsaved())
            return work.result()
        finally:
            while work.cancel():  # again if need be: a store's client may drop a cancellation
                await asyncio.wait([work], timeout=1)
            await asyncio.gather(work, return_exceptions=True)

    async def _outcome(self) -> Outcome:
        try:
            return await self._compute()
        except (LeaseLost, _Stopping):
            raise
        except CoverprobeError as error:
            problem = Problem.of(error)
        except Exception:
            log.exception("job crashed")
            problem = Problem.of(InternalError.unexpected())
        if self._job.query_log.url:
            problem.job = f"/jobs/{self._job.id}"
        return {"error": problem}

    async def _compute(self) -> Outcome:
        if self.lease.starts > (most := self._settings.max_starts):
            raise InternalError(
                f"The job was started {most} times, and each time its worker died. "
                "Give the workers more memory or the job a budget; `reuse` goes on from its log."
            )
        job, task = self._job, self._task
        async with await self._insist(lambda: self._graphs.open(task.target)) as backend:
            resume, reuse = await self._resume(), await self._read_log("reused")
            runner = Runner(job, backend, self, resume, list(map(Record.from_bytes, reuse)))
            self._reader = reader = runner.reader
            self._hold_to_limit()
            await runner.open(task.known, StoreError)
            if task.vertices is not None:
                found = await cover(reader, task.vertices, job.request.seed, task.size_samples)
                return {"cover": found._asdict()}
            await runner.estimate()
        if runner.cover is not None:
            self._vertices = (await asyncio.to_thread(Cover.of, runner.cover)).to_bytes()
        gained = "result", "progress", "release", "has_cover", "evidence"
        return {name: getattr(job, name) for name in gained}

    async def _read_log(self, which: Literal["log", "reused"]) -> list[bytes]:
        async def read() -> list[bytes]:
            return [data async for data in self.lease.store.records(self._job.id, which)]

        return await self._insist(read)

    async def _resume(self) -> list[Record]:
        """The job's own log. It is counted anew, as the store may have lost some of it."""
        stored = await self._read_log("log")
        self._records, self._log_bytes = len(stored), sum(map(len, stored))
        records = list(map(Record.from_bytes, stored))
        self._job.query_log = QueryLog(url=self._job.query_log.url)
        for record in records:
            self._job.query_log.add(record)
        return records

    async def begin(self, info: GraphInfo) -> None:
        await self._insist(lambda: self.lease.update(graph_info=info))

    async def keep(self, record: Record) -> None:
        data, fields = record.to_bytes(), self._take_unsaved()
        self._log_bytes += len(data)
        self._hold_to_limit()
        fields.update(cost=record.cost, query_log=self._job.query_log)
        if not await self._insist(lambda: self.lease.append(self._records, data, **fields)):
            await self._insist(self.lease.store.check_room)
        self._records += 1
        if self._stop_by < math.inf:
            raise _Stopping

    def show(self, progress: Progress) -> None:
        self._unsaved["progress"] = progress

    def _hold_to_limit(self) -> None:
        self._job.query_log.full = self._log_bytes >= self._settings.max_log_bytes
        if self._job.query_log.full and self._reader:
            self._reader.stop_buying()

    def _take_unsaved(self) -> Outcome:
        unsaved, self._unsaved = self._unsaved, {}
        return unsaved

    async def _finish(self, outcome: Outcome) -> None:
        problem: Problem | None = outcome.get("error")
        cost = self._reader.cost if self._reader else self._job.cost
        fields = {**self._take_unsaved(), **outcome, "cost": cost}
        await self._insist(
            lambda: self.lease.finish(
                "failed" if problem else "succeeded", self._vertices, **fields
            )
        )
        await self._graphs.release(self._task.target)
        if problem:
            log.warning("job failed", problem=problem.type, detail=problem.detail)
        else:
            log.info("job succeeded", queries=cost.queries, seconds=cost.seconds)

    async def _insist(self, step: Callable[[], Awaitable[T]]) -> T:
        """Wait while the job store is down or full. That is no fault of the job's."""
        while True:
            try:
                return await step()
            except ServiceUnavailable:
                if self._stop_by < math.inf:
                    raise _Stopping from None
                await asyncio.sleep(_HEARTBEAT)
