"""The uploaded graphs, by name.

Every load writes a new version beside the old one and swaps the name over in one step. A version
is never changed, and is erased once no name and no job wants it (see `ledger.py`).
"""

import asyncio
import logging
import re
import secrets
from collections.abc import AsyncIterator, Generator
from contextlib import AsyncExitStack, asynccontextmanager, closing, suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, NoReturn

from ..access.adjacency import Adjacency
from ..access.backend import GraphBackend
from ..access.stores import Rule
from ..errors import InvalidRequest, NotFound, StoreError, StoreUnavailable, TooLarge
from ..ingest.options import Limits, Reading, ReadOptions
from ..runtime.room import check_disk, disk_room
from .child import in_child
from .format_1 import ListsBackend
from .format_2 import PiecesBackend
from .layout import HASHES, PIECE, noted_keys
from .ledger import Ledger
from .pipeline import Pipeline
from .record import StoredGraph
from .upload import Upload, load_alone

if TYPE_CHECKING:
    from .packing import Writes

__all__ = ["NAME_PATTERN", "Catalog", "StoredGraph", "check_name"]

NAME_PATTERN = r"^[A-Za-z0-9][A-Za-z0-9._-]{0,127}$"

_IN_THREAD = {"upload_bytes": 2**19, "unpacked_bytes": 2**19, "isolated_vertices": 10**5}
"""Within these limits, a file is read in less time than a process takes to start."""
_LARGE_LOADS_AT_ONCE = 2
_BYTES_A_PIECE = 20  # its number, its list's length and Redis's framing
_BYTES_A_HASH = 150  # its key, noted, written and erased
_WEEK = 7 * 24 * 3600

_log = logging.getLogger(__name__)


