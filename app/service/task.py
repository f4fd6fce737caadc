"""What a worker needs to know besides the job itself. Never shown, and erased when the job ends."""

from typing import Any, NamedTuple

from pydantic import BaseModel

from ..access.backend import GraphInfo, Vertex
from ..ingest.options import Reading


class Ticket(NamedTuple):
    """All that the queue knows of a job."""

    job_id: str
    number: int
    """Its place among all jobs. An idempotency key can give a deleted job's id to a new one."""


class Target(BaseModel):
    """How any worker finds a job's graph, as it was when the job was accepted."""

    identity: str
    """Equal for two jobs on the same graph. For an uploaded graph it is the version."""
    pin: str | None = None
    configured: str | None = None
    source: dict[str, Any] | None = None
    """With its secrets. Those of a configured source never leave the environment."""
    read_as: Reading | None = None


class Task(BaseModel):
    target: Target
    vertices: list[Vertex] | None = None
    """If given, the job is not an estimate: it says which of these are in the cover."""
    size_samples: int = 0
    known: GraphInfo | None = None
    """The graph as the job that this one reuses saw it."""
