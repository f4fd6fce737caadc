"""A table and its rules as a graph: rows are vertices, and two that conflict are an edge."""

from collections.abc import Iterable, Mapping, Sequence

from ..access.backend import GraphBackend
from ..access.stores import Rule, parse_rule
from ..errors import InvalidRequest
from ..ingest.options import ReadOptions
from ..runtime.settings import load_settings
from .fields import plain


def read_table(
    table: object, rules: Sequence[Rule], id_column: str | None, options: ReadOptions
) -> GraphBackend:
    from ..tables.table import read_conflicts  # slow to load

    return read_conflicts(table, rules, id_column, options, load_settings().file_limits)


def rules_of(first: Mapping[str, object], more: Iterable[object]) -> list[Rule]:
    """The rule that keyword arguments make, if they make one, and those given as dicts."""
    named = {name: value for name, value in first.items() if value is not None}
    if not (given := [named, *more] if named else list(more)):
        raise InvalidRequest("Give a rule: a column in `same`, `within`, `differ` or `differ_by`.")
    return [parse_rule(_as_data(rule)) for rule in given]


def _as_data(value: object) -> object:
    """Names may come in a tuple, a set or a data frame's `columns`."""
    if isinstance(value, Mapping):
        return {name: _as_data(each) for name, each in value.items()}
    if isinstance(value, Iterable) and not isinstance(value, str):
        return [plain(each) for each in value]
    return plain(value)
