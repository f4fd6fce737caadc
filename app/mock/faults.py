"""The mock server's faults: in the delivery of a reply, or in what it says."""

import asyncio
import time
from typing import Any

from aiohttp import web

from .behaviour import Fault

_STALL = 600  # seconds; a client that gives up sooner ends the wait
_FLOOD_MIB = 1024


async def misdeliver(
    fault: Fault, request: web.BaseRequest, retry_after: float
) -> web.StreamResponse | None:
    """The reply that takes the place of an answer, or None if the fault is of another kind."""
    match fault:
        case Fault.TIMEOUT:
            await asyncio.sleep(_STALL)
            return web.Response(status=504)
        case Fault.RESET:
            return _hang_up(request)
        case Fault.SERVER_ERROR:
            return web.Response(status=503)
        case Fault.TRUNCATED:
            response = web.StreamResponse(headers={"Content-Length": "100"})
            await response.prepare(request)
            await response.write(b'{"degree": ')
            return _hang_up(request)
        case Fault.RATE_LIMIT:
            return web.Response(status=429, headers={"Retry-After": f"{retry_after:g}"})
        case Fault.QUOTA:
            reset = f"{time.time() + retry_after:.3f}"
            headers = {"X-RateLimit-Remaining": "0", "X-RateLimit-Reset": reset}
            return web.Response(status=403, headers=headers)
        case Fault.NOT_JSON:
            return web.Response(text="<h1>Please log in</h1>", content_type="text/html")
        case Fault.OVERSIZED:
            return await _flood(request)
    return None


def falsify(fault: Fault, answers: dict[str, list[Any]], vertices: int) -> None:
    """Spoil the answers, in place."""
    for kind, found in answers.items():
        match fault, kind, found:
            case Fault.WRONG_LENGTH, _, [*_, _]:
                found.pop()
            case Fault.WRONG_TYPE, _, [first, *_]:
                found[0] = str(first)
            case Fault.OUT_OF_RANGE, "neighbors", [[_, *rest], *_]:
                found[0] = [vertices, *rest]
            case Fault.NEGATIVE_DEGREE, "degree", [_, *_]:
                found[0] = -1
            case Fault.INFLATED_DEGREE, "degree", _:
                found[:] = [degree + 1 for degree in found]


def _hang_up(request: web.BaseRequest) -> web.Response:
    if request.transport:
        request.transport.abort()
    return web.Response(status=500)


async def _flood(request: web.BaseRequest) -> web.StreamResponse:
    response = web.StreamResponse()
    await response.prepare(request)
    try:
        for _ in range(_FLOOD_MIB):
            await response.write(b" " * 2**20)
    except ConnectionError:
        return _hang_up(request)
    return response
