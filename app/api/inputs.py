"""What routes are given: the service's parts, bodies within their limits, and time to wait."""

import re
from collections.abc import AsyncIterator, Callable, Coroutine
from typing import Annotated, Any

import orjson
from fastapi import Depends, HTTPException, Request, Response
from fastapi.routing import APIRoute

from ..errors import TooLarge
from ..service.bootstrap import Parts

MAX_WAIT = 600


async def _parts(request: Request) -> Parts:
    parts: Parts = request.app.state.parts
    return parts


Service = Annotated[Parts, Depends(_parts)]


def seconds_to_wait(prefer: list[str] | None, default: int) -> int:
    """Read RFC 7240's `wait` and `respond-async`. What is not understood is ignored, as it says."""
    preferences = ",".join(prefer or []).lower()
    if wait := re.search(r'(?:^|,)\s*wait\s*=\s*"?([0-9]{1,18})"?\s*(?:$|[,;])', preferences):
        return min(int(wait[1]), MAX_WAIT)
    return 0 if re.search(r"(?:^|,)\s*respond-async\s*(?:$|[,;])", preferences) else default


async def limited_body(request: Request, limit: int, setting: str) -> AsyncIterator[bytes]:
    """The body in chunks. One that declares too great a length is refused unread."""
    too_large = TooLarge(
        f"The body is over this service's limit of {limit:,} bytes. Send less, or raise {setting}."
    )
    if int(request.headers.get("content-length", 0)) > limit:
        raise too_large
    size = 0
    async for chunk in request.stream():
        if (size := size + len(chunk)) > limit:
            raise too_large
        yield chunk


class JsonRoute(APIRoute):
    """A route whose body is JSON of a limited size: no NaN, no half characters, no deep nesting."""

    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        handle = super().get_route_handler()

        async def read_then_handle(request: Request) -> Response:
            return await handle(await _JsonRequest(request.scope, request.receive).read())

        return read_then_handle


class _JsonRequest(Request):
    async def read(self) -> Request:
        if not re.match(r"application/(\S+\+)?json", self.headers.get("content-type", "").lower()):
            raise HTTPException(415, "Send the body as JSON, with Content-Type: application/json.")
        limit = (await _parts(self)).settings.max_body_bytes
        chunks = limited_body(self, limit, "COVERPROBE_MAX_BODY_BYTES")
        self._raw = b"".join([chunk async for chunk in chunks])
        try:
            self._parsed = orjson.loads(self._raw.removeprefix(b"\xef\xbb\xbf"))
        except orjson.JSONDecodeError as error:
            raise HTTPException(400, f"The body is not valid JSON: {error}.") from None
        return self

    async def body(self) -> bytes:
        return self._raw

    async def json(self) -> Any:
        return self._parsed
