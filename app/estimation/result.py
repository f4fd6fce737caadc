"""What an estimate returns, and what it reports on the way."""

from collections.abc import Sequence
from typing import Literal

from pydantic import BaseModel, Field, PrivateAttr

from ..access.backend import Vertex
from .auto.evidence import Evidence
from .options import Algorithm

StoppedBy = Literal["precision", "target_ratio", "relative_error", "budget", "exhausted"]


class Progress(BaseModel):
    """The bounds so far. They hold at the job's confidence, and only ever narrow."""

    samples: int
    estimate: int
    lower_bound: int


class MatchingBounds(BaseModel):
    """Bounds on the size of a maximum matching, loops left out."""

    lower_bound: int
    upper_bound: int


class Gap(BaseModel):
    """The parts of `estimate − lower_bound`, in vertices."""

    sampling: int = Field(description="What more samples would remove.")
    undecided: int = Field(description="What they would not.")


class Forecast(BaseModel):
    """About what a tighter answer would cost in all."""

    relative_error: float
    queries: int


class Result(BaseModel):
    vertices: int
    estimate: int = Field(description="Some cover has at most this many vertices.")
    lower_bound: int = Field(description="Every cover has at least this many vertices.")
    matching: MatchingBounds
    algorithm: Algorithm = Field(description="What ran: `auto` names another if it handed over.")
    samples: int
    guarantee_met: bool = Field(description="Whether estimate ≤ 2·optimum + epsilon·n is proved.")
    stopped_by: StoppedBy
    warnings: list[str]
    optimal: bool = Field(default=False, description="The bounds meet, with no sampling involved.")
    gap: Gap | None = Field(default=None, description="Absent in jobs of earlier releases.")
    forecast: list[Forecast] = Field(
        default_factory=list, description="Empty if no tighter answer is to be had."
    )

    _evidence: Evidence | None = PrivateAttr(default=None)
    _cover: Sequence[Vertex] | None = PrivateAttr(default=None)
