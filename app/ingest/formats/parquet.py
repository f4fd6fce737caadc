"""Parquet, a batch at a time, and only the columns that matter."""

from collections.abc import Iterator, Sequence
from typing import IO

from ...access.adjacency import Adjacency
from ...errors import InvalidGraph
from ..file import GraphFile
from ..table.batches import Meter, damage_explained, table_of_schema
from ..table.meaning import graph_of
from ..table.table import Batch, Table

_BATCH_ROWS = 2**18
_BATCH_CELLS = 2**21


def recognises(file: GraphFile) -> bool:
    return file.start.startswith(b"PAR1")


def read(file: GraphFile) -> Adjacency:
    return graph_of(table(file))


def table(file: GraphFile) -> Table:
    from pyarrow.parquet import ParquetFile

    def opened(part: IO[bytes]) -> ParquetFile:
        """A long text that stands in many rows stays one text, until it has been weighed."""
        about = ParquetFile(part).metadata
        groups = [about.row_group(at) for at in range(about.num_row_groups)]
        chunks = [group.column(at) for group in groups for at in range(about.num_columns)]
        size = sum(chunk.total_uncompressed_size for chunk in chunks)
        file.limits.check_unpacked(max(size, about.num_rows), file.size)
        paths = {chunk.path_in_schema for chunk in chunks}
        paths -= {c.path_in_schema for c in chunks if any("DELTA" in way for way in c.encodings)}
        return ParquetFile(part, metadata=about, read_dictionary=list(paths))

    with damage_explained("Parquet"):
        parts = [opened(part) for part in file.parts]
        schema = parts[0].schema_arrow
        if any(part.schema_arrow.names != schema.names for part in parts):
            raise InvalidGraph("The parts have different columns. Choose with member=NAME.")

    def batches(wanted: Sequence[int]) -> Iterator[Batch]:
        meter, names = Meter(file), [schema.names[at] for at in wanted]
        rows = max(1, min(_BATCH_ROWS, _BATCH_CELLS // len(wanted)))
        unique = len(set(schema.names)) == len(schema.names) and "." not in "".join(names)
        with damage_explained("Parquet"):
            for part in parts:
                for batch in part.iter_batches(rows, None, names if unique else None, False):
                    yield meter.weighed([batch[key] for key in (names if unique else wanted)])

    with damage_explained("Parquet"):
        return table_of_schema(file, schema, batches)
