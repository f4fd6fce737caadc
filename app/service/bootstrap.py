"""The one place that wires the parts together, for the API and for a worker."""

import asyncio
import gc
import signal
from collections.abc import AsyncIterator
from contextlib import AsyncExitStack, asynccontextmanager, suppress
from dataclasses import dataclass

from ..access.stores import Guard, load_sources
from ..catalog.catalog import Catalog
from ..errors import InvalidRequest, StoreError
from ..errors.problem import ServiceUnavailable
from ..runtime.embedded import embedded_url, is_running
from ..runtime.logs import configure_logs
from ..runtime.settings import Settings
from .desk import Desk
from .graphs import Graphs
from .queue import JobQueue
from .store import JobStore
from .watch import Watcher

_LONGEST_STOP = 15  # seconds, after which a worker ends by force: its store may have frozen


@dataclass(frozen=True)
class Parts:
    settings: Settings
    store: JobStore
    queue: JobQueue
    graphs: Graphs
    desk: Desk
    watcher: Watcher

    @asynccontextmanager
    async def in_use(self) -> AsyncIterator[None]:
        """Erase what replaced graphs leave behind, and close all connections afterwards."""
        async with AsyncExitStack() as stack:
            stack.push_async_callback(self.store.close)
            stack.push_async_callback(self.graphs.uploaded.close)
            await stack.enter_async_context(self.queue)
            for chore in self.graphs.uploaded.keep_swept(), self._warn_of_eviction():
                stack.callback(asyncio.create_task(chore).cancel)
            yield

    async def _warn_of_eviction(self) -> None:
        """Of each store, as soon as it answers."""
        job_url, graph_url = store_urls(self.settings)
        for store in (self.store, self.graphs.uploaded)[: 1 + (graph_url != job_url)]:
            while True:
                with suppress(ServiceUnavailable, StoreError):
                    await store.warn_of_eviction()
                    break
                await asyncio.sleep(1)


def wire(settings: Settings) -> Parts:
    """Check the configuration and build the parts. They connect when first used."""
    job_url, graph_url = store_urls(settings)
    store, queue = JobStore(job_url), JobQueue(job_url, settings.lease_seconds)
    graphs = Graphs(
        Catalog(graph_url, limits=settings.file_limits),
        load_sources(settings.config) if settings.config else {},
        Guard(settings.allowed_hosts, own_stores={job_url, graph_url}),
    )
    desk = Desk(store, queue, graphs, settings)
    return Parts(settings, store, queue, graphs, desk, Watcher(store))


def store_urls(settings: Settings) -> tuple[str, str]:
    """Where jobs are kept, and where uploaded graphs are."""
    jobs, graphs = settings.redis_url, settings.graph_redis_url
    job_url = jobs.get_secret_value() if jobs else embedded_url(settings.data_dir)
    return job_url, graphs.get_secret_value() if graphs else job_url


def run_worker(settings: Settings) -> None:
    """Work on jobs until SIGTERM or Ctrl-C."""
    from .worker import Worker  # brings in the engine, which the API does without

    if not settings.redis_url and not is_running(settings.data_dir):
        raise InvalidRequest(
            f"There is no service on the data folder {settings.data_dir}. Start `coverprobe serve` "
            "first, or set COVERPROBE_REDIS_URL to the service's Redis."
        )
    configure_logs(settings.log_level)
    parts = wire(settings)
    worker = Worker(parts.store, parts.queue, parts.graphs, settings)
    # The engine makes millions of small objects that live as long as the job. Searching them for
    # cycles at the default pace would take longer than the job itself.
    gc.freeze()
    gc.set_threshold(200_000, 20, 20)

    def stop() -> None:
        worker.stop()
        signal.alarm(_LONGEST_STOP)

    async def work() -> None:
        for stop_signal in (signal.SIGINT, signal.SIGTERM):
            asyncio.get_running_loop().add_signal_handler(stop_signal, stop)
        async with parts.in_use():
            await worker.run()

    asyncio.run(work())
