"""What a job may spend, and what it has spent, counted as the store sees it."""

from pydantic import BaseModel, ConfigDict, Field


class Budget(BaseModel):
    """Limits that a job never exceeds. At a limit it succeeds with the bounds reached so far."""

    model_config = ConfigDict(extra="forbid", frozen=True, strict=True, allow_inf_nan=False)

    queries: int | None = Field(default=None, ge=1, lt=2**53)
    requests: int | None = Field(default=None, ge=1, lt=2**53)
    round_trips: int | None = Field(default=None, ge=1, lt=2**53)
    seconds: float | None = Field(default=None, gt=0, le=1e9)


class Ceiling(Budget):
    """A service's limit on a job whose caller set no budget. It says nothing of their wishes."""


class QueriesByKind(BaseModel):
    degree: int = 0
    neighbor: int = 0
    pair: int = 0
    vertex: int = 0

    @property
    def total(self) -> int:
        return self.degree + self.neighbor + self.pair + self.vertex


class Cost(BaseModel):
    queries: int = Field(default=0, description="Degrees, list entries, pair answers and ids read.")
    by_kind: QueriesByKind = Field(default_factory=QueriesByKind)
    requests: int = Field(default=0, description="HTTP calls or Redis batches, retries included.")
    round_trips: int = Field(default=0, description="Waits; requests side by side count once.")
    seconds: float = 0.0
