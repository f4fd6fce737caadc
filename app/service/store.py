"""Job records, their logs and their covers, in one Redis. The steps themselves are in store.lua."""

from collections.abc import AsyncIterator, Iterable
from contextlib import suppress
from dataclasses import dataclass
from importlib.resources import files
from typing import Any, Literal, NamedTuple, cast

import orjson
from pydantic_core import to_json
from redis.asyncio import BlockingConnectionPool, Redis
from redis.asyncio.retry import Retry
from redis.backoff import ConstantBackoff

from ..errors import NotFound
from ..errors.problem import Problem, QueueFull, ServiceUnavailable, StoreFull
from ..jobs.cover import Cover
from ..jobs.model import Job, Status, new_id, now
from ..runtime.room import PROBE, check_disk, warn_of_eviction
from .failures import reach
from .task import Ticket

PREFIX = "coverprobe:jobs:"
_SCRIPT = files(__package__).joinpath("store.lua").read_text(encoding="utf-8")
_FIELDS = [name for name in Job.model_fields if name != "stalled"]
_RECORDS_PER_READ = 32


class LeaseLost(Exception):
    """The job was cancelled, deleted or given to another worker."""


class Pulse(NamedTuple):
    """Enough to tell whether a job has changed, without reading it."""

    status: bytes | None
    stalled: bool
    revision: bytes | None


class JobStore:
    """A record is a hash: the job's `status`, each of its other fields as JSON, and our notes."""

    def __init__(self, url: str) -> None:
        pool = BlockingConnectionPool.from_url(
            url,
            max_connections=32,
            socket_connect_timeout=2,
            socket_timeout=5,
            retry=Retry(ConstantBackoff(0.05), retries=1),  # replaces a connection gone stale
        )
        self._url, self._redis = url, Redis.from_pool(pool)
        # A script's first line tells the server whether to run it when memory or disk is full.
        self._growing, self._insisting, self._reading = (
            self._redis.register_script(f"#!lua {flags}\n{_SCRIPT}")
            for flags in ("", "flags=allow-oom", "flags=no-writes")
        )

    async def step(
        self, name: str, *arguments: str | float | bytes, needs_room: bool = False, **fields: object
    ) -> Any:
        """Take one of the steps in store.lua, writing `fields` to the record if it is allowed.

        At the store's memory limit it is taken all the same, unless it `needs_room`.
        """
        pairs = [part for key, value in fields.items() for part in (key, to_json(value))]
        if needs_room:
            check_disk(self._url)
        script = self._growing if needs_room else self._insisting
        return await reach(self._url, script([PREFIX], [name, *arguments, *pairs]))

    async def submit(
        self, job: Job, max_queued: int, *, listed: bool, **notes: object
    ) -> Ticket | None:
        """Record the job as queued. None if there is one with this id already."""
        fields = {name: getattr(job, name) for name in _FIELDS if name != "status"}
        earlier = job.request.reuse or ""
        arguments = job.id, new_id(), int(listed), max_queued, earlier
        match await self.step("submit", *arguments, needs_room=True, **fields, **notes):
            case b"full":
                raise QueueFull(
                    f"{max_queued:,} jobs are waiting already. Try again shortly, add workers, or "
                    "raise COVERPROBE_MAX_QUEUED_JOBS."
                )
            case b"gone":
                raise no_such_job(earlier)
            case b"exists":
                return None
            case number:
                return Ticket(job.id, number)

    async def get(self, job_id: str) -> Job:
        values = await self._view("read", job_id, *_FIELDS)
        if values[0] is None:
            raise no_such_job(job_id)
        [job] = await self._jobs([values])
        return job

    async def note(self, job_id: str, name: str) -> Any:
        """Something kept beside the job and never shown with it, or None."""
        [value] = await self._view("read", job_id, name)
        return orjson.loads(value or "null")

    async def standing(self, job_id: str) -> tuple[str, Ticket] | tuple[None, None]:
        """The job's status and its ticket, if it has a record."""
        status, number = await self._view("read", job_id, "status", "number")
        return (status.decode(), Ticket(job_id, int(number))) if status else (None, None)

    async def page(self, before: int | None, limit: int) -> tuple[list[Job], int | None]:
        """Jobs from the newest down, and the cursor of the next page if there is one."""
        with suppress(StoreFull):
            await self.step("sweep")
        tickets = _tickets(await self._view("page", before or "+inf", limit + 1))
        rows = await self._read_each((ticket.job_id for ticket in tickets[:limit]), _FIELDS)
        jobs = await self._jobs(values for values in rows if values[0] is not None)
        return jobs, tickets[limit - 1].number if len(tickets) > limit else None

    async def unfinished(self) -> list[Ticket]:
        """The queued and the running jobs, oldest first."""
        return _tickets(await self._view("unfinished"))

    async def pulses(self, ids: Iterable[str]) -> list[Pulse]:
        rows, stalled = await self._read_each(ids, ["status", "revision"]), await self.stall()
        return [Pulse(status, bool(stalled), revision) for status, revision in rows]

    async def records(
        self, job_id: str, which: Literal["log", "reused"] = "log"
    ) -> AsyncIterator[bytes]:
        """The job's own log, or its copy of the log that it reuses, a round at a time."""
        key, start, read = _key(which, job_id), 0, self._redis.lrange
        while chunk := await reach(self._url, read(key, start, start + _RECORDS_PER_READ - 1)):
            for record in chunk:
                yield cast(bytes, record)
            start += len(chunk)

    async def cover(self, job_id: str) -> Cover | None:
        data = await reach(self._url, self._redis.get(_key("cover", job_id)))
        return Cover.from_bytes(cast(bytes, data)) if data else None

    async def cancel(self, job_id: str) -> None:
        await self.step("finish", job_id, "*", "cancelled", b"", finished_at=now())

    async def delete(self, job_id: str) -> None:
        await self.step("delete", job_id)

    async def claim(
        self, ticket: Ticket, token: str, too_many: int | None = None
    ) -> "Lease | None":
        """Take the job from whoever had it, unless it is over or this start would be `too_many`."""
        starts = await self.step("claim", *ticket, token, too_many or 2**53)
        return Lease(self, ticket.job_id, token, starts) if starts else None

    async def report_worker(self, name: str, alive_for: float) -> None:
        await self.step("report_worker", name, round(alive_for * 1000))

    async def figures(self) -> dict[str, float]:
        """How many jobs wait and run, how many workers live, and totals over all ended jobs."""
        flat = await self._view("figures")
        return {name.decode(): float(n) for name, n in zip(flat[::2], flat[1::2], strict=True)}

    async def check_room(self) -> None:
        check_disk(self._url)
        await reach(self._url, self._redis.eval(PROBE, 0))

    async def stall(self) -> Problem | None:
        """Why no job can go on just now. It is worked out, as a full store could not keep it."""
        try:
            await self.check_room()
        except StoreFull as error:
            return Problem.of(error)
        except ServiceUnavailable:
            pass  # one that refuses writes for another reason can still be read
        return None

    async def warn_of_eviction(self) -> None:
        await reach(self._url, warn_of_eviction(self._redis, "jobs and their logs"))

    async def close(self) -> None:
        await self._redis.aclose()

    async def _view(self, name: str, *arguments: str | int) -> Any:
        return await reach(self._url, self._reading([PREFIX], [name, *arguments]))

    async def _read_each(self, ids: Iterable[str], names: list[str]) -> list[list[Any]]:
        pipeline = self._redis.pipeline(transaction=False)
        for job_id in ids:
            pipeline.hmget(_key("job", job_id), names)
        return await reach(self._url, pipeline.execute())

    async def _jobs(self, rows: Iterable[list[Any]]) -> list[Job]:
        jobs = list(map(_decode, rows))
        if unended := [job for job in jobs if not job.ended]:
            stall = await self.stall()
            for job in unended:
                job.stalled = stall
        return jobs


