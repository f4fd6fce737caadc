"""Finding a value in a reply: by a path into its JSON, or in a header."""

import re
from typing import Any

from .client import Reply
from .paths import JsonPath

_LINK = re.compile(r"<([^>]*)>([^<]*)")
_RELATIONS = re.compile(r';\s*rel\s*=\s*(?:"([^"]*)"|([^\s;,]+))', re.I)


class Place:
    """`header:X-Total` is a header; of `header:Link`, it is the URL marked `next`."""

    def __init__(self, text: str) -> None:
        self.text = text
        self._header = text[7:].strip().lower() if text.startswith("header:") else None
        self._path = JsonPath(text)

    def find(self, reply: Reply) -> Any:
        """None if there is no such place."""
        if self._header is None:
            return self._path.find(reply.body)
        if self._header == "link":
            return _next_link(",".join(reply.headers.getall("Link", ())))
        return reply.headers.get(self._header)


def _next_link(header: str) -> str | None:
    for url, parameters in _LINK.findall(header):
        relations = _RELATIONS.search(parameters)
        if relations and "next" in (relations[1] or relations[2] or "").lower().split():
            return str(url)
    return None
