"""A job's log as people take it away: NDJSON, CSV, or an export that can be replayed.

An export is NDJSON. Its first line is `{"format": 1, "job": …}`, and each line after that is a
query, those answered by a reused log included.
"""

import csv
import io
from collections.abc import Iterable, Iterator

import orjson
from pydantic import ValidationError

from ..access.facts import Line
from ..access.log import COLUMNS
from ..errors import InvalidRequest
from ..estimation.result import Result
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
    # A spreadsheet would run these as formulas. An id's own leading quote gets one too, so that
    # dropping one quote always gives the id back.
    if isinstance(value, str) and (value[:1] in "\t\r\n'" or value.lstrip()[:1] in "=+-@＝＋－＠"):
        return f"'{value}"
    return value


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


async def recompute(job: Job, lines: Iterable[Line]) -> Result:
    """The job's result, worked out again from its log alone."""
    from ..estimation.run import replay  # the API exports logs, but never loads the engine

    if job.result is None or job.graph_info is None:
        raise InvalidRequest(f"The job is {job.status}, so it has no result to work out again.")
    return job.explain(await replay(job.options, job.graph_info, lines, job.cost), job.cost)
