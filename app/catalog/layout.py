"""Where a version's lists are kept, in format 2.

Redis takes about as long over one argument as over a kilobyte of it, so a list is stored as text,
in pieces. A piece is the length of the whole list and then its own entries, as JSON without the
brackets: `3,"ann","bob","cy"`. It is a field of one of `HASHES` hashes. Its name follows from the
vertex and the offset, so one look-up answers a query.

Where ids are numbers, a vertex without neighbours has no piece. Where they are names it has one,
and all the names are a list too, the index. No key has a hash tag: a graph spreads over a cluster.
"""

from zlib import crc32

from ..access.backend import Vertex
from .record import unpack

PIECE = 128
"""Entries. More would make a single one dear to read, and fewer a hub's list dear to store."""
HASHES = 1024
"""Enough to spread evenly over a large cluster, and few enough to be erased at once."""


def prefix(version: str) -> str:
    return f"coverprobe:graph:{version}"


def field(owner: Vertex | None, piece: int) -> str:
    """The index has no owner."""
    return str(piece) if owner is None else f"{piece}:{owner}"


def hash_of(field: bytes) -> int:
    return crc32(field) % HASHES


def suffix(hash_number: int) -> str:
    """What follows the version's prefix in a key."""
    return f"/{hash_number}"


def noted_keys(version: str, note: bytes) -> list[str]:
    start = prefix(version)
    return [start + suffix for suffix in unpack(note)]
