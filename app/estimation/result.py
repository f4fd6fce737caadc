"""What an estimate returns, and what it reports on the way."""

from typing import Literal

from pydantic import BaseModel, Field

from .options import Algorithm

StoppedBy = Literal["precision", "target_ratio", "budget", "exhausted"]


class Progress(BaseModel):
    """The bounds so far. They hold at the job's confidence, and only ever narrow."""

    samples: int
    estimate: int
    lower_bound: int


class MatchingBounds(BaseModel):
    """Bounds on the size of a maximum matching, loops left out."""

    lower_bound: int
    upper_bound: int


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