class Catalog:
    """`lease` is how many seconds a load may be silent before its keys count as left over."""

    def __init__(self, url: str, limits: Limits | None = None, lease: float = 10) -> None:
        self._url, self._limits, self._lease = url, limits or Limits(), lease
        self._ledger = Ledger(url)
        self._large_loads = asyncio.Semaphore(_LARGE_LOADS_AT_ONCE)

    async def load(
        self,
        name: str,
        path: Path,
        options: ReadOptions | None = None,
        rule: Rule | None = None,
        id_column: str | None = None,
    ) -> StoredGraph:
        """Read a file and store it under `name`, without holding up the event loop.

        With a rule the file is a table, and the graph is that of its rows' conflicts.
        """
        check_name(name)
        file = Upload(path, options, rule, id_column)
        if rule is None:  # under a rule, even a small table can have millions of conflicts
            # A file over the limits for a thread is not refused yet, but gets a process of its own.
            modest = {k: min(getattr(self._limits, k), most) for k, most in _IN_THREAD.items()}
            with suppress(TooLarge):
                limits = self._limits.model_copy(update=modest)
                return await self.put(name, *await asyncio.to_thread(file.read, limits))
        await self.ping()
        async with self._large_loads:
            return await in_child(
                partial(load_alone, self._url, self._lease, name, file, self._limits)
            )

    async def put(
        self, name: str, graph: Adjacency, reading: Reading | None = None, rule: Rule | None = None
    ) -> StoredGraph:
        """Store a graph under `name`. Until this returns, the name means the earlier graph."""
        check_name(name)
        check_disk(self._url, _bytes_on_disk(graph))
        stored = StoredGraph.new(name, graph, reading, rule)
        try:
            await self._write(stored, graph)
        except StoreUnavailable:
            raise  # writes may still be on their way, so the lease has to run out first
        except StoreError:
            await self._ledger.abandon(stored.version)
            await self._try_sweep()
            raise
        await self._try_sweep()
        return stored

    async def get(self, name: str) -> StoredGraph:
        return await self._ledger.find(name) or _no_graph(name)

    async def graphs(self) -> list[StoredGraph]:
        return sorted(await self._ledger.graphs(), key=lambda graph: graph.name)

    async def delete(self, name: str) -> None:
        if not await self._ledger.forget(name):
            _no_graph(name)
        await self._try_sweep()

    async def pin(self, name: str, holder: str, seconds: float = _WEEK) -> StoredGraph:
        """Get a graph, and keep that version from being erased until `unpin` or for `seconds`."""
        return await self._ledger.find(name, holder, seconds) or _no_graph(name)

    async def unpin(self, version: str, holder: str) -> None:
        await self._ledger.release(version, holder)

    async def open(self, version: str) -> GraphBackend:
        """A backend for a pinned version. The caller closes it."""
        record = await self._ledger.record(version)
        if record is None:
            raise NotFound(
                "The version of the graph that this job started on has been replaced or deleted "
                "since. Start the job again."
            )
        note = await self._ledger.first_note(version)
        graph, stored_format = record
        backend = ListsBackend if stored_format == 1 else PiecesBackend
        return backend(self._url, graph, noted_keys(version, note)[:64] if note else [])

    @asynccontextmanager
    async def reading(self, name: str) -> AsyncIterator[GraphBackend]:
        """A backend for the graph as it is now, for work that does not outlast this process."""
        holder = secrets.token_hex(8)
        version = (await self.pin(name, holder, seconds=3600)).version
        try:
            async with await self.open(version) as backend:
                yield backend
        finally:
            with suppress(StoreUnavailable):
                await self.unpin(version, holder)

    async def sweep(self) -> None:
        """Erase replaced and deleted versions that no job holds, and what dead loads left."""
        async with Pipeline(self._url) as pipeline:
            for version in await self._ledger.condemn():
                done = b""
                # Erasing is written to disk too, and would use up what a full one has in reserve.
                while disk_room(self._url) and (
                    note := await self._ledger.next_note(version, done)
                ):
                    await pipeline.erase(noted_keys(version, note))
                    done = note

    async def keep_swept(self, every: float = 2) -> None:
        """Sweep until cancelled."""
        task = asyncio.current_task()
        # On Python 3.11, redis-py loses a cancellation that arrives just as a write completes.
        while task and not task.cancelling():
            await asyncio.sleep(every)
            await self._try_sweep()

    async def ping(self) -> None:
        await self._ledger.ping()

    async def warn_of_eviction(self) -> None:
        await self._ledger.warn_of_eviction()

    async def close(self) -> None:
        await self._ledger.close()

    async def _write(self, stored: StoredGraph, graph: Adjacency) -> None:
        from .packing import Pieces  # slow to load, and those who only read a graph do without

        version = stored.version
        pieces = await asyncio.to_thread(Pieces, version, graph)
        await self._ledger.begin(version, self._lease)
        # Two senders share the lists, so that one packs a batch while the server takes the other's.
        batches = pieces.batches()
        outcomes = await asyncio.gather(
            self._send(version, batches), self._send(version, batches), return_exceptions=True
        )
        for failure in filter(None, outcomes):
            raise failure
        if not await self._ledger.publish(stored):
            raise self._lease_lost()

    async def _send(self, version: str, batches: "Generator[Writes, None, None]") -> None:
        async with AsyncExitStack() as stack:
            pipeline = await stack.enter_async_context(Pipeline(self._url))
            for batch in stack.enter_context(closing(batches)):
                note = batch.note()
                if not await self._ledger.note(version, self._lease, note):
                    raise self._lease_lost()
                await pipeline.send(batch.commands)
                if not await self._ledger.is_loading(version):
                    # We stalled and were swept, perhaps before this batch arrived.
                    await pipeline.erase(noted_keys(version, note))

    def _lease_lost(self) -> StoreUnavailable:
        return StoreUnavailable(
            f"The load stalled for over {self._lease:g} s and was given up. Upload the graph again."
        )

    async def _try_sweep(self) -> None:
        try:
            await self.sweep()
        except StoreError as error:
            _log.warning("Unused graph data stays until the next sweep: %s", error)


def _bytes_on_disk(graph: Adjacency) -> int:
    """About what the commands that store the graph, and those that erase it one day, take up."""
    some = graph.labels[:: graph.vertices // 1000 + 1]
    named = not isinstance(graph.labels, range)
    an_id = sum(len(str(v).encode()) + 1 + 2 * named for v in some) / (len(some) or 1)
    entries = len(graph.targets) + graph.vertices * named
    pieces = min(graph.vertices, entries) + entries // PIECE
    keys = min(pieces, HASHES)
    return round(entries * an_id + pieces * (_BYTES_A_PIECE + an_id) + keys * _BYTES_A_HASH)


def check_name(name: str) -> None:
    if not re.fullmatch(NAME_PATTERN, name):
        raise InvalidRequest(
            "A graph's name has 1 to 128 letters, digits, dots, dashes and underscores, and "
            "starts with a letter or digit. Choose another."
        )


def _no_graph(name: str) -> NoReturn:
    raise NotFound(
        f"There is no graph named {name[:128]!r}. Upload it with PUT /graphs/{{name}} or "
        "`coverprobe load --server`, or see GET /graphs for those there are."
    )
