"""The queue that brings jobs to workers. It is Docket's, and no other module knows that.

Docket delivers each ticket to one worker, keeps it there while the worker lives, and delivers it
again when the worker falls silent. The job's record has the last word: a ticket that comes once
too often is ignored, and one that the queue lacks is put in again.
"""

import asyncio
from collections.abc import Awaitable, Callable, Iterable
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from enum import Enum, auto
from typing import Any, Self, TypeVar

from docket import CurrentExecution, CurrentWorker, Docket, Execution, Worker
from docket.dependencies import AdmissionBlocked

from ..errors.problem import ServiceUnavailable
from .failures import reach
from .task import Ticket

T = TypeVar("T")

NAME = "coverprobe:queue"
_TASK = "job.1"  # the number is the format of its arguments
_PATIENCE = 5  # seconds for a call; Docket itself would wait for ever
_CALLS_AT_ONCE = 16  # Docket's pool of connections refuses a call where ours makes it wait
_PAUSE = timedelta(seconds=0.5)  # before a ticket is offered again, or the store tried again


class Verdict(Enum):
    """What is to become of a ticket that a worker has had."""

    DONE = auto()
    AGAIN = auto()
    LEAVE = auto()
    """Another worker may hold it by now. If none does, it is delivered again after a lease."""


Handler = Callable[[Ticket], Awaitable[Verdict]]


class JobQueue:
    def __init__(self, url: str, lease_seconds: float) -> None:
        self._url, self._lease = url, timedelta(seconds=lease_seconds)
        # Results and the count of live workers are in the job store, so Docket need keep neither.
        self._docket = Docket(
            NAME, url, execution_ttl=timedelta(0), heartbeat_interval=timedelta(minutes=5)
        )
        self._docket.register(self._deliver, names=[_TASK])
        self._handlers: dict[str, Handler] = {}
        self._in_hand: list[bytes | None] = []
        self._missed: set[Ticket] = set()
        self._calls = asyncio.Semaphore(_CALLS_AT_ONCE)

    async def __aenter__(self) -> Self:
        await self._docket.__aenter__()
        return self

    async def __aexit__(self, *exc_info: Any) -> None:
        await self._docket.__aexit__(*exc_info)

    async def put(self, ticket: Ticket) -> None:
        with suppress(ServiceUnavailable):  # the job is accepted, and `restore` will find it
            await self._reach(self._docket.add(_TASK, key=_key(ticket))(*ticket))

    async def drop(self, ticket: Ticket) -> None:
        with suppress(ServiceUnavailable):  # a worker will ignore it
            await self._reach(self._docket.cancel(_key(ticket)))

    async def check_rights(self) -> None:
        """Docket needs channels, which a Redis user has only if it was given them."""
        async with self._docket.redis() as redis:
            await self._reach(redis.publish(self._docket.key("rights"), ""))

    async def size(self) -> int:
        """How many tickets wait or are with a worker."""
        async with self._docket.redis() as redis, redis.pipeline() as both:
            both.xlen(self._docket.stream_key)
            both.zcard(self._docket.queue_key)
            return sum(await self._reach(both.execute()))

    async def restore(self, tickets: Iterable[Ticket]) -> None:
        """Put in those that are missing: never sent, evicted, or from an earlier release."""
        async with self._docket.redis() as redis, redis.pipeline() as both:
            both.xrange(self._docket.stream_key, "-", "+")
            both.zrange(self._docket.queue_key, 0, -1)
            messages, delayed = await self._reach(both.execute())
        present = {fields[b"key"] for _, fields in messages}.union(delayed)
        missing = [ticket for ticket in tickets if _key(ticket).encode() not in present]
        for ticket in missing:
            if ticket in self._missed:  # so it was not just on its way: Docket believes it is there
                send = self._docket.replace(_TASK, datetime.now(UTC), _key(ticket))
            else:
                send = self._docket.add(_TASK, key=_key(ticket))
            await self._reach(send(*ticket))
        self._missed = set(missing)

    async def has_orphans(self) -> bool:
        """Whether a ticket has been with a silent worker for a whole lease."""
        docket, silence = self._docket, self._lease // timedelta(milliseconds=1)
        async with docket.redis() as redis:
            held = await self._reach(
                redis.xpending_range(
                    docket.stream_key, docket.worker_group_name, "-", "+", count=100, idle=silence
                )
            )
        return any(entry["message_id"] not in self._in_hand for entry in held)

    async def serve(self, name: str, handler: Handler, closing: asyncio.Event) -> None:
        """Pass tickets to `handler`, one at a time, until `closing` is set and the last is done."""
        self._handlers[name] = handler
        worker = Worker(
            self._docket,
            name,
            concurrency=1,
            redelivery_timeout=self._lease,
            reconnection_delay=_PAUSE,
            schedule_automatic_tasks=False,
        )
        try:
            async with asyncio.TaskGroup() as group, worker:
                group.create_task(worker.run_forever())
                await asyncio.sleep(0)  # it must have started before it can be told to stop
                await closing.wait()
        finally:
            del self._handlers[name]

    async def _deliver(
        self,
        job_id: str,
        number: int,
        worker: Worker = CurrentWorker(),  # noqa: B008 (how Docket injects)
        execution: Execution = CurrentExecution(),  # noqa: B008
    ) -> None:
        self._in_hand.append(execution.message_id)
        try:
            if execution.redelivered:
                await self._let_others_look()
            verdict = await self._handlers[worker.name](Ticket(job_id, number))
        finally:
            self._in_hand.remove(execution.message_id)
        if verdict is not Verdict.DONE:
            raise AdmissionBlocked(execution, handled=verdict is Verdict.LEAVE, retry_delay=_PAUSE)

    async def _let_others_look(self) -> None:
        """Whoever finds an orphan keeps the sole right to look for more, but is too busy to."""
        with suppress(ServiceUnavailable):
            async with self._docket.redis() as redis:
                await self._reach(redis.delete(self._docket.redelivery_sweep_key))

    async def _reach(self, call: Awaitable[T]) -> T:
        async def in_turn() -> T:
            async with asyncio.timeout(_PATIENCE), self._calls:
                return await call

        return await reach(self._url, in_turn())


def _key(ticket: Ticket) -> str:
    return f"{ticket.job_id}.{ticket.number}"
