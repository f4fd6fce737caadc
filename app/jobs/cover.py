"""The vertices of a job's cover: as they are stored, and as people take them away.

Stored, a cover is a byte with the format version, its size in 8 bytes, and blocks of ids. A block
is its length in 4 bytes, then a deflated JSON array. Only one is ever unpacked at a time.
"""

import re
import struct
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Self

import orjson

from ..access.backend import Vertex
from ..access.log import check_format

FORMAT = 1
CSV_HEADER = b"vertex\r\n"

_HEAD, _LENGTH = struct.Struct(">BQ"), struct.Struct(">I")
_IDS_A_BLOCK = 20_000  # a few milliseconds of work, so that other threads get their turn
_FORMULA = re.compile(r"[\t\r\n']|\s*([=+\-@＝＋－＠]|$)")
_NEGATIVE_INTEGER = re.compile(r"-[0-9]+")


@dataclass(frozen=True)
class Cover:
    size: int
    blocks: list[bytes]

    @classmethod
    def of(cls, vertices: Sequence[Vertex]) -> Self:
        starts = range(0, len(vertices), _IDS_A_BLOCK)
        arrays = (orjson.dumps(list(vertices[at : at + _IDS_A_BLOCK])) for at in starts)
        return cls(len(vertices), [zlib.compress(array, level=1) for array in arrays])

    @classmethod
    def from_bytes(cls, data: bytes) -> Self:
        check_format("cover", data, FORMAT)
        blocks, at = [], _HEAD.size
        while at < len(data):
            start = at + _LENGTH.size
            at = start + _LENGTH.unpack_from(data, at)[0]
            blocks.append(data[start:at])
        return cls(_HEAD.unpack_from(data)[1], blocks)

    def to_bytes(self) -> bytes:
        framed = (_LENGTH.pack(len(block)) + block for block in self.blocks)
        return b"".join([_HEAD.pack(FORMAT, self.size), *framed])

    def as_json(self) -> Iterator[bytes]:
        """`{"size", "vertices"}`, in pieces."""
        yield b'{"size":%d,"vertices":[' % self.size
        for number, block in enumerate(self.blocks):
            yield (b"," if number else b"") + zlib.decompress(block)[1:-1]
        yield b"]}"

    def as_csv(self) -> Iterator[bytes]:
        """A header and an id a row, in pieces."""
        yield CSV_HEADER
        for block in self.blocks:
            yield "".join(f"{_cell(v)}\r\n" for v in orjson.loads(zlib.decompress(block))).encode()


def defused(text: str) -> str:
    """With an apostrophe in front, if a spreadsheet would run it as a formula.

    A text's own leading apostrophe gets one too, so that dropping one always gives the text back.
    """
    return f"'{text}" if _FORMULA.match(text) else text


def _cell(v: Vertex) -> str:
    """Names stand in quotes, which marks 007 and 1e5 as text without changing them."""
    if isinstance(v, int):
        return str(v)
    text = v if _NEGATIVE_INTEGER.fullmatch(v) else defused(v)
    return '"' + text.replace('"', '""') + '"'
