"""What operators look at: liveness, readiness and metrics."""

from collections.abc import Iterator, Mapping
from typing import Literal

from fastapi import APIRouter, Request, Response
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, Metric, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily
from prometheus_client.registry import Collector
from pydantic import BaseModel, Field

from .. import __version__
from ..errors import StoreError
from ..errors.problem import ServiceUnavailable, StoreFull
from .inputs import Service

router = APIRouter(tags=["Operation"])
metrics_router = APIRouter(tags=["Operation"])

_GAUGES = {
    "full": ("store_full", "The job store has no memory or disk left."),
    "queued": ("jobs_queued", "Jobs that wait for a worker."),
    "running": ("jobs_running", "Jobs that a worker holds."),
    "workers": ("workers", "Workers that reported within a lease."),
}
_COUNTERS = {
    "submitted": ("jobs_submitted", "Jobs accepted."),
    "recovered": ("jobs_recovered", "Jobs queued again because their lease ran out."),
    "queries": ("store_queries", "Queries that ended jobs spent."),
    "requests": ("store_requests", "Requests that ended jobs sent."),
    "round_trips": ("store_round_trips", "Round trips that ended jobs waited for."),
    "seconds": ("job_seconds", "Time that ended jobs ran."),
}


class Health(BaseModel):
    status: Literal["ok"] = "ok"
    version: str = __version__


class Readiness(Health):
    workers: int = Field(description="With none, jobs are accepted but wait.")


@router.get("/health")
async def health() -> Health:
    """Answer as long as the process lives. Needs no key."""
    return Health()


@router.get("/ready")
async def ready(service: Service) -> Readiness:
    """Answer 200 if the stores of jobs and graphs answer and have room, or 503. Needs no key."""
    figures = await service.store.figures()
    await service.store.check_room()
    await service.queue.check_rights()
    try:
        await service.graphs.uploaded.ping()
    except StoreFull:
        raise
    except StoreError as error:
        raise ServiceUnavailable(
            "The store of uploaded graphs does not answer. Check COVERPROBE_GRAPH_REDIS_URL."
        ) from error
    return Readiness(workers=int(figures["workers"]))


@metrics_router.get(
    "/metrics", response_class=Response, responses={200: {"content": {"text/plain": {}}}}
)
async def metrics(service: Service, request: Request) -> Response:
    """Report for Prometheus: the jobs of the whole service, and the requests to this process."""
    try:
        figures = await service.store.figures() | {"full": bool(await service.store.stall())}
    except ServiceUnavailable:
        figures = {}
    text = generate_latest(_JobMetrics(figures)) + generate_latest(request.app.state.metrics)
    return Response(text, media_type=CONTENT_TYPE_PLAIN_0_0_4)


class _JobMetrics(Collector):
    """These are kept in the job store, so workers need no port and a restart loses none."""

    def __init__(self, figures: Mapping[str, float]) -> None:
        self._figures = figures

    def collect(self) -> Iterator[Metric]:
        figures = self._figures
        yield GaugeMetricFamily("coverprobe_store_up", "The job store answers.", int(bool(figures)))
        if not figures:
            return
        for key, (name, meaning) in _GAUGES.items():
            yield GaugeMetricFamily(f"coverprobe_{name}", meaning, figures[key])
        for key, (name, meaning) in _COUNTERS.items():
            yield CounterMetricFamily(f"coverprobe_{name}", meaning, figures.get(key, 0))
        ended = CounterMetricFamily("coverprobe_jobs_ended", "Jobs ended.", labels=["status"])
        for status in ("succeeded", "failed", "cancelled"):
            ended.add_metric([status], figures.get(status, 0))
        yield ended
