"""Turning Redis replies into ids, and its refusals into advice."""

from collections.abc import Sequence
from typing import Any

from hiredis import ReplyError

from ....errors import StoreError
from ...backend import Vertex
from .connection import Command


def checked(commands: Sequence[Command], replies: list[Any]) -> list[Any]:
    """The replies, if none is a refusal."""
    if ReplyError not in map(type, replies):
        return replies
    at = [type(reply) for reply in replies].index(ReplyError)
    (name, key, *_), reason = commands[at], str(replies[at])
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
    raise StoreError(f"Redis refused {name} on {key!r}: {reason[:200]}. Check the source.")


def integers(lists: list[Any]) -> list[list[Vertex]]:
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
