"""A worker: takes jobs from the queue, a few at a time, until it is told to stop.

It takes them through seats, each for one job at a time. A worker with a job opens another seat
only for work that is left waiting, so idle workers go first.
"""

import asyncio
import gc
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from itertools import count

from structlog.contextvars import bound_contextvars

from ..errors.problem import ServiceUnavailable
from ..jobs.model import new_id
from ..runtime.logs import log
from ..runtime.settings import Settings
from .attempt import Attempt
from .graphs import Graphs
from .queue import JobQueue, Verdict
from .store import JobStore
from .task import Ticket

_TICK = 0.1  # seconds between looks at the queue while there is a job in hand
_LONGEST_BETWEEN_CHORES = 5.0


@dataclass
class _Seat:
    closing: asyncio.Event = field(default_factory=asyncio.Event)
    attempt: Attempt | None = None


class Worker:
    def __init__(
        self, store: JobStore, queue: JobQueue, graphs: Graphs, settings: Settings
    ) -> None:
        self._store, self._queue, self._graphs, self._settings = store, queue, graphs, settings
        self._name = new_id()
        self._seats: dict[int, _Seat] = {}
        self._claiming = asyncio.Lock()
        self._stopping = False

    def stop(self) -> None:
        """Take no more jobs, and hand back those in hand."""
        self._stopping = True
        for seat in self._seats.values():
            seat.closing.set()
        for attempt in self._attempts:
            attempt.stop()

    async def run(self) -> None:
        await self._do_chores()
        log.info("worker started")
        async with asyncio.TaskGroup() as group:
            chores = group.create_task(self._keep_doing_chores())
            while not self._stopping:
                self._arrange_seats(group, await self._is_needed())
                await asyncio.sleep(_TICK)
            chores.cancel()
        with suppress(ServiceUnavailable):
            await self._store.report_worker(self._name, alive_for=0)
        log.info("worker stopped")

    @property
    def _attempts(self) -> list[Attempt]:
        return [seat.attempt for seat in self._seats.values() if seat.attempt]

    async def _is_needed(self) -> bool:
        """Whether the worker has a job and room for another, which no idle worker has taken."""
        if 0 < len(self._attempts) < self._settings.jobs_per_worker:
            with suppress(ServiceUnavailable):
                return (await self._store.figures())[
                    "queued"
                ] > 0 or await self._queue.has_orphans()
        return False

    def _arrange_seats(self, group: asyncio.TaskGroup, needed: bool) -> None:
        free = [s for s in self._seats.values() if not s.attempt and not s.closing.is_set()]
        if not needed:
            for seat in free[0 if self._attempts else 1 :]:
                seat.closing.set()
        wanted = (needed or not self._attempts) and not self._stopping
        if wanted and not free and len(self._seats) < self._settings.jobs_per_worker:
            number = next(n for n in count() if n not in self._seats)
            self._seats[number] = _Seat()
            group.create_task(self._serve(number))

    async def _serve(self, number: int) -> None:
        seat = self._seats[number]
        await self._queue.serve(f"{self._name}-{number}", partial(self._take, seat), seat.closing)
        del self._seats[number]

    async def _take(self, seat: _Seat, ticket: Ticket) -> Verdict:
        with bound_contextvars(job_id=ticket.job_id):
            try:
                return await self._try(seat, ticket)
            except ServiceUnavailable:
                return Verdict.LEAVE
            except Exception:
                log.exception("job abandoned")
                return Verdict.LEAVE
            finally:
                had_job, seat.attempt = seat.attempt is not None, None
                if had_job and not self._attempts:
                    gc.collect()  # the collector seldom runs by itself here

    async def _try(self, seat: _Seat, ticket: Ticket) -> Verdict:
        async with self._claiming:
            if self._stopping:
                return Verdict.AGAIN
            if lease := await self._store.claim(ticket, new_id(), self._too_many_starts()):
                seat.attempt = Attempt(lease, self._graphs, self._settings)
        if seat.attempt:
            if self._stopping:
                seat.attempt.stop()
            if await seat.attempt.run():
                return Verdict.DONE
        status, current = await self._store.standing(ticket.job_id)
        if current != ticket or status not in ("queued", "running"):
            return Verdict.DONE
        return Verdict.AGAIN if status == "queued" else Verdict.LEAVE

    def _too_many_starts(self) -> int | None:
        """Two jobs on their last start never share a worker, or the guilty one would fail both."""
        last = max(self._settings.max_starts, 2)
        return last if any(attempt.lease.starts >= last for attempt in self._attempts) else None

    async def _keep_doing_chores(self) -> None:
        while True:
            await asyncio.sleep(min(self._settings.lease_seconds / 3, _LONGEST_BETWEEN_CHORES))
            await self._do_chores()

    async def _do_chores(self) -> None:
        """Say that this worker lives, and see that the queue has a ticket for every job."""
        try:
            await self._store.report_worker(self._name, self._settings.lease_seconds)
            await self._store.check_room()
            await self._queue.check_rights()
            figures = await self._store.figures()
            if figures["queued"] + figures["running"] > await self._queue.size():
                await self._queue.restore(await self._store.unfinished())
        except ServiceUnavailable as error:
            log.warning("store unavailable", detail=str(error))
