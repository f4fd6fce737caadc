"""When two rows conflict. The same rule is asked of a database and of a table in memory."""

import csv
import math
from collections.abc import Iterable
from decimal import Decimal
from typing import Annotated, Self

from pydantic import Field, ValidationError, model_validator

from ....errors import InvalidRequest
from ....errors.faults import describe
from ..fields import Schema, one_or_many

MAX_RULES, MAX_COLUMNS = 16, 64  # each lengthens every statement

Name = Annotated[str, Field(min_length=1, max_length=1000)]
_Names = Annotated[list[Name], Field(max_length=MAX_COLUMNS), one_or_many(str)]
_Distances = Annotated[dict[Name, Annotated[float, Field(ge=0)]], Field(max_length=MAX_COLUMNS)]


class Rule(Schema):
    """Two different rows conflict if they are alike, and yet apart.

    Alike: every `same` column is equal, and every `within` column differs by at most its number.
    Apart: some `differ` column is unequal, or some `differ_by` column differs by more than its
    number. With neither of these two, being alike is enough. A comparison with NULL or NaN is
    false. For dates and times the number is seconds.
    """

    same: _Names = Field(default=[])
    within: _Distances = Field(default={})
    differ: _Names = Field(default=[])
    differ_by: _Distances = Field(default={})

    @model_validator(mode="after")
    def _says_something(self) -> Self:
        if not self.columns:
            raise ValueError("name a column in `same`, `within`, `differ` or `differ_by`")
        return self

    @property
    def columns(self) -> list[str]:
        return list(dict.fromkeys([*self.same, *self.within, *self.differ, *self.differ_by]))

    @property
    def measured(self) -> list[str]:
        return [*self.within, *self.differ_by]


def parse_rule(fields: object) -> Rule:
    """Check a rule that is given as plain data."""
    try:
        return Rule.model_validate(fields)
    except ValidationError as error:
        faults = (describe(f, f["loc"], lambda at: at or "rule") for f in error.errors())
        raise InvalidRequest(f"The rule is not valid. {' '.join(faults)}") from None


def spelled_rule(
    same: Iterable[str] | None = None,
    within: Iterable[str] | None = None,
    differ: Iterable[str] | None = None,
    differ_by: Iterable[str] | None = None,
) -> Rule | None:
    """The rule that flags or query parameters spell, as in `cut,color` and `carat=0.05`.

    A name with a comma in it stands in double quotes. None if they name no column.
    """
    fields = {
        "same": _items(same),
        "within": dict(map(_distance, _items(within))),
        "differ": _items(differ),
        "differ_by": dict(map(_distance, _items(differ_by))),
    }
    return parse_rule(fields) if any(fields.values()) else None


def whole_steps(distance: float, steps_a_unit: int = 1) -> int:
    """A distance for values that are counted in steps, such as integers or microseconds.

    It is read as the decimal that the user wrote: 0.29 is 29 cents, though 0.29 * 100 < 29.
    """
    return min(math.floor(Decimal(repr(distance)) * steps_a_unit), 2**63 - 1)


def _items(texts: Iterable[str] | None) -> list[str]:
    try:
        rows = [next(csv.reader([text], skipinitialspace=True), []) for text in texts or ()]
    except csv.Error:
        raise InvalidRequest("Put a column's name in double quotes if it has two lines.") from None
    return [item for row in rows for item in row if item]


def _distance(item: str) -> tuple[str, float]:
    name, _, number = item.rpartition("=")
    try:
        if name:
            return name, float(number)
    except ValueError:
        pass
    raise InvalidRequest(f"Write {item!r} as a column and a number, such as price=10.")
