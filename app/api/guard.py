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
                self._check(scope["path"], Headers(scope=scope))
            except CoverprobeError as error:
                app = problem_response(Problem.of(error))
        await app(scope, receive, send)

    def _check(self, path: str, headers: Headers) -> None:
        if not self._keys:
            self._check_host(headers.get("host", ""))
            _check_origin(headers.get("origin"), headers.get("host", ""))
        elif not is_public(path):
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


def _check_origin(origin: str | None, host: str) -> None:
    if origin is not None and origin.lower().partition("://")[2] != host.lower():
        raise Forbidden(
            f"This service has no keys, so it takes no requests from pages on {origin!r}. "
            "Use its own page, or set COVERPROBE_API_KEYS."
        )


def _digest(key: bytes) -> bytes:
    return hashlib.sha256(key).digest()
