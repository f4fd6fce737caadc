"""A table and its rules as a graph: rows are vertices, and two that conflict are an edge."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import timedelta
from typing import Any

from ..access.backend import GraphBackend
from ..access.stores import Rule, parse_rule
from ..errors import InvalidRequest
from ..ingest.options import ReadOptions
from ..runtime.settings import load_settings
from .fields import plain
from .graphs import is_open_file, on_disk


def read_table(
    table: object, rules: Sequence[Rule], id_column: str | None, options: ReadOptions
) -> GraphBackend:
    from ..tables.table import read_conflicts  # slow to load

    if is_open_file(table):
        with on_disk(table, options) as (path, known):
            return read_table(path, rules, id_column, known)
    return read_conflicts(table, rules, id_column, options, load_settings().file_limits)


def rules_of(first: Mapping[str, object], more: Iterable[object]) -> list[Rule]:
    """The rule that keyword arguments make, if they make one, and those given as dicts."""
    named = {name: value for name, value in first.items() if value is not None}
    given: list[object] = [named] if named else []
    for each in more:
        given += each if isinstance(each, list) else [each]
    if not given:
        raise InvalidRequest("Give a rule: a column in `same`, `within`, `differ` or `differ_by`.")
    if not all(isinstance(rule, Mapping) for rule in given):
        raise InvalidRequest('Write a rule as keywords, such as same="zip", or as a dict of them.')
    return [parse_rule(_as_data(rule)) for rule in given]


def _as_data(rule: Any) -> dict[str, object]:
    return {field: _columns(columns) for field, columns in rule.items() if columns is not None}


def _distance(given: object) -> object:
    return given.total_seconds() if isinstance(given, timedelta) else plain(given)


def _columns(given: object) -> object:
    """Names may come in any collection, and a data frame's may be numbers."""
    if isinstance(given, Mapping):
        return {str(name): _distance(distance) for name, distance in given.items()}
    if isinstance(given, Iterable) and not isinstance(given, str):
        return [str(name) for name in given]
    return [str(given)]
