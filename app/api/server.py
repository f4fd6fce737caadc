"""The whole service from one process: the store, the workers and the API, started in that order."""

import errno
import os
import signal
import socket
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from ipaddress import ip_address

import uvicorn

from ..errors import InvalidRequest
from ..errors.problem import InternalError
from ..runtime.embedded import embedded_store
from ..runtime.logs import configure_logs, log
from ..runtime.processes import Supervised
from ..runtime.settings import Settings
from ..service.bootstrap import Parts, store_urls, wire
from .application import create_app


@dataclass(frozen=True)
class RunningService:
    url: str
    _stopped: threading.Event

    def wait(self) -> None:
        """Serve until Ctrl-C or SIGTERM."""
        self._stopped.wait()
        raise InternalError("The API stopped by itself. The log above says why.")


@contextmanager
def running_service(
    settings: Settings, host: str = "127.0.0.1", port: int = 8000, workers: int = 2
) -> Iterator[RunningService]:
    """Serve for the length of the block, which Ctrl-C and SIGTERM end quietly. Main thread only."""
    configure_logs(settings.log_level)
    with suppress(KeyboardInterrupt), ExitStack() as stack:
        previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
        stack.callback(signal.signal, signal.SIGTERM, previous)
        parts = wire(settings)
        listener = stack.enter_context(_listen(host, port, settings))
        if not settings.redis_url:
            stack.enter_context(embedded_store(settings.data_dir))
        command = [sys.executable, "-P", "-m", "coverprobe", "worker"]
        stack.enter_context(Supervised("worker", command, _environment(settings), copies=workers))
        yield stack.enter_context(_serving(parts, listener))


def _listen(host: str, port: int, settings: Settings) -> socket.socket:
    try:
        found = socket.getaddrinfo(host or "0.0.0.0", port, type=socket.SOCK_STREAM)
        family, *_, address = min(found)  # IPv4 if the name has both
        keyless = not (settings.api_keys or settings.allow_unauthenticated)
        if keyless and not ip_address(address[0]).is_loopback:
            raise InvalidRequest(
                f"On {host!r} anyone on the network could use the service. Set "
                "COVERPROBE_API_KEYS, or COVERPROBE_ALLOW_UNAUTHENTICATED=true if something else "
                "guards it."
            )
        listener = socket.create_server(address, family=family, backlog=2048)
    except (OSError, UnicodeError) as error:
        in_use = isinstance(error, OSError) and error.errno == errno.EADDRINUSE
        cause = "it is in use. Choose another --port" if in_use else f"{error}. Check --host"
        raise InvalidRequest(f"Cannot listen on {host}:{port}: {cause}.") from error
    # asyncio sets this only on sockets that it made. Without it, each reply waits 40 ms for an ACK.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def _environment(settings: Settings) -> dict[str, str]:
    """A worker gets our settings and our store."""
    store = {"COVERPROBE_REDIS_URL": store_urls(settings)[0]}
    return {**os.environ, **settings.as_environment(), **store}


@contextmanager
def _serving(parts: Parts, listener: socket.socket) -> Iterator[RunningService]:
    config = uvicorn.Config(
        create_app(parts),
        log_config=None,
        access_log=False,
        timeout_graceful_shutdown=3,
        ws="none",
        proxy_headers=False,  # `Proxied` reads them, the host and the prefix too
    )
    server = uvicorn.Server(config)
    host, port = listener.getsockname()[:2]
    url = f"http://{f'[{host}]' if ':' in host else host}:{port}"
    stopped = threading.Event()

    def serve() -> None:
        try:
            server.run([listener])
        finally:
            stopped.set()

    threading.Thread(target=serve, name="api", daemon=True).start()
    try:
        log.info("serving", url=url)
        yield RunningService(url, stopped)
    finally:
        parts.watcher.closed = server.should_exit = True
        stopped.wait()
