"""What the schemas of all sources are built from."""

from typing import Annotated, Any, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Discriminator, Field, model_validator

MAX_LISTS = 16
"""Lists per vertex. Each multiplies the requests of a job; two is the most in common use."""


class Schema(BaseModel):
    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        strict=True,
        allow_inf_nan=False,
        hide_input_in_errors=True,
        str_max_length=100_000,
    )


class VertexRange(Schema):
    """The vertices are the integers from `first` to `first + count - 1`."""

    count: int = Field(ge=0, lt=2**53)
    first: int = Field(default=0, ge=0, lt=2**53)

    @model_validator(mode="after")
    def _stay_exact_in_json(self) -> Self:
        if self.first + self.count > 2**53:
            raise ValueError("first + count must be at most 2^53")
        return self


def one_or_many(item: Any) -> BeforeValidator:
    """Lets a list of one be written as its only item."""
    return BeforeValidator(
        lambda value: value if isinstance(value, list) else [value],
        json_schema_input_type=item | Annotated[list[item], Field(min_length=1)],
    )


def range_unless(field: str) -> Discriminator:
    """Tells a `range` of vertices from an `index` by one field, so that errors name only one."""

    def tag(value: object) -> str:
        indexed = field in value if isinstance(value, dict) else hasattr(value, field)
        return "index" if indexed else "range"

    return Discriminator(tag)
