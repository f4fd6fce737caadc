"""Turning Redis replies into ids, and its refusals into advice."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import orjson

from ....errors import StoreError
from ...backend import Vertex
from .connection import Command, refusals
from .faults import words


def checked(commands: Sequence[Command], replies: list[Any]) -> list[Any]:
    """The replies, if none is a refusal."""
    if not (refused := refusals(replies)):
        return replies
    (name, key, *_), reason = commands[refused[0]], words(replies[refused[0]])
    if reason.startswith("WRONGTYPE"):
        raise StoreError(
            f"The key {key!r} holds another type than {name} reads. All keys of a template must "
            "be of one type; if they are, name it in the source's `type`."
        )
    if reason.startswith("NOPERM"):
        raise StoreError(
            f"The Redis user may not run {name} on {key!r}. "
            "Grant it +@read on the graph's keys, or say in `type` and `queries` what it may ask."
        )
    if name == "TYPE" and reason.startswith("ERR unknown command"):
        raise StoreError(
            "The server has no TYPE command. If it is a Sentinel, write the source's URL as "
            "redis+sentinel://host:26379/MASTER; otherwise name the `type`."
        )
    raise StoreError(f"Redis refused {name} on {key!r}: {reason[:200]}. Check the source.")


def integers(lists: list[Any]) -> list[list[Vertex]]:
    with suppress(ValueError, TypeError):  # as JSON, plain digits parse in half the time
        rows = list(map(b",".join, lists))
        if b"".join(rows).replace(b",", b"").isdigit():
            parsed: list[list[Vertex]] = orjson.loads(b"[[%b]]" % b"],[".join(rows))
            if list(map(len, parsed)) == list(map(len, lists)):
                return parsed
    try:
        return [list(map(int, entries)) for entries in lists]
    except (ValueError, TypeError) as error:
        raise StoreError(
            f"A vertex's list holds something other than an integer ({error}). If ids are names, "
            'give `vertices` as {"key": …}, a key that lists them all.'
        ) from error


def names(lists: list[Any]) -> list[list[Vertex]]:
    try:
        return [list(map(bytes.decode, entries)) for entries in lists]
    except (ValueError, TypeError) as error:
        raise StoreError("Redis holds an id that is not UTF-8 text. Store ids as text.") from error
