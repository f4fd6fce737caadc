"""Reading one mapped list: its length, any range of it, or page after page."""

from collections.abc import Callable
from typing import Any

from yarl import URL

from ....errors import StoreError
from ...backend import Vertex
from ...retry import Unfinished
from .client import Client, Reply
from .mapping import Listing
from .place import Place
from .status import Missing
from .template import Template

MAX_SAME_PAGES = 10
"""Parallel edges or a filter can make a page equal the one before it, but not for long."""


class ListReader:
    """`v` is the vertex whose list is meant, or None for the list of all vertices."""

    def __init__(
        self, client: Client, listing: Listing, to_id: Callable[[Any], Vertex], may_lack: bool
    ) -> None:
        self.listing = listing
        self._client, self._to_id, self._may_lack = client, to_id, may_lack
        self._url, self._items = Template(listing.url), Place(listing.items)
        self._next = Place(listing.next or "")
        self._count = Place(listing.count.at) if listing.count else None
        self._count_url = listing.count and listing.count.url and Template(listing.count.url)
        self._last_pages: dict[Vertex | None, tuple[list[Vertex], int]] = {}
        self._first_pages: dict[Vertex | None, list[Vertex]] = {}
        """Of the lists that are being read by cursor."""

    async def count(self, v: Vertex | None) -> int:
        template = self._count_url or self._url
        start = self.listing.first_cursor
        url = self._route(template, v, limit=1, page=self.listing.first_page, cursor=start)
        reply = await self._ask(url, v, first=True)
        return self._count_in(reply, v) if reply else 0

    async def range(self, v: Vertex | None, offset: int, limit: int) -> list[Vertex]:
        url = self._route(self._url, v, limit=limit, offset=offset)
        return self._items_in(await self._ask(url, v, first=offset == 0), v)

    async def page(self, v: Vertex | None, cursor: str | None) -> tuple[list[Vertex], str | None]:
        if self.listing.paging in ("offset", "page"):
            items, cursor = await self._numbered_page(v, cursor)
        elif self.listing.paging == "cursor":
            items, cursor = await self._cursor_page(v, cursor)
        else:
            items, cursor = await self._linked_page(v, cursor)
        previous, repeats = self._last_pages.pop(v, (None, 0))
        if cursor is not None:
            repeats = repeats + 1 if items == previous else 0
            if repeats >= MAX_SAME_PAGES:
                raise self._error(v, "with the same page again and again", "the paging in `url`")
            self._last_pages[v] = items, repeats
        return items, cursor

    async def _numbered_page(
        self, v: Vertex | None, cursor: str | None
    ) -> tuple[list[Vertex], str | None]:
        """Short pages are normal, so only an empty one ends the list, or a count that agrees."""
        page, seen = map(int, cursor.split(":")) if cursor else (self.listing.first_page, 0)
        size = self.listing.page_size
        url = self._route(self._url, v, limit=size, offset=seen, page=page)
        reply = await self._ask(url, v, first=cursor is None)
        items = self._items_in(reply, v)
        seen += len(items)
        counted = reply and self._count and not self._count_url and len(items) < size
        if not items or (reply and counted and self._count_in(reply, v) == seen):
            return items, None
        return items, f"{page + 1}:{seen}"

    async def _cursor_page(
        self, v: Vertex | None, cursor: str | None
    ) -> tuple[list[Vertex], str | None]:
        """A SCAN ends with the cursor "0". But other APIs go on after the id of a page's last item.

        So where that id is 0, the next page is asked for. A SCAN then starts over, and is done.
        """
        if cursor == "0" and v not in self._first_pages:  # the job was resumed at this very page
            self._first_pages[v], _ = await self._linked_page(v, None)
            raise Unfinished(f"{self._client.name} is being read page by page.")
        items, following = await self._linked_page(v, cursor)
        if cursor is None:
            self._first_pages[v] = items
        elif cursor == "0" and set(items) == set(self._first_pages[v]):
            items, following = [], None
        may_be_id = items[-1:] in ([0], ["0"]) and self.listing.first_cursor != "0"
        if following is None or (following == "0" and not may_be_id):
            self._first_pages.pop(v, None)
            return items, None
        return items, following

    async def _linked_page(
        self, v: Vertex | None, cursor: str | None
    ) -> tuple[list[Vertex], str | None]:
        paging, urls = self.listing.paging, self._client.urls
        at = cursor or self.listing.first_cursor
        url = self._route(self._url, v, limit=self.listing.page_size, cursor=at)
        if cursor and paging == "link":
            url = urls.link(cursor, url)
        reply = await self._ask(url, v, first=cursor is None)
        items = self._items_in(reply, v)
        following = self._next.find(reply) if reply and paging != "none" else None
        if not reply or following in (None, "", 0) or (following == "0" and paging == "link"):
            return items, None
        if type(following) not in ((str,) if paging == "link" else (str, int)):
            raise self._error(v, f"without a cursor or URL at {self._next.text!r}", "`next`")
        if paging == "link":
            following = urls.bare(urls.link(following, reply.url))
        return items, str(following)

    def _route(
        self, template: Template, v: Vertex | None, limit: int, offset: int = 0, **more: int | str
    ) -> URL:
        last, v = offset + limit - 1, "" if v is None else v
        return self._client.urls.route(
            template.fill(v=v, offset=offset, limit=limit, last=last, **more)
        )

    async def _ask(self, url: URL, v: Vertex | None, first: bool) -> Reply | None:
        """None for a list that is not there. Some APIs also answer 404 past the last page."""
        try:
            return await self._client.ask(url, _request(v))
        except Missing:
            if self._may_lack and (first or self.listing.paging in ("offset", "page")):
                return None
            raise

    def _items_in(self, reply: Reply | None, v: Vertex | None) -> list[Vertex]:
        items = self._items.find(reply) if reply else []
        if not isinstance(items, list):
            raise self._error(v, f"without a list at {self._items.text!r}", "`items`")
        try:
            return list(map(self._to_id, items))
        except ValueError as error:
            raise self._error(
                v, f"with an item that is {error}", "`items` and `vertices`"
            ) from None

    def _count_in(self, reply: Reply, v: Vertex | None) -> int:
        place = self._count or Place("")
        try:
            return as_integer(place.find(reply))
        except ValueError:
            raise self._error(v, f"without a count at {place.text!r}", "`count`") from None

    def _error(self, v: Vertex | None, how: str, field: str) -> StoreError:
        return StoreError(
            f"{self._client.name} answered {_request(v)} {how}. Check {field} in the mapping."
        )


def as_integer(value: Any) -> int:
    """Headers, and APIs over Redis, give numbers as text."""
    if type(value) is str and value.isascii() and value.isdigit() and len(value) < 20:
        return int(value)
    if type(value) is int and value >= 0:
        return value
    raise ValueError("not a whole number from 0 up")


def as_name(value: Any) -> str:
    if type(value) in (str, int):
        return str(value)
    raise ValueError("not an id, which is a string or an integer")


def _request(v: Vertex | None) -> str:
    return "a request for the vertices" if v is None else f"a request about vertex {v!r}"
