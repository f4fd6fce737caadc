"""A file that a job writes: checked before anything is spent, and replaced only when whole."""

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from ..errors import InvalidRequest


class OutFile:
    def __init__(self, path: Path, holds: str) -> None:
        """Check that it can go there. Nothing is written yet."""
        self.path, self._holds = path, holds
        with self._explained():
            if path.is_dir():
                raise InvalidRequest(f"{path} is a folder. Name a file for the {holds}.")
            if not self._is_pipe():
                tempfile.TemporaryFile(dir=path.resolve().parent).close()

    @contextmanager
    def replaced(self) -> Iterator[IO[bytes]]:
        """A file that takes this one's place once it is whole. A pipe is simply written to."""
        if self._is_pipe():
            with self._explained(), self.path.open("wb") as pipe:
                yield pipe
            return
        target = self.path.resolve()
        draft = target.with_name(f".coverprobe-{os.getpid()}-{id(self)}")
        with self._explained():
            try:
                with draft.open("wb") as file:
                    if target.exists():
                        shutil.copymode(target, draft)
                    yield file
                draft.replace(target)
            finally:
                draft.unlink(missing_ok=True)

    def _is_pipe(self) -> bool:
        return self.path.exists() and not self.path.is_file()

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise InvalidRequest(
                f"Cannot write the {self._holds} {self.path}: {error.strerror}. "
                "Choose another place."
            ) from None
