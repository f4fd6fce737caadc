"""Waiting for jobs to change. However many callers wait, the store is asked once a tick."""

import asyncio
from collections import Counter
from collections.abc import AsyncGenerator
from contextlib import aclosing, suppress

from app.jobs.model import Job
from app.jobs.problem import ServiceUnavailable
from app.jobs.store import JobStore

_TICK = 0.02
_TICK_PER_JOB = 0.001  # keeps polling a small share of the loop's time when hundreds wait


class Watcher:
    def __init__(self, store: JobStore) -> None:
        self._store = store
        self._watched: Counter[str] = Counter()
        self._poll: asyncio.Task[dict[str, int | None]] | None = None
        self.closed = False
        """Set at shutdown, to end all waits early."""

    async def changes(self, job_id: str, repeat_after: float = 10) -> AsyncGenerator[Job]:
        """The job as it is, then again on every change, up to its end."""
        clock = asyncio.get_running_loop().time
        self._watched[job_id] += 1
        try:
            [revision] = await self._store.revisions([job_id])
            while True:
                yield (job := await self._store.get(job_id))
                seen, due = revision, clock() + repeat_after
                while revision == seen and clock() < due:
                    if job.ended or self.closed:
                        return
                    revision = (await self._next_tick()).get(job_id, seen)
        finally:
            self._watched -= Counter([job_id])

    async def wait(self, job: Job, seconds: float) -> Job:
        """The job once it has ended, or as it is when the time is up."""
        if seconds > 0:
            with suppress(TimeoutError, ServiceUnavailable):
                async with asyncio.timeout(seconds), aclosing(self.changes(job.id)) as changes:
                    async for latest in changes:
                        job = latest
        return job

    async def _next_tick(self) -> dict[str, int | None]:
        if self._poll is None or self._poll.done():
            self._poll = asyncio.create_task(self._read_revisions())
        return await asyncio.shield(self._poll)

    async def _read_revisions(self) -> dict[str, int | None]:
        await asyncio.sleep(_TICK + _TICK_PER_JOB * len(self._watched))
        ids = list(self._watched)
        try:
            return dict(zip(ids, await self._store.revisions(ids), strict=True))
        except ServiceUnavailable:
            return {}  # a restart of the store need not end anyone's wait
