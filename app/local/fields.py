"""Flags and keyword arguments, checked by the same schemas as the service's requests."""

from collections.abc import Callable, Mapping
from numbers import Integral
from typing import TypeVar

from pydantic import BaseModel, ValidationError

from ..errors import InvalidRequest
from ..errors.faults import describe

Model = TypeVar("Model", bound=BaseModel)


def checked(
    model: type[Model], fields: Mapping[str, object], spell: Callable[[str], str] = str
) -> Model:
    """None means the default. An error calls a field, such as `budget.queries`, by `spell`."""
    try:
        return model.model_validate({k: _plain(v) for k, v in fields.items() if v is not None})
    except ValidationError as error:
        faults = (describe(fault, fault["loc"], spell) for fault in error.errors())
        raise InvalidRequest(" ".join(faults)) from None


def _plain(value: object) -> object:
    """The schemas are strict, and NumPy's integers are not `int`s."""
    return int(value) if isinstance(value, Integral) and not isinstance(value, bool) else value
