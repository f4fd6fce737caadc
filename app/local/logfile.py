"""A local job's log on disk, in the format of the service's export."""

import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import chain, takewhile
from pathlib import Path
from typing import IO, Self

import orjson

from ..access.facts import Line, facts_from_lines
from ..access.log import Record
from ..errors import InvalidRequest
from ..jobs.export import as_ndjson, export_header, read_export
from ..jobs.model import Job
from .outfile import OutFile

_START = b'{"format":'


@dataclass(frozen=True)
class EarlierJob:
    """A job whose answers need not be asked again."""

    job: Job
    identity: str | None
    """Of its graph. An export from the service does not say."""
    records: list[Record]
    path: Path | None = None

    @classmethod
    def read(cls, path: Path) -> Self:
        with reading(path) as file:
            header = file.readline()
            # A process that was killed may have left half a line.
            whole = takewhile(lambda text: text.endswith(b"\n"), file)
            job, lines = read_export(chain([header], whole))
            try:
                parts = facts_from_lines(lines)
            except (KeyError, TypeError):
                raise InvalidRequest(f"A line of {path} is not a query. Use another log.") from None
        for facts in parts:
            # A log shows no cursors, so a list that was read only in part has to be begun again.
            ended = {owner for owner, _, _, cursor in facts.page if cursor is None}
            facts.page = [page for page in facts.page if page[0] in ended]
        return cls(job, orjson.loads(header).get("identity"), [Record(job.cost, parts)], path)


@contextmanager
def reading(path: Path) -> Iterator[IO[bytes]]:
    try:
        with path.open("rb") as file:
            yield file
    except OSError as error:
        raise InvalidRequest(f"Cannot read the log {path}: {error.strerror}.") from None


class LogFile(OutFile):
    """Grows by a round trip at a time, so that even a killed process leaves its answers behind."""

    def __init__(self, path: Path) -> None:
        super().__init__(path, "log")
        with self._explained():
            if path.exists() and not (path.is_file() and self._holds_a_log_or_nothing()):
                raise InvalidRequest(
                    f"{path} exists and is not a log, so it is left as it is. Choose another name."
                )

    def begin(self, job: Job, identity: str, lines: Iterable[Line]) -> None:
        with self.replaced() as file:
            file.write(_header(job, identity) + as_ndjson(lines))

    def append(self, lines: Iterable[Line]) -> None:
        with self._explained(), self.path.open("ab") as file:
            file.write(as_ndjson(lines))

    def finish(self, job: Job, identity: str) -> None:
        """Put the ended job's record in place of the running one's."""
        with self.replaced() as new, self.path.open("rb") as old:
            old.readline()
            new.write(_header(job, identity))
            shutil.copyfileobj(old, new)

    def _holds_a_log_or_nothing(self) -> bool:
        with self.path.open("rb") as file:
            start = file.read(32)
        return not start or (start.startswith(_START) and b'"job":' in start)


def _header(job: Job, identity: str) -> bytes:
    return as_ndjson([{**orjson.loads(export_header(job)), "identity": identity}])
