"""Finding a value in a reply: by a dotted path into its JSON, or in a header."""

import re
from typing import Any

from .client import Reply

_DOT = re.compile(r"(?<!\\)\.")
_LINK = re.compile(r"<([^>]*)>([^<]*)")
_RELATIONS = re.compile(r';\s*rel\s*=\s*(?:"([^"]*)"|([^\s;,]+))', re.I)


class Place:
    """`data.users.*.id` is the `id` of each item of `users`; `rows.0` is the first row.

    The empty path is the whole body, and `\\.` is a dot within a name. `header:X-Total` is a
    header; of `header:Link`, it is the URL marked `next`.
    """

    def __init__(self, text: str) -> None:
        self.text = text
        self._header = text[7:].strip().lower() if text.startswith("header:") else None
        self._steps = [step.replace("\\.", ".") for step in _DOT.split(text) if step]

    def find(self, reply: Reply) -> Any:
        """None if there is no such place."""
        if self._header is None:
            return _walk(reply.body, self._steps)
        if self._header == "link":
            return _next_link(",".join(reply.headers.getall("Link", ())))
        return reply.headers.get(self._header)


def _walk(value: Any, steps: list[str]) -> Any:
    for done, step in enumerate(steps, 1):
        if isinstance(value, dict):
            value = value.get(step)
        elif isinstance(value, list) and step == "*":
            return [_walk(item, steps[done:]) for item in value]
        elif isinstance(value, list) and step.isdecimal() and int(step) < len(value):
            value = value[int(step)]
        else:
            return None
    return value


def _next_link(header: str) -> str | None:
    for url, parameters in _LINK.findall(header):
        relations = _RELATIONS.search(parameters)
        if relations and "next" in (relations[1] or relations[2] or "").lower().split():
            return str(url)
    return None
