"""Behind a reverse proxy: the address that the caller used, and links that lead back there."""

import re
from contextlib import suppress
from ipaddress import ip_address
from typing import Annotated

from fastapi import Depends, Request
from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import RedirectResponse
from starlette.types import ASGIApp, Receive, Scope, Send

from ..jobs.model import Job
from ..runtime.settings import ROOT_PATH, Settings

DIRECT_HOST = "coverprobe.direct_host"
"""In the scope: the `Host` that the request came with, before any forwarded one took its place."""

_HOST = re.compile(r"([A-Za-z0-9._-]+|\[[0-9A-Fa-f:.]+\])(:[0-9]{1,5})?")
_PAIR = re.compile(r'(\w+)="?([^";]*)')
# A request under one of these prefixes cannot be told from one without, so it counts as stripped.
_ROUTES = {"/cover", "/docs", "/estimate", "/graphs", "/jobs", "/metrics", "/page", "/static"}
_DEFAULT_PORTS = {"http": ":80", "https": ":443"}


class Proxied:
    """Puts the caller's scheme, host and path prefix into the scope.

    The proxy may strip the prefix or pass it on.
    """

    def __init__(self, app: ASGIApp, settings: Settings) -> None:
        self._app, self._settings = app, settings

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        app = self._app
        if scope["type"] == "http":
            headers = MutableHeaders(scope=scope)
            scope[DIRECT_HOST] = headers.get("host", "")
            said = _forwarded(headers) if self._trusts(scope) else {}
            if said.get("proto") in _DEFAULT_PORTS:
                scope["scheme"] = said["proto"]
            if said and (host := _host(said, scope[DIRECT_HOST], scope["scheme"])):
                headers["host"] = host
            if root := self._settings.root_path or _prefix(said):
                scope["root_path"] = root
                passed_on = f"{scope['path']}/".startswith(f"{root}/")
                if not passed_on or root in _ROUTES:
                    scope["path"] = root + scope["path"]
                if scope["path"] == root:  # the page's links are relative to a folder
                    app = RedirectResponse(f"{root}/")
        await app(scope, receive, send)

    def _trusts(self, scope: Scope) -> bool:
        with suppress(TypeError, ValueError):
            peer = ip_address(scope["client"][0])
            return any(peer in network for network in self._settings.trusted_proxies)
        return False


def _forwarded(headers: Headers) -> dict[str, str]:
    """What the proxy nearest to the caller said, in RFC 7239's header or in the older ones."""

    def first(name: str) -> str:
        return headers.get(name, "").partition(",")[0].strip()

    older = {name: first(f"x-forwarded-{name}") for name in ("proto", "host", "port", "prefix")}
    standard = {name.lower(): value for name, value in _PAIR.findall(first("forwarded"))}
    return standard | {name: value for name, value in older.items() if value}


def _host(said: dict[str, str], direct: str, scheme: str) -> str | None:
    if not (found := _HOST.fullmatch(said.get("host", direct))):
        return None
    port = found[2] or f":{said.get('port', '')}"
    if not re.fullmatch(":[0-9]{1,5}", port) or port == _DEFAULT_PORTS[scheme]:
        port = ""
    return found[1] + port


def _prefix(said: dict[str, str]) -> str:
    prefix = said.get("prefix", "").rstrip("/")
    return prefix if ROOT_PATH.fullmatch(prefix) else ""


async def _root(request: Request) -> str:
    root: str = request.scope.get("root_path", "")
    return root


Root = Annotated[str, Depends(_root)]
"""The path prefix, which goes before every path in a reply. Empty if there is none."""


def linked(job: Job, root: str) -> Job:
    """The job as a caller is shown it. Its paths are stored bare, so the prefix may change."""
    if root:
        job = job.model_copy(deep=True)
        if job.query_log.url:
            job.query_log.url = root + job.query_log.url
        if job.error and job.error.job:
            job.error.job = root + job.error.job
    return job
