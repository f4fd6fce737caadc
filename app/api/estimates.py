"""The two questions: how large is the cover, and is this vertex in it."""

import asyncio
from typing import Annotated, Any

from fastapi import APIRouter, Body, Header, Request, Response

from ..errors.problem import TimedOut
from ..jobs.model import Job
from ..service.desk import Membership
from ..service.requests import CoverRequest, EstimateRequest
from . import examples
from .inputs import MAX_WAIT, JsonRoute, Service, seconds_to_wait
from .problems import problem_response
from .proxy import Root, linked

router = APIRouter(tags=["Estimates"], route_class=JsonRoute)

Prefer = Annotated[
    list[str] | None,
    Header(description=f"`wait=N` to wait up to N ≤ {MAX_WAIT} seconds, or `respond-async`."),
]


@router.post(
    "/estimate",
    response_model=Job,
    response_description="The job has ended.",
    responses={202: {"model": Job, "description": "The job goes on. `Location` is its path."}},
)
async def estimate(
    body: Annotated[EstimateRequest, Body(openapi_examples=examples.ESTIMATE)],
    service: Service,
    root: Root,
    response: Response,
    prefer: Prefer = None,
    idempotency_key: Annotated[
        str | None,
        Header(
            max_length=255,
            description="A repeat of the request with the same key gets the same job.",
            openapi_examples=examples.IDEMPOTENCY_KEY,
        ),
    ] = None,
) -> Any:
    """Bound the size of the minimum vertex cover. Waits up to 10 seconds for the answer."""
    job = await service.desk.submit(body, idempotency_key or None)
    if seconds := seconds_to_wait(prefer, default=10):
        job = await service.watcher.wait(job, seconds)
    job = linked(job, root)
    if job.error:
        return problem_response(job.error)
    response.headers["Location"] = f"{root}/jobs/{job.id}"
    if not job.ended:
        response.status_code = 202
        response.headers["Retry-After"] = "1"
    return job


@router.post("/cover", response_model=Membership)
async def cover(
    body: Annotated[CoverRequest, Body(openapi_examples=examples.COVER)],
    service: Service,
    request: Request,
    prefer: Prefer = None,
) -> Any:
    """Say which vertices are in one fixed cover: the same for a seed, on any call and machine.

    Waits up to 60 seconds for the answer, and gives up if the caller does.
    """
    seconds = seconds_to_wait(prefer, default=60) or 60
    async with service.desk.asking(body) as job:
        waiting = asyncio.create_task(service.watcher.wait(job, seconds))
        hung_up = asyncio.ensure_future(request.receive())
        try:
            await asyncio.wait([waiting, hung_up], return_when=asyncio.FIRST_COMPLETED)
        finally:
            waiting.cancel()
            hung_up.cancel()
        waited = waiting.result() if waiting.done() else job
        job = await service.store.get(job.id)
        if problem := job.error or (None if job.ended else job.stalled or waited.stalled):
            return problem_response(problem)
        if not job.ended:
            raise TimedOut(
                f"The question was still {job.status} when the wait of {seconds} s ended. Ask "
                "about fewer vertices, add workers, or wait longer with `Prefer: wait=N`."
            )
        return await service.desk.membership(job)
