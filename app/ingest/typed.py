"""A table as it is, with its header and a type for each column, for those who want its rows."""

import os
from pathlib import Path

import pyarrow as pa
import pyarrow.csv
import pyarrow.feather
import pyarrow.json
import pyarrow.parquet

from ..errors import InvalidGraph
from .options import Limits, Reading, ReadOptions
from .unpack import unpacked


def read_table(
    source: object, options: ReadOptions | None = None, limits: Limits | None = None
) -> tuple[pa.Table, Reading]:
    """The table in a file or a data frame, and how it was read. A missing value is a null."""
    if not isinstance(source, str | os.PathLike):
        return pa.table(source), Reading(format=type(source).__name__)
    reading = Reading()
    with unpacked(Path(source), options or ReadOptions(), limits or Limits(), reading) as content:
        start = content.read(4)
        content.seek(0)
        reading.format, read = {
            b"PAR1": ("parquet", pyarrow.parquet.read_table),
            b"ARRO": ("feather", pyarrow.feather.read_table),
        }.get(start, ("jsonl", pyarrow.json.read_json) if start[:1] == b"{" else ("csv", _csv))
        try:
            return read(content), reading
        except pa.ArrowException as error:
            raise InvalidGraph(f"The table is damaged ({error}). Export it again.") from error


def _csv(content: object) -> pa.Table:
    nulls = pyarrow.csv.ConvertOptions(strings_can_be_null=True)
    return pyarrow.csv.read_csv(content, convert_options=nulls)
