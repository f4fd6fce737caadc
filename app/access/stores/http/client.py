"""One HTTP request for one JSON reply, under the guard.

Nothing is sent twice here, so that every request is counted and paced. A redirect is noted, and
the caller is told to try again at once. Messages quote no URL or body, as both may hold secrets.
"""

import socket
import ssl
from base64 import b64encode
from typing import Any, NamedTuple

import aiohttp
import orjson
from aiohttp.abc import AbstractResolver, ResolveResult
from multidict import CIMultiDict, CIMultiDictProxy
from yarl import URL

from .... import __version__
from ....errors import StoreError, StoreUnavailable
from ...retry import Unfinished
from ..guard import Guard
from ..sources import HttpSource
from ..tls import failed_handshake, tls_context
from .redirects import MAX_REDIRECTS, REDIRECTS, Redirects
from .status import refusal
from .urls import Origin, Urls, origin_of, server_name

MAX_REPLY_BYTES = 64 * 2**20
"""After unpacking. That is millions of ids, far more than any batch asks for."""

_PUBLIC_HEADERS = {"User-Agent": f"coverprobe/{__version__}", "Accept": "application/json"}


class Reply(NamedTuple):
    url: URL
    status: int
    headers: CIMultiDictProxy[str]
    body: Any


class Client:
    def __init__(self, source: HttpSource, guard: Guard) -> None:
        self._source, self._guard = source, guard
        base = URL(source.url)
        self.urls, self.name = Urls(base), server_name(base)
        self._headers = CIMultiDict(_PUBLIC_HEADERS)
        if base.user or base.password:
            login = f"{base.user or ''}:{base.password or ''}"
            self._headers["Authorization"] = f"Basic {b64encode(login.encode()).decode()}"
        self._headers.update(source.headers)
        self._tls = tls_context(source.ca_certificate) if source.ca_certificate else True
        self._session: aiohttp.ClientSession | None = None
        self._admitted: set[Origin] = set()
        self._redirects = Redirects()

    async def ask(self, url: URL, what: str, body: object = None) -> Reply:
        """GET, or POST a `body`. `what` names the request in messages."""
        posted = None if body is None else orjson.dumps(body)
        hop = self._redirects.next_hop(url, posted)
        name = server_name(hop.url)
        try:
            async with await self._send(hop.url, hop.body) as response:
                status, headers = response.status, response.headers
                content = await _read(response, name)
        except (aiohttp.ClientError, OSError) as error:
            self._redirects.forget(url)
            raise _failure(name, error, self._source.timeout) from None
        if status in REDIRECTS and "Location" in headers:
            if hop.number >= MAX_REDIRECTS:
                raise StoreError(f"{name} redirects {what} without end. Check the source's `url`.")
            target = self.urls.link(headers["Location"], hop.url)
            self._redirects.note(url, posted, hop, status, target)
            raise Unfinished(f"{name} redirects {what}. Use its final URL.")
        if not 200 <= status < 300:
            self._redirects.forget(url)
            message = f"{name} answered {what} with status {status}"
            raise refusal(status, headers, message, bytes(content))
        return Reply(
            hop.url, status, headers, None if status == 204 else _decode(content, name, what)
        )

    async def close(self) -> None:
        if self._session:
            await self._session.close()

    async def _send(self, url: URL, body: bytes | None) -> aiohttp.ClientResponse:
        origin = origin_of(url)
        if origin not in self._admitted:  # aiohttp asks the resolver about names, not addresses
            await self._guard.addresses(*origin[1:])
            self._admitted.add(origin)
        headers = CIMultiDict(self._headers if origin == self.urls.origin else _PUBLIC_HEADERS)
        self._session = self._session or self._new_session()
        if body is None:
            return await self._session.get(url, headers=headers, allow_redirects=False)
        headers["Content-Type"] = "application/json"
        return await self._session.post(url, data=body, headers=headers, allow_redirects=False)

    def _new_session(self) -> aiohttp.ClientSession:
        resolver = _GuardedResolver(self._guard)
        return aiohttp.ClientSession(
            connector=aiohttp.TCPConnector(limit=0, resolver=resolver, ssl=self._tls),
            timeout=aiohttp.ClientTimeout(total=self._source.timeout),
            cookie_jar=aiohttp.DummyCookieJar(),
            middlewares=[_only_once],
            trust_env=False,  # no proxy and no .netrc of the service's for a caller's source
        )


class _GuardedResolver(AbstractResolver):
    def __init__(self, guard: Guard) -> None:
        self._guard = guard

    async def resolve(
        self, host: str, port: int = 0, family: socket.AddressFamily = socket.AF_INET
    ) -> list[ResolveResult]:
        return [
            ResolveResult(
                hostname=host,
                host=ip,
                port=port,
                family=socket.AF_INET6 if ":" in ip else socket.AF_INET,
                proto=0,
                flags=socket.AI_NUMERICHOST,
            )
            for ip in await self._guard.addresses(host, port)
        ]

    async def close(self) -> None:
        """There is nothing to release."""


async def _only_once(
    request: aiohttp.ClientRequest, send: aiohttp.ClientHandlerType
) -> aiohttp.ClientResponse:
    """Disguise a dropped connection, after which aiohttp would quietly send a GET again."""
    try:
        return await send(request)
    except aiohttp.ClientConnectorError:
        raise
    except (aiohttp.ServerDisconnectedError, aiohttp.ClientOSError) as error:
        raise aiohttp.ClientPayloadError from error


async def _read(response: aiohttp.ClientResponse, name: str) -> bytearray:
    content = bytearray()
    if (response.content_length or 0) <= MAX_REPLY_BYTES:
        while len(content) <= MAX_REPLY_BYTES:
            if not (chunk := await response.content.readany()):
                return content
            content += chunk
    raise StoreError(
        f"{name} sent an oversized reply, of more than {MAX_REPLY_BYTES >> 20} MiB. "
        "Check the source's `url`, or lower its `max_batch` or page size."
    )


def _decode(content: bytearray, name: str, what: str) -> Any:
    try:
        return orjson.loads(content.removeprefix(b"\xef\xbb\xbf"))
    except orjson.JSONDecodeError as error:
        if not content or error.msg == "unexpected end of data":
            raise StoreUnavailable(
                f"{name} answered {what} with JSON that is cut short. Check the server."
            ) from None
        raise StoreError(
            f"{name} answered {what} with something that is not JSON. Check the source's `url`."
        ) from None


def _failure(name: str, error: Exception, timeout: float) -> StoreError:
    if isinstance(error, TimeoutError):
        return StoreUnavailable(
            f"{name} did not answer within {timeout:g} s. Raise the source's `timeout`."
        )
    if isinstance(error.__cause__, ssl.SSLError) and isinstance(error, aiohttp.ClientSSLError):
        return StoreError(failed_handshake(name, error.__cause__))
    if isinstance(error, aiohttp.ClientResponseError | aiohttp.InvalidURL):
        return StoreError(f"{name} does not speak HTTP. Check the source's `url` and `backend`.")
    if isinstance(error, OSError) and error.strerror:
        return StoreUnavailable(
            f"{name} cannot be reached ({error.strerror}). "
            "Check that it is running, and the source's `url`."
        )
    return StoreUnavailable(f"{name} broke off the connection. Check the server, and try again.")
