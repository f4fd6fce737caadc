"""What is known about one version of an uploaded graph, and how such facts are stored."""

import secrets
from datetime import UTC, datetime
from typing import Any, Self

import numpy as np
import orjson
from pydantic import BaseModel, Field

from ..access.adjacency import Adjacency
from ..access.stores import Rule
from ..errors import StoreError
from ..ingest.options import Reading

FORMAT = 2
"""Format 1 has the same records and notes, and keeps the lists in another way."""


class StoredGraph(BaseModel):
    name: str
    vertices: int
    edges: int = Field(description="Distinct unordered pairs, each self-loop once.")
    self_loops: int
    warnings: list[str]
    max_degree: int
    first_id: int | None = Field(
        description="The ids are consecutive integers from this one on; if null, they are strings."
    )
    version: str = Field(description="Different for every load.")
    created_at: datetime
    read_as: Reading | None = Field(description="How the file was read.")
    rule: Rule | None = Field(
        default=None, description="If given, the vertices are rows and the edges their conflicts."
    )

    @classmethod
    def new(cls, name: str, graph: Adjacency, reading: Reading | None, rule: Rule | None) -> Self:
        return cls(
            name=name,
            vertices=graph.vertices,
            edges=graph.edges,
            self_loops=graph.self_loops,
            warnings=reading.warnings if reading else [],
            max_degree=int(np.diff(graph.offsets).max(initial=0)),
            first_id=graph.labels.start if isinstance(graph.labels, range) else None,
            version=secrets.token_hex(6),
            created_at=datetime.now(UTC),
            read_as=reading and reading.model_copy(update={"warnings": []}),
            rule=rule,
        )


def pack(value: object) -> bytes:
    return orjson.dumps({"format": FORMAT, "value": value})


def unpack(data: bytes) -> Any:
    return unpack_with_format(data)[0]


def unpack_with_format(data: bytes) -> tuple[Any, int]:
    stored = orjson.loads(data)
    if stored.get("format") not in (1, FORMAT):
        raise StoreError(
            f"An uploaded graph is stored in format {stored.get('format')}, and this release "
            f"reads 1 to {FORMAT}. Run the release that stored it, or upload the graph again."
        )
    return stored["value"], stored["format"]
