"""Waiting for jobs to change. However many callers wait, the store is asked once a tick."""

import asyncio
from collections import Counter
from collections.abc import AsyncGenerator
from contextlib import aclosing, suppress

from ..errors.problem import Problem, ServiceUnavailable, StoreFull
from ..jobs.model import Job
from .store import JobStore, Pulse

_TICK = 0.02
_TICK_PER_JOB = 0.001  # keeps polling a small share of the loop's time when hundreds wait


class Watcher:
    def __init__(self, store: JobStore) -> None:
        self._store = store
        self._watched: Counter[str] = Counter()
        self._poll: asyncio.Task[dict[str, Pulse]] | None = None
        self.closed = False
        """Set at shutdown, to end all waits early."""

    async def changes(self, job_id: str, only_status: bool = False) -> AsyncGenerator[Job]:
        """The job as it is, then again on every change, up to its end."""
        self._watched[job_id] += 1
        try:
            [pulse] = await self._store.pulses([job_id])
            while True:
                yield (job := await self._store.get(job_id))
                seen = pulse
                while pulse == (seen._replace(revision=pulse.revision) if only_status else seen):
                    if job.ended or self.closed:
                        return
                    pulse = (await self._next_tick()).get(job_id, seen)
        finally:
            self._watched -= Counter([job_id])

    async def wait(self, job: Job, seconds: float) -> Job:
        """The job once it has ended or stalled, or as it is when the time is up."""
        try:
            with suppress(TimeoutError):
                changes = self.changes(job.id, only_status=True)
                async with asyncio.timeout(seconds), aclosing(changes):
                    async for job in changes:
                        if job.ended or job.stalled:
                            return job
            return await self._store.get(job.id)
        except StoreFull as error:
            return job.model_copy(update={"stalled": Problem.of(error)})
        except ServiceUnavailable:
            return job  # it is accepted, whatever becomes of the wait

    async def _next_tick(self) -> dict[str, Pulse]:
        if self._poll is None or self._poll.done():
            self._poll = asyncio.create_task(self._read_pulses())
        return await asyncio.shield(self._poll)

    async def _read_pulses(self) -> dict[str, Pulse]:
        await asyncio.sleep(_TICK + _TICK_PER_JOB * len(self._watched))
        ids = list(self._watched)
        try:
            return dict(zip(ids, await self._store.pulses(ids), strict=True))
        except StoreFull:
            raise
        except ServiceUnavailable:
            return {}  # a restart of the store need not end anyone's wait
