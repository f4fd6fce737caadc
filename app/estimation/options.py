"""What a caller may ask of an estimate."""

import secrets
from typing import Literal

from pydantic import BaseModel, ConfigDict, Field, ValidationInfo, field_validator

from ..access.cost import Budget, Ceiling

Algorithm = Literal[
    "auto",
    "greedy",
    "greedy_eager",
    "max_degree",
    "average_degree",
    "vertex_pair",
    "edge_sampling",
    "full_scan",
    "exact",
]
Minimize = Literal["round_trips", "queries", "requests"]

SEED_LIMIT = 2**53  # larger integers do not survive JavaScript's JSON
EXACT_SECONDS = 60.0  # a proof may take for ever, so `exact` always has a limit


def draw_seed() -> int:
    return secrets.randbelow(SEED_LIMIT)


class Options(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, strict=True, allow_inf_nan=False)

    epsilon: float = Field(
        default=0.05, ge=1e-5, lt=1, description="The additive error, as a share of the vertices."
    )
    confidence: float = Field(
        default=0.95, gt=0, lt=1, description="The chance that all the bounds hold together."
    )
    seed: int = Field(
        default_factory=draw_seed, ge=0, lt=SEED_LIMIT, description="Drawn when absent."
    )
    algorithm: Algorithm = "auto"
    minimize: Minimize = "round_trips"
    target_ratio: float | None = Field(
        default=None, ge=1, description="Stop as soon as estimate ≤ target_ratio · lower_bound."
    )
    relative_error: float | None = Field(
        default=None,
        gt=0,
        description="Go on until estimate ≤ (1 + relative_error) · lower_bound, at any epsilon.",
    )
    budget: Budget | None = Field(default=None, validate_default=True)
    max_degree: int | None = Field(
        default=None, ge=0, lt=2**53, description="A hint for `max_degree` and `edge_sampling`."
    )
    average_degree: float | None = Field(
        default=None, ge=0, lt=2**53, description="A hint for `average_degree`."
    )

    @field_validator("budget")
    @classmethod
    def _limit_exact(cls, budget: Budget | None, earlier: ValidationInfo) -> Budget | None:
        if earlier.data.get("algorithm") != "exact" or (budget and budget.seconds):
            return budget
        return (budget or Budget()).model_copy(update={"seconds": EXACT_SECONDS})

    @property
    def budgeted(self) -> bool:
        """Whether the caller set a budget. A service's own limit is none."""
        return self.budget is not None and not isinstance(self.budget, Ceiling)

    def is_within(self, estimate: float, lower_bound: float) -> bool:
        """Whether a `relative_error` was asked for, and these bounds meet it."""
        return bool(self.relative_error and estimate <= (1 + self.relative_error) * lower_bound)
