"""What a worker needs to know besides the job itself. Never shown, and erased when the job ends."""

from typing import Any

from pydantic import BaseModel

from ..access.backend import GraphInfo, Vertex


class Target(BaseModel):
    """How any worker finds a job's graph, as it was when the job was accepted."""

    identity: str
    """Equal for two jobs on the same graph. For an uploaded graph it is the version."""
    pin: str | None = None
    configured: str | None = None
    source: dict[str, Any] | None = None
    """With its secrets. Those of a configured source never leave the environment."""


class Task(BaseModel):
    target: Target
    vertices: list[Vertex] | None = None
    """If given, the job is not an estimate: it says which of these are in the cover."""
    known: GraphInfo | None = None
    """The graph as the job that this one reuses saw it."""
