"""The query log: a job's audit trail, its checkpoint, and a cache for later jobs."""

from collections.abc import Awaitable, Callable, Iterator
from dataclasses import dataclass, field
from typing import Self

import orjson
from isal import isal_zlib as zlib  # the same format, in a third of the time

from ..errors import InvalidRequest
from .cost import Cost
from .facts import Facts, Line

FORMAT = 1
COLUMNS = ("round", "kind", "vertex", "index", "other", "answer", "list", "last", "reused")


def check_format(what: str, data: bytes, known: int) -> None:
    """Stored bytes start with their format version."""
    if data[0] != known:
        raise InvalidRequest(
            f"The {what} is stored in format {data[0]}, and this release reads format {known}. "
            "Upgrade coverprobe."
        )


@dataclass
class Record:
    """What one round trip brought, or what an earlier job's log answered in its place."""

    cost: Cost
    """The job's running total."""
    paid: list[Facts] = field(default_factory=list, repr=False)
    reused: list[Facts] = field(default_factory=list, repr=False)

    @property
    def round(self) -> int:
        return self.cost.round_trips

    @property
    def queries(self) -> int:
        return sum(facts.count().total for facts in self.paid)

    def lines(self) -> Iterator[Line]:
        """One line for each query that the store answered."""
        for facts in self.paid:
            yield from facts.lines({"round": self.round}, {})

    def reused_lines(self) -> Iterator[Line]:
        for facts in self.reused:
            yield from facts.lines({"round": self.round}, {"reused": True})

    def to_bytes(self) -> bytes:
        """A byte with the format version, then deflated JSON."""
        body = {"cost": self.cost.model_dump(), "paid": self.paid, "reused": self.reused}
        return bytes([FORMAT]) + zlib.compress(orjson.dumps(body), level=1)

    @classmethod
    def from_bytes(cls, data: bytes) -> Self:
        check_format("log", data, FORMAT)
        body = orjson.loads(zlib.decompress(data[1:]))
        paid, reused = ([Facts(**facts) for facts in body[key]] for key in ("paid", "reused"))
        return cls(Cost.model_validate(body["cost"]), paid, reused)


Journal = Callable[[Record], Awaitable[None]]
"""Keeps a record. The job waits for it, so a crash loses at most the round in flight."""
