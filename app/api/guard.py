"""Who may speak to the service. Checked before a byte of the body is read."""

import hashlib
import hmac
from contextlib import suppress
from ipaddress import ip_address
from urllib.parse import urlsplit

from starlette.datastructures import Headers
from starlette.types import ASGIApp, Receive, Scope, Send

from ..errors import CoverprobeError, Forbidden
from ..errors.problem import Problem, Unauthorized
from ..runtime.settings import Settings
from .problems import problem_response
from .proxy import DIRECT_HOST

_PUBLIC = {"/", "/health", "/ready", "/docs", "/openapi.json", "/favicon.ico"}


def is_public(path: str) -> bool:
    """Whether a path needs no key. None of these says anything about a graph or a job."""
    return path in _PUBLIC or path.startswith("/static/")


class Guard:
    """With keys, asks for one. Without, makes sure that no foreign web page is the caller."""

    def __init__(self, app: ASGIApp, settings: Settings) -> None:
        self._app = app
        self._keys = [_digest(key.get_secret_value().encode()) for key in settings.api_keys]
        self._names = {"localhost", *(name.lower() for name in settings.server_names)}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        app = self._app
        if scope["type"] == "http":
            try:
                self._check(scope, Headers(scope=scope))
            except CoverprobeError as error:
                app = problem_response(Problem.of(error))
        await app(scope, receive, send)

    def _check(self, scope: Scope, headers: Headers) -> None:
        if not self._keys:
            # A page on this machine can forge a forwarded host, so the direct one must pass too.
            self._check_host(scope[DIRECT_HOST])
            origin = headers.get("origin")
            if origin is not None and not _is_at(origin, scope[DIRECT_HOST]):
                _check_origin(origin, headers.get("host", ""))
                self._check_host(headers["host"])
        elif not is_public(scope["path"].removeprefix(scope.get("root_path", ""))):
            self._check_key(headers.get("authorization", ""))

    def _check_key(self, authorization: str) -> None:
        scheme, _, token = authorization.partition(" ")
        given = _digest(token.strip().encode("latin-1"))
        # Digests are all of one length, and every key is tried, so the time tells nothing.
        matches = sum(hmac.compare_digest(given, key) for key in self._keys)
        if scheme.lower() != "bearer" or not matches:
            raise Unauthorized(
                "The request has no valid key. Send one of the service's keys as "
                "`Authorization: Bearer KEY`."
            )

    def _check_host(self, host: str) -> None:
        """A page can point its own domain at this machine, but it cannot pose as an address."""
        with suppress(ValueError):
            name = urlsplit(f"//{host}").hostname or ""
            if name in self._names or ip_address(name):
                return
        raise Forbidden(
            f"This service has no keys, so it does not answer to the name {host!r}. Use localhost "
            "or its address, list the name in COVERPROBE_SERVER_NAMES, or set COVERPROBE_API_KEYS."
        )


def _is_at(origin: str, host: str) -> bool:
    return origin.lower().partition("://")[2] == host.lower()


def _check_origin(origin: str, host: str) -> None:
    if not _is_at(origin, host):
        raise Forbidden(
            f"This service has no keys, so it takes no requests from pages on {origin!r}. "
            "Use its own page, or set COVERPROBE_API_KEYS. A proxy in front must send "
            "X-Forwarded-Host with the port, and be among COVERPROBE_TRUSTED_PROXIES."
        )


def _digest(key: bytes) -> bytes:
    return hashlib.sha256(key).digest()
