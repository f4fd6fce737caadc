"""A worker: takes jobs from the queue, a few at a time, until it is told to stop."""

import asyncio
import gc
from contextlib import suppress

from structlog.contextvars import bound_contextvars

from ..errors.problem import ServiceUnavailable
from ..jobs.model import new_id
from ..runtime.logs import log
from ..runtime.settings import Settings
from .attempt import Attempt
from .graphs import Graphs
from .store import JobStore

_IDLE_WAIT = 0.5  # between looks for jobs whose worker has died
_BUSY_WAIT = 0.1  # a worker that has a job lets idle ones go first
_OUTAGE_WAIT = 1.0


class Worker:
    def __init__(self, store: JobStore, graphs: Graphs, settings: Settings) -> None:
        self._store, self._graphs, self._settings = store, graphs, settings
        self._name = new_id()
        self._running: dict[asyncio.Task[None], Attempt] = {}
        self._stopping = False

    def stop(self) -> None:
        """Take no more jobs, and hand back those in hand."""
        self._stopping = True
        for attempt in self._running.values():
            attempt.stop()

    async def run(self) -> None:
        log.info("worker started")
        presence = asyncio.create_task(self._stay_present())
        while not self._stopping:
            try:
                await self._look_for_work()
            except ServiceUnavailable as error:
                if not self._stopping:
                    log.warning("store unavailable", detail=str(error))
                    await asyncio.sleep(_OUTAGE_WAIT)
        self.stop()  # again, for a job that was claimed meanwhile
        presence.cancel()
        await asyncio.gather(presence, *self._running, return_exceptions=True)
        with suppress(ServiceUnavailable):
            await self._store.report_worker(self._name, alive_for=0)
        log.info("worker stopped")

    async def _look_for_work(self) -> None:
        settings = self._settings
        if len(self._running) < settings.jobs_per_worker and (
            lease := await self._store.claim(settings.lease_seconds, self._starts_below())
        ):
            attempt = Attempt(lease, self._graphs, settings.max_starts)
            with bound_contextvars(job_id=lease.job_id):
                task = asyncio.create_task(attempt.run())
            self._running[task] = attempt
            task.add_done_callback(self._forget)
        if self._running:
            await asyncio.wait(self._running, timeout=_BUSY_WAIT, return_when="FIRST_COMPLETED")
        else:
            await self._store.wait_for_work(_IDLE_WAIT)

    def _starts_below(self) -> int | None:
        """Two jobs on their last start never share a worker, or the guilty one would fail both."""
        last = max(self._settings.max_starts, 2)
        suspect = any(attempt.lease.starts >= last for attempt in self._running.values())
        return last - 1 if suspect else None

    def _forget(self, task: asyncio.Task[None]) -> None:
        job_id = self._running.pop(task).lease.job_id
        try:
            task.result()
        except Exception:
            log.exception("job abandoned", job_id=job_id)  # its lease will run out
        if not self._running:
            gc.collect()  # the collector seldom runs by itself here

    async def _stay_present(self) -> None:
        while True:
            with suppress(ServiceUnavailable):
                await self._store.report_worker(self._name, self._settings.lease_seconds)
            await asyncio.sleep(self._settings.lease_seconds / 3)
