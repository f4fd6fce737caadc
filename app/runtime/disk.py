"""Keeps the embedded store from running into a full disk, which would end its process.

The store only ever appends to its file, so even a deletion needs room. Some is therefore set
aside in a file of its own. When the disk is nearly full that file is given up, and the store
refuses to grow, as it would at a memory limit. Reading and deleting go on.
"""

import os
import shutil
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from redis import Redis, RedisError

from .logs import log

_RESERVE = "reserve"
_MOST_RESERVED = 16 << 20  # more than the store writes between two looks
_LOOK_EVERY = 0.1  # seconds


def room(folder: Path) -> int:
    """How many bytes the store in this folder may still write."""
    if not (folder / _RESERVE).exists():
        return 0
    return max(0, shutil.disk_usage(folder).free - _reserve_size(folder))


def keep_reserve(folder: Path) -> bool:
    """Set the reserve aside or give it up, as the disk allows. Whether it is held."""
    reserve, size = folder / _RESERVE, _reserve_size(folder)
    try:
        # Room for the reserve, the margin, and as much again so that the state does not flicker.
        if not reserve.exists() and shutil.disk_usage(folder).free > 3 * size:
            _allocate(reserve, size)
        if room(folder):
            return True
    except OSError:
        pass  # a quota, which the free space does not show
    reserve.unlink(missing_ok=True)
    return False


@contextmanager
def guarding(folder: Path, url: str) -> Iterator[None]:
    """Watch the disk under the store at `url` for the length of the block."""
    stopping = threading.Event()

    def watch() -> None:
        with Redis.from_url(url, socket_timeout=5) as store:
            guard = _Guard(folder, store)
            while not stopping.wait(_LOOK_EVERY):
                with suppress(RedisError, OSError):  # the store is starting again
                    guard.look()

    watcher = threading.Thread(target=watch, name="disk", daemon=True)
    watcher.start()
    try:
        yield
    finally:
        stopping.set()
        watcher.join()


class _Guard:
    def __init__(self, folder: Path, store: Redis) -> None:
        self._folder, self._store = folder, store
        self._full = False
        self._compacted_at = 0

    def look(self) -> None:
        if not keep_reserve(self._folder):
            if not self._full:
                log.warning("disk full", folder=str(self._folder))
            self._full = True
            self._store.config_set("maxmemory", "1")  # each time, as a restart forgets it
            self._compact()
        elif self._full:
            self._store.config_set("maxmemory", "0")
            self._full, self._compacted_at = False, 0
            log.info("disk has room", folder=str(self._folder))

    def _compact(self) -> None:
        """Rewrite the store's file without what was deleted, if a second copy fits beside it."""
        state = self._store.info()
        size = state["used_memory_dataset"]  # a snapshot is smaller than that
        worth_it = not self._compacted_at or size < 0.9 * self._compacted_at
        fits = size < shutil.disk_usage(self._folder).free
        if worth_it and fits and not state["aof_rewrite_in_progress"]:
            self._store.bgrewriteaof()
            self._compacted_at = size


def _reserve_size(folder: Path) -> int:
    return min(_MOST_RESERVED, shutil.disk_usage(folder).total // 16)


def _allocate(path: Path, size: int) -> None:
    with path.open("wb") as file:
        if hasattr(os, "posix_fallocate"):
            os.posix_fallocate(file.fileno(), 0, size)
        else:
            file.write(os.urandom(size))  # zeros would be compressed away
