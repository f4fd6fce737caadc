"""A job's log as people take it away: NDJSON, CSV, or an export that can be replayed.

An export is NDJSON. Its first line is `{"format": 1, "job": …}`, and each line after that is a
query, those answered by a reused log included.
"""

import csv
import io
from collections.abc import Iterable, Iterator

import orjson
from pydantic import ValidationError

from .. import __version__
from ..access.facts import Line
from ..access.log import COLUMNS
from ..errors import InvalidRequest
from .cover import defused
from .model import Job

FORMAT = 1
CSV_HEADER = f"{','.join(COLUMNS)}\r\n".encode()


def as_ndjson(lines: Iterable[Line]) -> bytes:
    return b"".join(orjson.dumps(line, option=orjson.OPT_APPEND_NEWLINE) for line in lines)


def as_csv(lines: Iterable[Line]) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows([_cell(line.get(name)) for name in COLUMNS] for line in lines)
    return text.getvalue().encode()


def _cell(value: object) -> object:
    if isinstance(value, bool):
        return "true" if value else "false"
    return defused(value) if isinstance(value, str) else value


def export_header(job: Job) -> bytes:
    return as_ndjson([{"format": FORMAT, "job": job.model_dump(mode="json")}])


def read_export(file: Iterable[bytes]) -> tuple[Job, Iterator[Line]]:
    lines = _parse(file)
    header = next(lines, {})
    if "job" not in header:
        raise InvalidRequest(
            "The file does not start with a job's record. Export the job together with its log, "
            "from GET /jobs/{id}/export."
        )
    if header.get("format") != FORMAT:
        raise InvalidRequest(
            f"The export is in format {header.get('format')!r}, and this release reads format "
            f"{FORMAT}. Upgrade coverprobe."
        )
    try:
        return Job.model_validate(header["job"]), lines
    except ValidationError:
        release = header["job"].get("release") if isinstance(header["job"], dict) else None
        if release not in (None, __version__):
            raise InvalidRequest(
                f"The job comes from another release of coverprobe, {release!r}, and this one "
                "cannot read its record. Use that release."
            ) from None
        raise InvalidRequest("The job's record on line 1 is damaged. Export it again.") from None


def _parse(file: Iterable[bytes]) -> Iterator[Line]:
    for number, text in enumerate(file, 1):
        if text.strip():
            try:
                yield {**orjson.loads(text)}
            except (orjson.JSONDecodeError, TypeError):
                raise InvalidRequest(
                    f"Line {number} is not a JSON object. Export the job again, as NDJSON."
                ) from None
