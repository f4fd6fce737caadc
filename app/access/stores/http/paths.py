"""Paths into JSON. JMESPath walks them all; a dotted path is a short way to write one."""

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import jmespath
from jmespath.exceptions import JMESPathError

EXPRESSION = "jmespath:"

_DOT = re.compile(r"(?<!\\)\.")
_MOST_STEPS, _LONGEST_EXPRESSION = 32, 300  # far more than any API needs, and quick to parse
# An expression only picks from a reply. One that builds could double its size at every step.
_BUILDING = {"multi_select_list", "multi_select_dict", "expref"}
_FUNCTIONS = {"keys", "values", "length", "contains", "starts_with", "ends_with", "not_null"}


class JsonPath:
    """`data.users.*.id` is the `id` of each item of `users`; `rows.0` is the first row.

    The empty path is the whole body, and `\\.` is a dot within a name. Raises `ValueError`.
    """

    def __init__(self, text: str) -> None:
        if text.startswith(EXPRESSION):
            self._readings = [_compile(text.removeprefix(EXPRESSION))]
        else:
            self._readings = [jmespath.compile(reading) for reading in _readings(text)]

    def find(self, body: Any) -> Any:
        """None if there is no such place."""
        for reading in self._readings:
            with suppress(JMESPathError, TypeError):  # a value of another type than it expects
                return reading.search(body)
        return None


def _readings(dotted: str) -> Iterator[str]:
    """A `*` is each item where it meets an array, and elsewhere a name, as MediaWiki uses it."""
    steps = [step.replace("\\.", ".") for step in _DOT.split(dotted) if step]
    if len(steps) > _MOST_STEPS:
        raise ValueError(f"a path may have at most {_MOST_STEPS} steps")
    for at, step in enumerate(steps):
        if step == "*":  # not [*], which would pass over an item that lacks its id
            yield f"map(&{_chain(steps[at + 1 :])}, {_chain(steps[:at])})"
    yield _chain(steps)


def _chain(steps: list[str]) -> str:
    return ".".join(map(_step, steps)) or "@"


def _step(step: str) -> str:
    name = json.dumps(step)
    return f"not_null([{int(step)}], {name})" if step.isdecimal() else name


def _compile(expression: str) -> Any:
    if len(expression) > _LONGEST_EXPRESSION:
        raise ValueError(f"an expression may have at most {_LONGEST_EXPRESSION} characters")
    try:
        compiled = jmespath.compile(expression)
    except (JMESPathError, RecursionError):
        raise ValueError("is not a valid JMESPath expression") from None
    nodes = [compiled.parsed]
    for node in nodes:
        called = node["type"] == "function_expression" and node["value"]
        if node["type"] in _BUILDING or (called and called not in _FUNCTIONS):
            raise ValueError(
                "an expression may select and filter, but not build lists or objects, and may "
                f"call only {', '.join(sorted(_FUNCTIONS))}"
            )
        nodes += [child for child in node["children"] if isinstance(child, dict)]
    return compiled
