"""Where each request goes next. A hop is a request of its own, to be counted and paced."""

from collections import defaultdict
from typing import NamedTuple

from yarl import URL

MAX_REDIRECTS = 5
"""In one chain."""
REDIRECTS = {301, 302, 303, 307, 308}
_PERMANENT = {301, 308}
_SEE_OTHER = 303


class Hop(NamedTuple):
    url: URL
    body: bytes | None
    """What is posted, or None for a GET."""
    number: int = 0
    """The redirects that led here."""
    lasting: bool = True
    """Whether all of them were permanent."""


class Redirects:
    """A permanent redirect holds for the job. Any other holds for one try of one request."""

    def __init__(self) -> None:
        self._moved: dict[URL, URL] = {}
        self._chains: defaultdict[tuple[URL, bytes | None], list[Hop]] = defaultdict(list)

    def next_hop(self, url: URL, body: bytes | None) -> Hop:
        """Each hop is handed out once, so a request that fails there starts over."""
        if not (waiting := self._chains.get((url, body))):
            return Hop(self._moved.get(url, url), body)
        if len(waiting) == 1:
            del self._chains[url, body]
        return waiting.pop()

    def note(self, url: URL, body: bytes | None, last: Hop, status: int, target: URL) -> None:
        """The request for `url` was sent on from `last` to `target`."""
        lasting = last.lasting and status in _PERMANENT
        if lasting:
            self._moved[url] = target
        posted = None if status == _SEE_OTHER else last.body
        self._chains[url, body].append(Hop(target, posted, last.number + 1, lasting))

    def forget(self, url: URL) -> None:
        """Its new home has failed, so the old one is asked again."""
        self._moved.pop(url, None)
