"""The front desk: turns requests into queued jobs, and withdraws them."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from pydantic import BaseModel, Field

from ..access.cost import Cost
from ..access.stores import Source
from ..errors import InvalidRequest
from ..errors.problem import Conflict
from ..estimation.cover import CoverSize
from ..jobs.model import Job, new_id
from ..runtime.logs import log
from ..runtime.settings import Settings
from .graphs import Graphs
from .queue import JobQueue
from .requests import CoverRequest, EstimateRequest
from .store import JobStore
from .task import Target, Task

# A question about the cover is deleted once answered. This is for one whose API process died.
_COVER_TTL_SECONDS = 600


class Membership(BaseModel):
    in_cover: list[bool] = Field(description="One answer for each vertex, in order.")
    seed: int
    cost: Cost
    warnings: list[str]
    size: CoverSize | None = Field(default=None, description="Of the whole cover, from samples.")


class Desk:
    def __init__(
        self, store: JobStore, queue: JobQueue, graphs: Graphs, settings: Settings
    ) -> None:
        self._store, self._queue, self._graphs, self._settings = store, queue, graphs, settings

    async def submit(self, request: EstimateRequest, idempotency_key: str | None = None) -> Job:
        """Queue an estimate. With a key that is known, return the job that it made instead."""
        job_id = new_id(idempotency_key)
        fingerprint = request.fingerprint()
        if idempotency_key is None or not await self._store.note(job_id, "fingerprint"):
            self._check_limits(request)
            earlier = await self._earlier(request)
            shown = request.shown()
            if earlier and "seed" not in request.model_fields_set:
                shown = shown.model_copy(update={"seed": earlier.request.seed})
            job = Job(id=job_id, request=shown, max_queries=self._settings.max_queries)
            if earlier:
                job.build_on(earlier)
            job.query_log.url = f"/jobs/{job_id}/queries"
            if await self._accept(job, request.graph, earlier, fingerprint=fingerprint):
                return job
        if await self._store.note(job_id, "fingerprint") != fingerprint:
            raise InvalidRequest(
                f"This Idempotency-Key made job {job_id}, from another request. Send that request "
                "unchanged, or use a new key."
            )
        return await self._store.get(job_id)

    @asynccontextmanager
    async def asking(self, request: CoverRequest) -> AsyncIterator[Job]:
        """Put a question about the cover to the workers, as a job that lasts only for the block."""
        job = Job(request=request.shown(), max_queries=self._settings.max_queries)
        await self._accept(job, request.graph, question=request)
        try:
            yield job
        finally:
            await self.delete(job.id)

    async def membership(self, job: Job) -> Membership:
        found = await self._store.note(job.id, "cover")
        return Membership(**found, seed=job.request.seed, cost=job.cost)

    async def cancel(self, job_id: str) -> None:
        """End the job now, keeping its log. Its worker notices within a heartbeat."""
        if task := await self._store.note(job_id, "task"):
            status, ticket = await self._store.standing(job_id)
            await self._store.cancel(job_id)
            if ticket and status == "queued":
                await self._queue.drop(ticket)
            await self._graphs.release(Task(**task).target)
            log.info("job cancelled", job_id=job_id)

    async def delete(self, job_id: str) -> None:
        await self.cancel(job_id)
        await self._store.delete(job_id)

    def _check_limits(self, request: EstimateRequest) -> None:
        limits = self._settings
        if request.epsilon < limits.min_epsilon:
            raise InvalidRequest(
                f"epsilon is below this service's limit of {limits.min_epsilon}. Ask for less "
                "precision, or lower COVERPROBE_MIN_EPSILON."
            )
        if request.budget and (request.budget.queries or 0) > limits.max_queries:
            raise InvalidRequest(
                f"budget.queries is above this service's limit of {limits.max_queries:,}. Lower "
                "it, or raise COVERPROBE_MAX_QUERIES."
            )

    async def _earlier(self, request: EstimateRequest) -> Job | None:
        if request.reuse is None:
            return None
        earlier = await self._store.get(request.reuse)
        if not earlier.ended:
            raise Conflict(
                f"Job {earlier.id} is still {earlier.status}, so it cannot be reused yet. Wait "
                "for it, or cancel it."
            )
        return earlier

    async def _accept(
        self,
        job: Job,
        graph: str | Source,
        earlier: Job | None = None,
        question: CoverRequest | None = None,
        fingerprint: str | None = None,
    ) -> bool:
        """Whether the job was queued. It is not if its twin got there first."""
        target, ticket = await self._graphs.hold(graph), None
        job.read_as = target.read_as
        try:
            if earlier:
                await self._check_same_graph(earlier, target)
            listed = question is None
            task = Task(target=target, known=earlier and earlier.graph_info)
            if question:
                task.vertices, task.size_samples = question.vertices, question.size_samples
            ticket = await self._store.submit(
                job,
                self._settings.max_queued_jobs,
                listed=listed,
                task=task,
                identity=target.identity,
                fingerprint=fingerprint,
                ttl=round(
                    1000 * (self._settings.job_ttl_seconds if listed else _COVER_TTL_SECONDS)
                ),
            )
        finally:
            if not ticket:
                await self._graphs.release(target)
        if ticket:
            log.info("job accepted", job_id=job.id)
            await self._queue.put(ticket)
        return ticket is not None

    async def _check_same_graph(self, earlier: Job, target: Target) -> None:
        if await self._store.note(earlier.id, "identity") != target.identity:
            raise InvalidRequest(
                f"Job {earlier.id} ran on another graph, or on an earlier upload of this one, so "
                "its answers do not hold here. Name the same graph, or leave out `reuse`."
            )
