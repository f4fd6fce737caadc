"""URL templates such as `/users/{v}/friends?page={page}`."""

import re
from urllib.parse import quote

_PLACEHOLDER = re.compile(r"\{(\w+)\}")
_CURSOR_FIELD = re.compile(r"(?<=[?&])[^&=]*=\{cursor\}(&|$)")


def placeholders(template: str) -> set[str]:
    return set(_PLACEHOLDER.findall(template))


class Template:
    """Fills a template in. A value is always data: it cannot add a path segment or a parameter."""

    def __init__(self, template: str) -> None:
        self._pieces = _compile(template)
        self._without_cursor = _compile(_CURSOR_FIELD.sub("", template).rstrip("?&"))

    def fill(self, **values: int | str) -> str:
        """With an empty `cursor`, as on a first page, its parameter is left out."""
        pieces = list(self._pieces if values.get("cursor") else self._without_cursor)
        pieces[1::2] = [escape(values[name]) for name in pieces[1::2]]
        return "".join(pieces)


def escape(value: int | str) -> str:
    # `quote` leaves dots alone, but ".." climbs a path and ".json" picks a format.
    return str(value) if isinstance(value, int) else quote(value, safe="").replace(".", "%2E")


def _compile(template: str) -> list[str]:
    """Text, made fit for a URL, alternating with the names of placeholders."""
    pieces = _PLACEHOLDER.split(template)
    pieces[::2] = [quote(text, safe="/?&=%:@!$'()*+,;") for text in pieces[::2]]
    return pieces
