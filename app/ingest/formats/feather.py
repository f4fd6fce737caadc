"""Feather, which is Arrow's own file format, and Arrow's streams."""

import struct
from collections.abc import Iterator, Sequence
from typing import IO, Any

import pyarrow as pa

from ...access.adjacency import Adjacency
from ..file import GraphFile
from ..table.batches import Meter, damage_explained, table_of_schema
from ..table.meaning import graph_of
from ..table.table import Batch, Table

_FILE, _MESSAGE = b"ARROW1", b"\xff\xff\xff\xff"


def recognises(file: GraphFile) -> bool:
    return file.start.startswith((_FILE, _MESSAGE))


def read(file: GraphFile) -> Adjacency:
    return graph_of(table(file))


def table(file: GraphFile) -> Table:
    with damage_explained("Feather"):
        contents = [_checked(file, part) for part in file.parts]
        schema = _open(contents[0]).schema

    def batches(wanted: Sequence[int]) -> Iterator[Batch]:
        meter = Meter(file)
        with damage_explained("Feather"):
            for reader in map(_open, contents):
                count = getattr(reader, "num_record_batches", None)
                for batch in reader if count is None else map(reader.get_batch, range(count)):
                    yield meter.weighed([batch[at] for at in wanted])

    with damage_explained("Feather"):
        return table_of_schema(file, schema, batches)


def _open(data: bytes) -> Any:
    return (pa.ipc.open_file if data.startswith(_FILE) else pa.ipc.open_stream)(pa.py_buffer(data))


def _checked(file: GraphFile, part: IO[bytes]) -> bytes:
    """Arrow would unpack a batch to any size, so the sizes that it declares are added up first."""
    part.seek(0)
    data, size = part.read(), 0
    for message in _messages(data):
        if message.type != "schema":
            size += _unpacked_size(message)
            file.limits.check_unpacked(size, file.size)
    return data


def _messages(data: bytes) -> Iterator[pa.Message]:
    """A stream has them in a row. A file's footer lists its dictionaries and its batches."""
    whole = pa.py_buffer(data)
    if not data.startswith(_FILE):
        yield from pa.ipc.MessageReader.open_stream(whole)
        return
    footer = memoryview(data)[-10 - struct.unpack_from("<i", data, len(data) - 10)[0] : -10]
    for field in (2, 3):
        for start, *_ in _structs(footer, _child(footer, _follow(footer, 0), field), "<3q"):
            yield pa.ipc.read_message(whole[start:])


def _unpacked_size(message: pa.Message) -> int:
    """Each compressed buffer starts with its size. The fields are those of Arrow's Message.fbs."""
    about, body = memoryview(message.metadata.to_pybytes()), message.body
    batch = _child(about, _follow(about, 0), 2)
    if message.type == "dictionary":
        batch = _child(about, batch, 1)
    rows = sum(max(length, 0) for length, _ in _structs(about, _child(about, batch, 1), "<2q"))
    if not _child(about, batch, 3):
        return rows
    buffers = _structs(about, _child(about, batch, 2), "<2q")
    sizes = (struct.unpack_from("<q", body, start)[0] for start, length in buffers if length)
    return rows + sum(max(size, 0) for size in sizes)


def _follow(data: memoryview, at: int) -> int:
    return at + int(struct.unpack_from("<I", data, at)[0])


def _child(data: memoryview, table: int, field: int) -> int:
    """Where a field of a FlatBuffers table points, or 0 if it is absent."""
    fields = table - struct.unpack_from("<i", data, table)[0]
    if 4 + 2 * field >= struct.unpack_from("<H", data, fields)[0]:
        return 0
    offset = struct.unpack_from("<H", data, fields + 4 + 2 * field)[0]
    return offset and _follow(data, table + offset)


def _structs(data: memoryview, at: int, layout: str) -> Iterator[tuple[int, ...]]:
    count = at and struct.unpack_from("<I", data, at)[0]
    return struct.iter_unpack(layout, data[at + 4 : at + 4 + count * struct.calcsize(layout)])
