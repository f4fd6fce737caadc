"""Following, stopping and exporting jobs."""

import asyncio
from collections.abc import AsyncIterator, Callable, Iterable
from contextlib import aclosing, suppress
from itertools import chain, islice
from typing import Annotated, Literal

from fastapi import APIRouter, Depends, Path, Query
from fastapi.responses import StreamingResponse
from fastapi.sse import EventSourceResponse, ServerSentEvent
from pydantic import BaseModel, Field

from ..access.facts import Line
from ..access.log import Record
from ..errors import NotFound
from ..errors.problem import Conflict, ServiceUnavailable
from ..jobs.export import CSV_HEADER, as_csv, as_ndjson, export_header
from ..jobs.model import Job
from ..jobs.report import why_no_cover
from ..service.store import JobStore, no_such_job
from . import examples
from .inputs import Service
from .proxy import Root, linked

router = APIRouter(prefix="/jobs", tags=["Jobs"])

NDJSON = "application/x-ndjson"
_LINES_PER_CHUNK = 500  # about a millisecond's work, after which other requests get their turn


async def _find(
    service: Service, job_id: Annotated[str, Path(alias="id", openapi_examples=examples.JOB_ID)]
) -> Job:
    return await service.store.get(job_id)


Found = Annotated[Job, Depends(_find)]


class JobPage(BaseModel):
    jobs: list[Job]
    next: str | None = Field(description="The path of the next page, if there is one.")


@router.get("")
async def list_jobs(
    service: Service,
    root: Root,
    limit: Annotated[int, Query(ge=1, le=200, openapi_examples=examples.LIMIT)] = 50,
    cursor: Annotated[int | None, Query(ge=1, lt=2**53, description="From `next`.")] = None,
) -> JobPage:
    """List jobs, the newest first."""
    jobs, cursor = await service.store.page(cursor, limit)
    following = f"{root}/jobs?limit={limit}&cursor={cursor}" if cursor else None
    return JobPage(jobs=[linked(job, root) for job in jobs], next=following)


@router.get("/{id}")
async def get_job(job: Found, root: Root) -> Job:
    """Show a job. One that has failed is a 200 too, with its problem in `error`."""
    return linked(job, root)


@router.get(
    "/{id}/queries",
    response_class=StreamingResponse,
    responses={200: {"content": {NDJSON: {}, "text/csv": {}}}},
)
async def get_queries(
    job: Found,
    service: Service,
    format: Literal["ndjson", "csv"] = "ndjson",
    reused: Annotated[
        bool, Query(description="Include what the log of the `reuse` job answered for free.")
    ] = False,
) -> StreamingResponse:
    """Stream the log: a line for each query that the store answered."""
    if format == "csv":
        body = _log(service.store, job, as_csv, CSV_HEADER, reused)
        return _download(body, "text/csv", f"{job.id}-queries.csv")
    body = _log(service.store, job, as_ndjson, b"", reused)
    return _download(body, NDJSON, f"{job.id}-queries.ndjson")


@router.get(
    "/{id}/export", response_class=StreamingResponse, responses={200: {"content": {NDJSON: {}}}}
)
async def export_job(job: Found, service: Service) -> StreamingResponse:
    """Stream an ended job's record and its whole log, as `coverprobe replay` reads them."""
    if not job.ended:
        raise Conflict(f"Job {job.id} is still {job.status}. Export it when it has ended.")
    body = _log(service.store, job, as_ndjson, export_header(job), reused=True)
    return _download(body, NDJSON, f"{job.id}.ndjson")


@router.get(
    "/{id}/cover",
    response_class=StreamingResponse,
    responses={200: {"content": {"application/json": {}, "text/csv": {}}}},
)
async def get_cover(
    job: Found, service: Service, format: Literal["json", "csv"] = "json"
) -> StreamingResponse:
    """Stream `{"size", "vertices"}`: a cover of exactly `estimate` vertices, in your own ids.

    Only a job that read the whole graph has one. For any other the answer is 409.
    """
    if job.status != "succeeded":
        raise Conflict(f"Job {job.id} has no cover: its status is {job.status}, not succeeded.")
    if not job.has_cover:
        raise Conflict(why_no_cover(job))
    if not (cover := await service.store.cover(job.id)):
        raise NotFound(f"The cover of job {job.id} has expired or been evicted. Run the job again.")
    if format == "csv":
        return _download(cover.as_csv(), "text/csv", f"{job.id}-cover.csv")
    return _download(cover.as_json(), "application/json", f"{job.id}-cover.json")


@router.get("/{id}/events", response_class=EventSourceResponse)
async def get_events(job: Found, service: Service, root: Root) -> AsyncIterator[ServerSentEvent]:
    """Stream the job: a `progress` event on each change, and `done` at its end."""
    with suppress(NotFound, ServiceUnavailable):  # too late for a status; a reconnection gets it
        async with aclosing(service.watcher.changes(job.id)) as changes:
            async for latest in changes:
                event = "done" if latest.ended else "progress"
                yield ServerSentEvent(event=event, data=linked(latest, root))


@router.post("/{id}/cancel")
async def cancel_job(job: Found, service: Service, root: Root) -> Job:
    """Stop a job and keep its log for `reuse`. A job that has ended stays as it is."""
    await service.desk.cancel(job.id)
    return linked(await service.store.get(job.id), root)


@router.delete("/{id}", status_code=204)
async def delete_job(job: Found, service: Service) -> None:
    """Erase a job and its log, stopping it first if need be."""
    await service.desk.delete(job.id)


async def _log(
    store: JobStore, job: Job, encode: Callable[[Iterable[Line]], bytes], start: bytes, reused: bool
) -> AsyncIterator[bytes]:
    yield start
    entries = 0
    async for data in store.records(job.id):
        record = Record.from_bytes(data)
        entries += record.queries
        lines = chain(record.reused_lines() if reused else (), record.lines())
        while chunk := encode(islice(lines, _LINES_PER_CHUNK)):
            yield chunk
            await asyncio.sleep(0)
    if entries < job.query_log.entries:
        raise no_such_job(job.id)  # breaks the connection, so that half a log is not taken for all


def _download(
    body: AsyncIterator[bytes] | Iterable[bytes], media_type: str, filename: str
) -> StreamingResponse:
    headers = {"Content-Disposition": f'attachment; filename="{filename}"'}
    return StreamingResponse(body, media_type=media_type, headers=headers)
