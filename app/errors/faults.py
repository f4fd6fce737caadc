"""What pydantic finds wrong, in the same words for requests, flags, settings and sources."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

_UNION_TAGS = {"name", "source", "redis", "http", "sql"}
_EXAMPLES = {"budget": '{"queries": 50000}', "vertices": '{"count": 1000}'}


def describe(fault: Mapping[str, Any], path: Sequence[Any], spell: Callable[[str], str]) -> str:
    """Name the field at `path`, and what is wrong. Never its value, which may be a secret."""
    names = _without_tags(list(map(str, path)))
    problem = fault["msg"].removeprefix("Value error, ").rstrip(".")
    if fault["type"] == "extra_forbidden":
        problem = "There is no such field"
    elif fault["type"] in ("union_tag_invalid", "union_tag_not_found"):  # the first quotes it
        names, problem = [*names, "backend"], "Give 'redis', 'http' or 'sql'"
    elif fault["type"].startswith("model_") and names and names[-1] in _EXAMPLES:
        problem = f"Give an object, such as {_EXAMPLES[names[-1]]}"
    return f"{spell('.'.join(names))}: {problem}."


def _without_tags(names: list[str]) -> list[str]:
    """Pydantic puts the branch of a union into the path, as if it were a field."""
    if names[:1] == ["graph"]:
        names[1:3] = [name for name in names[1:3] if name not in _UNION_TAGS]
    return [
        name
        for at, name in enumerate(names)
        if not (at and names[at - 1] == "vertices" and name in ("range", "index"))
    ]
