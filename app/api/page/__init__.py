"""The web page: its files, and the two views of a log that only it needs.

The routes under /page are not part of the API. They spare a browser the download of a whole log.
"""

import asyncio
from collections import Counter
from collections.abc import AsyncIterator
from itertools import chain, islice
from pathlib import Path
from typing import Annotated, Any

from fastapi import APIRouter, HTTPException, Query
from fastapi.responses import FileResponse

from ...access.facts import Line
from ...access.log import Record
from ...jobs import report
from ...jobs.share import DegreeSample, whole_cost
from ..inputs import Service
from ..jobs import Found

_FILES = {path.name: path for path in (Path(__file__).parent / "static").iterdir()}
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; base-uri 'none'; frame-ancestors 'none'",
    "Cache-Control": "no-cache",  # or an upgrade would mix old scripts with new ones
}
# The system's table of types is not trusted with these: a browser runs no script of another type.
_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript"}

router = APIRouter(include_in_schema=False)


@router.get("/")
async def index() -> FileResponse:
    return await asset("index.html")


@router.get("/static/page/{name}")
async def asset(name: str) -> FileResponse:
    if name not in _FILES:
        raise HTTPException(404)
    return FileResponse(_FILES[name], headers=_HEADERS, media_type=_TYPES.get(_FILES[name].suffix))


@router.get("/page/jobs/{id}")
async def digest(job: Found, service: Service) -> dict[str, Any]:
    """The job in words, and the queries of each round trip."""
    degrees, rounds = DegreeSample(), Counter[int]()
    async for record in _records(service, job.id):
        degrees.add(chain(record.reused_lines(), record.lines()))
        rounds[record.round] += record.queries
    whole = whole_cost(job, degrees)
    return {
        "answer": job.result and report.answer(job),
        "outlook": job.result and report.outlook(job, whole),
        "offers": report.forecasts(job, whole),
        "caveats": report.caveats(job.result) if job.result else [],
        "share": report.share(job, whole),
        "whole": whole,
        "rounds": [rounds[number] for number in range(1, max(rounds, default=0) + 1)],
    }


@router.get("/page/jobs/{id}/log")
async def excerpt(
    job: Found,
    service: Service,
    start: Annotated[int, Query(ge=0, lt=2**53)],
    limit: Annotated[int, Query(ge=1, le=100)],
) -> list[Line]:
    lines: list[Line] = []
    async for record in _records(service, job.id):
        if start < record.queries:
            lines += islice(record.lines(), start, start + limit - len(lines))
        if len(lines) == limit:
            break
        start = max(0, start - record.queries)
    return lines


async def _records(service: Service, job_id: str) -> AsyncIterator[Record]:
    async for data in service.store.records(job_id):
        yield Record.from_bytes(data)
        await asyncio.sleep(0)
