"""Parquet, a batch at a time, and only the columns that matter."""

from collections.abc import Iterator, Sequence
from typing import IO

import pyarrow as pa

from ...access.adjacency import Adjacency
from ...errors import InvalidGraph
from ..file import GraphFile
from ..table.batches import Meter, damage_explained, table_of_schema
from ..table.meaning import graph_of
from ..table.table import Batch, Table

_BATCH_CELLS = 2**21
_CAUTIOUS_ROWS = 2**9


def recognises(file: GraphFile) -> bool:
    return file.start.startswith(b"PAR1")


def read(file: GraphFile) -> Adjacency:
    return graph_of(table(file))


def table(file: GraphFile) -> Table:
    from pyarrow.parquet import ParquetFile

    with damage_explained("Parquet"):
        parts = [ParquetFile(part) for part in file.parts]
        schema = parts[0].schema_arrow
        if any(part.schema_arrow.names != schema.names for part in parts):
            raise InvalidGraph("The parts have different columns. Choose with member=NAME.")
        # Only the row groups are asked: a damaged column's metadata would abort the process.
        groups = [p.metadata.row_group(at) for p in parts for at in range(p.num_row_groups)]
        size = sum(max(group.total_byte_size, group.num_rows) for group in groups)
        file.limits.check_unpacked(size, file.size)

    def batches(wanted: Sequence[int]) -> Iterator[Batch]:
        meter, names = Meter(file), [schema.names[at] for at in wanted]
        by_name = len(set(schema.names)) == len(schema.names) and "." not in "".join(names)
        with damage_explained("Parquet"):
            for content in file.parts:
                for batch in _batches(content, names if by_name else None):
                    yield meter.weighed([batch[key] for key in (names if by_name else wanted)])

    with damage_explained("Parquet"):
        return table_of_schema(file, schema, batches)


def _batches(content: IO[bytes], names: list[str] | None) -> Iterator[pa.RecordBatch]:
    """A long text that stands in many rows is to stay one text until it has been weighed. Arrow
    cannot do that for text that is stored as differences, which so comes in small batches."""
    from pyarrow.parquet import ParquetFile

    plain, done = ParquetFile(content), 0
    paths = [column.path for column in plain.schema]
    shared = ParquetFile(content, metadata=plain.metadata, read_dictionary=paths)
    rows = max(1, _BATCH_CELLS // len(names or paths))
    try:
        for batch in shared.iter_batches(rows, columns=names, use_threads=False):
            done += len(batch)
            yield batch
    except (pa.ArrowNotImplementedError, OSError):
        for batch in plain.iter_batches(_CAUTIOUS_ROWS, columns=names, use_threads=False):
            yield batch[done:]
            done = max(done - len(batch), 0)
