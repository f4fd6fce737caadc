"""Job records, their logs and their queue, in one Redis. The steps themselves are in store.lua."""

import asyncio
from collections.abc import AsyncIterator, Awaitable, Iterable
from dataclasses import dataclass
from importlib.resources import files
from typing import Any, Literal, NamedTuple, TypeVar, cast

import orjson
from pydantic_core import to_json
from redis import RedisError
from redis.asyncio import Redis

from ..errors import NotFound
from ..errors.problem import QueueFull, ServiceUnavailable
from ..jobs.cover import Cover
from ..jobs.model import Job, Status, new_id, now

T = TypeVar("T")

PREFIX = "coverprobe:jobs:"
_SCRIPT = files(__package__).joinpath("store.lua").read_text(encoding="utf-8")
_FIELDS = list(Job.model_fields)
_RECORDS_PER_READ = 32


class LeaseLost(Exception):
    """The job was cancelled, deleted or given to another worker."""


class Pulse(NamedTuple):
    """Enough to tell whether a job has changed, without reading it."""

    status: bytes | None
    revision: bytes | None


class JobStore:
    """A record is a hash: the job's `status`, each of its other fields as JSON, and our notes."""

    def __init__(self, redis: Redis) -> None:
        self._redis = redis
        self._script = redis.register_script(_SCRIPT)

    async def step(self, name: str, *arguments: str | float | bytes, **fields: object) -> Any:
        """Take one of the steps in store.lua, writing `fields` to the record if it is allowed."""
        pairs = [part for key, value in fields.items() for part in (key, to_json(value))]
        return await _reach(self._script([PREFIX], [name, *arguments, *pairs]))

    async def submit(self, job: Job, max_queued: int, *, listed: bool, **notes: object) -> bool:
        """Queue the job. False if there is one with this id already."""
        fields = {name: value for name, value in job if name != "status"}
        earlier = job.request.reuse or ""
        arguments = job.id, new_id(), int(listed), max_queued, earlier
        match await self.step("submit", *arguments, **fields, **notes):
            case b"full":
                raise QueueFull(
                    f"{max_queued:,} jobs are waiting already. Try again shortly, add workers, or "
                    "raise COVERPROBE_MAX_QUEUED_JOBS."
                )
            case b"gone":
                raise no_such_job(earlier)
            case outcome:
                return bool(outcome == b"accepted")

    async def get(self, job_id: str) -> Job:
        values = await self.step("read", job_id, *_FIELDS)
        if values[0] is None:
            raise no_such_job(job_id)
        return _decode(values)

    async def note(self, job_id: str, name: str) -> Any:
        """Something kept beside the job and never shown with it, or None."""
        [value] = await self.step("read", job_id, name)
        return orjson.loads(value or "null")

    async def page(self, before: int | None, limit: int) -> tuple[list[Job], int | None]:
        """Jobs from the newest down, and the cursor of the next page if there is one."""
        flat = await self.step("page", before or "+inf", limit + 1)
        ids, numbers = [job_id.decode() for job_id in flat[::2]], flat[1::2]
        rows = await self._read_each(ids[:limit], _FIELDS)
        jobs = [_decode(values) for values in rows if values[0] is not None]
        return jobs, int(numbers[limit - 1]) if len(ids) > limit else None

    async def pulses(self, ids: Iterable[str]) -> list[Pulse]:
        return [Pulse(*values) for values in await self._read_each(ids, list(Pulse._fields))]

    async def records(
        self, job_id: str, which: Literal["log", "reused"] = "log"
    ) -> AsyncIterator[bytes]:
        """The job's own log, or its copy of the log that it reuses, a round at a time."""
        key, start = _key(which, job_id), 0
        while chunk := await _reach(self._redis.lrange(key, start, start + _RECORDS_PER_READ - 1)):
            for record in chunk:
                yield cast(bytes, record)
            start += len(chunk)

    async def cover(self, job_id: str) -> Cover | None:
        data = await _reach(self._redis.get(_key("cover", job_id)))
        return Cover.from_bytes(cast(bytes, data)) if data else None

    async def cancel(self, job_id: str) -> None:
        await self.step("finish", job_id, "*", "cancelled", b"", finished_at=now())

    async def delete(self, job_id: str) -> None:
        await self.step("delete", job_id)

    async def claim(self, seconds: float, starts_below: int | None = None) -> "Lease | None":
        """Take the oldest waiting job that has been started fewer than `starts_below` times."""
        token, milliseconds = new_id(), round(seconds * 1000)
        if claimed := await self.step("claim", token, milliseconds, starts_below or 2**53):
            return Lease(self, claimed[0].decode(), token, milliseconds, starts=claimed[1])
        return None

    async def wait_for_work(self, seconds: float) -> None:
        await _reach(self._redis.blpop([f"{PREFIX}bell"], seconds))

    async def report_worker(self, name: str, alive_for: float) -> None:
        await self.step("report_worker", name, round(alive_for * 1000))

    async def figures(self) -> dict[str, float]:
        """How many jobs wait and run, how many workers live, and totals over all ended jobs."""
        flat = await self.step("figures")
        return {name.decode(): float(n) for name, n in zip(flat[::2], flat[1::2], strict=True)}

    async def close(self) -> None:
        await self._redis.aclose()

    async def _read_each(self, ids: Iterable[str], names: list[str]) -> list[list[Any]]:
        pipeline = self._redis.pipeline(transaction=False)
        for job_id in ids:
            pipeline.hmget(_key("job", job_id), names)
        return await _reach(pipeline.execute())


