"""A table's columns as far as rules care, and what is said when a name or a type does not fit."""

import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Literal, TypeVar

from ....errors import InvalidRequest
from .rule import Rule

Kind = Literal["integer", "float", "decimal", "time", "text", "uuid", "other", "opaque"]
"""Values of an `other` kind are equal or not, and no more. `opaque` ones are not even that."""

MEASURED: tuple[Kind, ...] = ("integer", "float", "decimal", "time")
IDS: tuple[Kind, ...] = ("integer", "text", "uuid")
_MOST_LISTED = 40
_QUOTED = re.compile(r'"((?:[^"]|"")+)"')


@dataclass(frozen=True)
class Column:
    name: str
    kind: Kind
    type: str
    """In the words of the database or the file."""


C = TypeVar("C", bound=Column)


def find(name: str, among: Collection[str], noun: str, owner: str) -> str:
    """The name as its owner spells it. Case matters only where it tells two names apart."""
    if (found := spelling(name, among)) is None:
        if len(among) > _MOST_LISTED:  # the likeliest must not be cut off
            near = get_close_matches(name[:200], among, cutoff=0.4)
            among = list(dict.fromkeys([*near, *among]))
        there = f"It has: {listed(map(repr, among))}." if among else "It has none."
        raise InvalidRequest(f"{owner} has no {noun} {name[:200]!r}. {there}")
    return found


def spelling(name: str, among: Collection[str]) -> str | None:
    """A name may be in quotes, as in SQL."""
    for each in (name, _QUOTED.sub(lambda part: part[1].replace('""', '"'), name)):
        if each in among:
            return each
        if len(found := [other for other in among if other.lower() == each.lower()]) == 1:
            return found[0]
    return None


def rule_columns(rules: Iterable[Rule], columns: Mapping[str, C], owner: str) -> dict[str, C]:
    """The column behind each name in the rules, if all are fit for their use."""
    used = {}
    for rule in rules:
        for name in rule.columns:
            used[name] = column = columns[find(name, columns, "column", owner)]
            if name in rule.measured:
                require(column, MEASURED, "A distance needs numbers, dates or times", columns)
            elif column.kind == "opaque":
                require(column, (*MEASURED, *IDS, "other"), "Values must be comparable", columns)
    return used


def id_column(name: str, columns: Mapping[str, C], owner: str) -> C:
    column = columns[find(name, columns, "column", owner)]
    require(column, IDS, "Ids are integers, text or UUIDs", columns)
    return column


def require(
    column: Column, kinds: Collection[Kind], need: str, columns: Mapping[str, Column]
) -> None:
    if column.kind not in kinds:
        fit = listed(
            f"{each.name!r} ({each.type})" for each in columns.values() if each.kind in kinds
        )
        remedy = f"These would do: {fit}." if fit else "No column would do."
        raise InvalidRequest(f"{need}, and column {column.name!r} holds {column.type}. {remedy}")


def not_an_id(column: Column, fault: str) -> InvalidRequest:
    return InvalidRequest(
        f"Column {column.name!r} cannot name the rows: {fault}. Name a column that is different "
        "in every row, and never empty."
    )


def no_vertex(v: object) -> InvalidRequest:
    return InvalidRequest(f"The graph has no vertex {v!r}. Check the id's spelling.")


def listed(items: Iterable[str]) -> str:
    every = list(items)
    more = f" and {len(every) - _MOST_LISTED:,} more" if len(every) > _MOST_LISTED else ""
    return ", ".join(every[:_MOST_LISTED]) + more