@dataclass(frozen=True)
class Lease:
    """One worker's right to write to one job, until the job ends or another claims it."""

    store: JobStore
    job_id: str
    token: str
    starts: int
    """How often the job has been started, this time included and hand-backs left out."""

    async def update(self, **fields: Any) -> None:
        await self._step("update", **fields)

    async def append(self, position: int, record: bytes, **fields: Any) -> bool:
        """Whether the store had room. It keeps the record either way, as that has been paid for."""
        try:
            await self._step("append", position, record, needs_room=True, **fields)
        except StoreFull:
            await self._step("append", position, record, **fields)
            return False
        return True

    async def finish(self, status: Status, vertices: bytes = b"", **fields: Any) -> None:
        await self._step("finish", status, vertices, finished_at=now(), **fields)

    async def hand_back(self) -> None:
        await self._step("hand_back")

    async def _step(self, name: str, *arguments: str | int | bytes, **fields: Any) -> None:
        if not await self.store.step(name, self.job_id, self.token, *arguments, **fields):
            raise LeaseLost


def no_such_job(job_id: str) -> NotFound:
    return NotFound(
        f"There is no job {job_id!r}. It may have expired or been deleted. See GET /jobs."
    )


def _key(kind: str, job_id: str) -> str:
    return f"{PREFIX}{kind}:{job_id}"


def _tickets(flat: list[bytes]) -> list[Ticket]:
    return [Ticket(name.decode(), int(n)) for name, n in zip(flat[::2], flat[1::2], strict=True)]


def _decode(values: list[Any]) -> Job:
    fields = dict(zip(_FIELDS, values, strict=True))
    status = fields.pop("status").decode()
    # A field that is younger than the record takes its default.
    return Job(status=status, **{name: orjson.loads(data) for name, data in fields.items() if data})