@dataclass(frozen=True)
class Lease:
    """One worker's right to write to one job, for as long as it keeps renewing it."""

    store: JobStore
    job_id: str
    token: str
    milliseconds: int
    starts: int
    """How often the job has been started, this time included and hand-backs left out."""

    async def renew(self, **fields: object) -> None:
        await self._step("renew", self.milliseconds, **fields)

    async def append(self, position: int, record: bytes, **fields: object) -> None:
        await self._step("append", position, record, **fields)

    async def finish(self, status: Status, vertices: bytes = b"", **fields: object) -> None:
        await self._step("finish", status, vertices, finished_at=now(), **fields)

    async def hand_back(self) -> None:
        await self._step("hand_back")

    async def _step(self, name: str, *arguments: str | int | bytes, **fields: object) -> None:
        if not await self.store.step(name, self.job_id, self.token, *arguments, **fields):
            raise LeaseLost


def no_such_job(job_id: str) -> NotFound:
    return NotFound(
        f"There is no job {job_id!r}. It may have expired or been deleted. See GET /jobs."
    )


def _key(kind: str, job_id: str) -> str:
    return f"{PREFIX}{kind}:{job_id}"


def _decode(values: list[Any]) -> Job:
    fields = dict(zip(_FIELDS, values, strict=True))
    status = fields.pop("status").decode()
    # A field that is younger than the record takes its default.
    return Job(status=status, **{name: orjson.loads(data) for name, data in fields.items() if data})


async def _reach(call: Awaitable[T]) -> T:
    task = asyncio.current_task()
    assert task
    cancellations = task.cancelling()
    try:
        return await call
    except RedisError as error:
        raise _unavailable(error) from error
    finally:
        # On Python 3.11 the client drops a cancellation that arrives just as a write completes.
        if task.cancelling() > cancellations:
            raise asyncio.CancelledError


def _unavailable(error: RedisError) -> ServiceUnavailable:
    if str(error).startswith("FORMAT "):
        return ServiceUnavailable(
            f"This coverprobe cannot read the job store: {str(error).removeprefix('FORMAT ')}. "
            "Run the version that wrote it, or use another store."
        )
    return ServiceUnavailable(
        f"The service's own store did not take the request ({type(error).__name__}). Check that "
        "it runs and has memory free, and that COVERPROBE_REDIS_URL is right and names no cluster."
    )
