"""Flags and keyword arguments, checked by the same schemas as the service's requests."""

from collections.abc import Callable, Mapping
from decimal import Decimal
from typing import TypeVar

import numpy as np
from pydantic import BaseModel, ValidationError

from ..errors import InvalidRequest
from ..errors.faults import describe

Model = TypeVar("Model", bound=BaseModel)


def checked(
    model: type[Model], fields: Mapping[str, object], spell: Callable[[str], str] = str
) -> Model:
    """None means the default. An error calls a field, such as `budget.queries`, by `spell`."""
    try:
        return model.model_validate({k: plain(v) for k, v in fields.items() if v is not None})
    except ValidationError as error:
        faults = (describe(fault, fault["loc"], spell) for fault in error.errors())
        raise InvalidRequest(" ".join(faults)) from None


def with_shares(
    fields: Mapping[str, object], spell: Callable[[str], str] = str
) -> dict[str, object]:
    """The fields of a request, with "5%" and "0.05" read as 0.05 wherever a share is meant."""
    read = dict(fields)
    for name in ("relative_error", "epsilon", "confidence"):
        if isinstance(text := fields.get(name), str):
            number, percent, rest = text.strip().partition("%")
            try:
                read[name] = float(Decimal(text if rest else number) / (100 if percent else 1))
            except (ArithmeticError, ValueError):
                raise InvalidRequest(f"{spell(name)}: Write it as 5% or as 0.05.") from None
    return read


def plain(value: object) -> object:
    """The schemas are strict, and NumPy's numbers are not Python's."""
    if isinstance(value, Mapping):
        return {name: plain(each) for name, each in value.items()}
    if isinstance(value, np.floating):
        return float(str(value))  # float32(0.05) is meant as 0.05, not as 0.05000000074505806
    return value.item() if isinstance(value, np.generic) else value
