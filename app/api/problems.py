"""The edge where every failure becomes a problem document."""

from http import HTTPStatus
from typing import Any

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException
from starlette.responses import Response

from ..errors import CoverprobeError, InvalidRequest
from ..errors.faults import describe
from ..errors.problem import Problem

MEDIA_TYPE = "application/problem+json"

_CONTENT = {MEDIA_TYPE: {"schema": {"$ref": "#/components/schemas/Problem"}}}
RESPONSES: dict[int | str, dict[str, Any]] = {
    "4XX": {"description": "The request is at fault.", "content": _CONTENT},
    "5XX": {"description": "The graph's store or the service is at fault.", "content": _CONTENT},
}

_HEADERS = {
    401: {"WWW-Authenticate": "Bearer"},
    429: {"Retry-After": "5"},
    503: {"Retry-After": "1"},
}
_FAULTS_SHOWN = 10


def problem_response(problem: Problem) -> Response:
    headers = _HEADERS.get(problem.status, {}) | ({"Location": problem.job} if problem.job else {})
    body = problem.model_dump_json(exclude_none=True)
    return Response(body, problem.status, headers, media_type=MEDIA_TYPE)


def handle_problems(app: FastAPI) -> None:
    @app.exception_handler(CoverprobeError)
    async def expected(_: Request, error: CoverprobeError) -> Response:
        return problem_response(Problem.of(error))

    @app.exception_handler(RequestValidationError)
    async def invalid(request: Request, error: RequestValidationError) -> Response:
        faults = " ".join(map(_describe, error.errors()[:_FAULTS_SHOWN]))
        detail = f"{faults} {_docs(request)} lists the fields."
        return problem_response(Problem.of(InvalidRequest(detail)))

    @app.exception_handler(HTTPException)
    async def refused(request: Request, error: HTTPException) -> Response:
        title, detail = HTTPStatus(error.status_code).phrase, error.detail
        if detail == title:  # the router's own refusals say no more than their title
            asked = f"{request.method} {request.scope['path']!r}"
            detail = f"No route takes {asked}. {_docs(request)} lists them."
        response = problem_response(Problem.titled(title, error.status_code, detail))
        if "Allow" in (headers := error.headers or {}):
            # The router names the methods of only the first route with this path.
            methods = app.openapi()["paths"].get(getattr(request.scope.get("route"), "path", ""))
            response.headers["Allow"] = ", ".join(methods).upper() if methods else headers["Allow"]
        return response


def _docs(request: Request) -> str:
    return f"{request.base_url.path}docs"


def _describe(fault: dict[str, Any]) -> str:
    return describe(fault, fault["loc"][1:], lambda field: field or "The body")
