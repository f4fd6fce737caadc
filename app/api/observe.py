"""Counts, times and logs every request, and keeps a fault of ours from showing as a traceback."""

import time

from prometheus_client import CollectorRegistry, Counter, Histogram
from starlette.datastructures import MutableHeaders
from starlette.requests import ClientDisconnect
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from ..errors.problem import InternalError, Problem
from ..runtime.logs import log
from .problems import problem_response

_METHODS = {"GET", "HEAD", "POST", "PUT", "DELETE"}
_POLLED = {"/health", "/ready", "/metrics"}
_CLIENT_LEFT = 499  # nginx's code for it


class Observe:
    def __init__(self, app: ASGIApp, registry: CollectorRegistry) -> None:
        self._app = app
        self._requests = Counter(
            "coverprobe_http_requests",
            "Requests answered.",
            ["method", "route", "status"],
            registry=registry,
        )
        self._seconds = Histogram(
            "coverprobe_http_seconds", "Time to answer.", ["method", "route"], registry=registry
        )

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        started, status = time.monotonic(), None

        async def note_status(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                MutableHeaders(scope=message)["X-Content-Type-Options"] = "nosniff"
            await send(message)

        try:
            await self._app(scope, receive, note_status)
        except ClientDisconnect:
            pass
        except Exception:
            log.exception("request crashed")
            if status is None:
                response = problem_response(Problem.of(InternalError.unexpected()))
                await response(scope, receive, note_status)
        return self._record(scope, status or _CLIENT_LEFT, time.monotonic() - started)

    def _record(self, scope: Scope, status: int, seconds: float) -> None:
        # Labels come from fixed sets, so no caller's text gets into the metrics.
        method = scope["method"] if scope["method"] in _METHODS else "other"
        route = getattr(scope.get("route"), "path", "other")
        self._requests.labels(method, route, status).inc()
        self._seconds.labels(method, route).observe(seconds)
        job = {"job_id": scope["path_params"]["id"]} if "{id}" in route and status != 404 else {}
        write = log.debug if route in _POLLED else log.info
        write(
            "request", method=method, route=route, status=status, seconds=round(seconds, 3), **job
        )
