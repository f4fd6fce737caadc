"""Flags and keyword arguments, checked by the same schemas as the service's requests."""

from collections.abc import Callable, Mapping
from typing import TypeVar

from pydantic import BaseModel, ValidationError

from app.errors import InvalidRequest

Model = TypeVar("Model", bound=BaseModel)


def checked(
    model: type[Model], fields: Mapping[str, object], spell: Callable[[str], str] = str
) -> Model:
    """None means the default. An error calls a field, such as `budget.queries`, by `spell`."""
    try:
        return model.model_validate({k: v for k, v in fields.items() if v is not None})
    except ValidationError as error:
        faults = (
            f"{spell('.'.join(map(str, fault['loc'])))}: "
            f"{fault['msg'].removeprefix('Value error, ')}."
            for fault in error.errors()
        )
        raise InvalidRequest(" ".join(faults)) from None
