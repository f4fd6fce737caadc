"""The embedded store: a Valkey or Redis server on a private socket, in the data folder."""

import fcntl
import hashlib
import os
import socket
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from urllib.parse import quote, unquote, urlsplit

from ..errors import InvalidRequest
from .disk import guarding, keep_reserve
from .processes import Supervised
from .programs import choose_program

_LONGEST_SOCKET_PATH = 100  # the kernel's limit is 104 on macOS and 108 on Linux


def embedded_url(data_dir: Path) -> str:
    """Where the store of this data folder listens, if it runs."""
    return f"unix://{quote(str(_socket_path(data_dir)))}"


def folder_of(url: str) -> Path | None:
    """The data folder of the store at this URL, if it is an embedded one."""
    parts = urlsplit(url)
    if parts.scheme != "unix":
        return None
    path = Path(unquote(parts.path))
    return next((at for at in (_signpost(path), path.parent) if (at / "store.lock").exists()), None)


def is_running(data_dir: Path) -> bool:
    """Whether the store answers. It does not while it reads its files back."""
    with socket.socket(socket.AF_UNIX) as connection:
        try:
            connection.connect(str(_socket_path(data_dir)))
            connection.sendall(b"PING\r\n")
            return connection.recv(16).startswith(b"+PONG")
        except OSError:
            return False


@contextmanager
def embedded_store(data_dir: Path) -> Iterator[None]:
    """Run the store for the length of the block. Only one process may, for each data folder."""
    data_dir = data_dir.resolve()
    with ExitStack() as stack:
        try:
            data_dir.mkdir(mode=0o700, parents=True, exist_ok=True)
            ours = stack.enter_context((data_dir / "service.lock").open("w"))
            servers = stack.enter_context((data_dir / "store.lock").open("w"))
            fcntl.flock(ours, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InvalidRequest(
                f"Another coverprobe is using the data folder {data_dir}. Stop it, or give this "
                "one a folder of its own with COVERPROBE_DATA_DIR."
            ) from None
        except OSError as error:
            raise InvalidRequest(
                f"Cannot write to the data folder {data_dir}: {error.strerror}. "
                "Choose another with COVERPROBE_DATA_DIR."
            ) from error
        # The server inherits this lock, so we wait here for one whose parent was just killed.
        fcntl.flock(servers, fcntl.LOCK_EX)
        if (signpost := _signpost(_socket_path(data_dir))).parent != data_dir:
            with suppress(FileExistsError):
                signpost.symlink_to(data_dir)
            stack.callback(signpost.unlink, missing_ok=True)
        has_room = keep_reserve(data_dir)
        command = [choose_program(data_dir), *_arguments(data_dir)]
        server = stack.enter_context(Supervised("store", command, pass_fds=[servers.fileno()]))
        while not is_running(data_dir):
            if server.restarts:
                why = f"{data_dir / 'store.log'} says why" if has_room else "Its disk is full"
                raise InvalidRequest(f"The embedded store did not start. {why}.")
            time.sleep(0.02)
        stack.enter_context(guarding(data_dir, embedded_url(data_dir)))
        yield


def _arguments(data_dir: Path) -> list[str]:
    options = {
        "dir": str(data_dir),
        "logfile": "store.log",
        "loglevel": "warning",
        "port": "0",
        "unixsocket": str(_socket_path(data_dir)),
        "unixsocketperm": "600",
        "save": "",
        "appendonly": "yes",
        "appendfsync": "always",  # a round of paid queries is on disk before the next is asked
        "shutdown-on-sigterm": "force",
    }
    return [word for name, value in options.items() for word in (f"--{name}", value)]


def _signpost(socket_path: Path) -> Path:
    """Beside a socket that could not be put in the data folder, a link to that folder."""
    return socket_path.parent / f"{socket_path.stem}.folder"


def _socket_path(data_dir: Path) -> Path:
    path = data_dir.resolve() / "store.sock"
    if len(bytes(path)) <= _LONGEST_SOCKET_PATH:
        return path
    folder = Path(f"/tmp/coverprobe-{os.getuid()}")
    folder.mkdir(mode=0o700, exist_ok=True)
    status = folder.lstat()
    if status.st_uid != os.getuid() or status.st_mode & 0o077:
        raise InvalidRequest(
            f"The data folder's path is too long for a socket, and {folder} is not private. "
            "Choose a shorter path with COVERPROBE_DATA_DIR."
        )
    return folder / f"{hashlib.sha256(bytes(path)).hexdigest()[:16]}.sock"
