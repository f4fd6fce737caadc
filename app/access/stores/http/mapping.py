"""The schema of a mapping: how to read a graph from an API that has routes of its own."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, Tag, model_validator

from ..fields import MAX_LISTS, Schema, VertexRange, one_or_many, range_unless
from .paths import EXPRESSION, JsonPath
from .template import placeholders

Paging = Literal["offset", "page", "cursor", "link", "none"]


def _relative(url: str) -> str:
    if not url.startswith(("/", "?")) or url.startswith("//"):
        raise ValueError("must start with / or ?, as it is added to the source's `url`")
    return url


def _findable(place: str) -> str:
    JsonPath(place)
    return place


Route = Annotated[
    str,
    AfterValidator(_relative),
    Field(description="A template that is added to the source's `url`."),
]
Place = Annotated[
    str,
    AfterValidator(_findable),
    Field(
        description="A dotted path into the JSON reply, `jmespath:` and an expression, or "
        "`header:` and a header's name."
    ),
]


class Count(Schema):
    """Where the length of a list is found: at a route of its own, or in the list's replies."""

    url: Route | None = None
    at: Place


class Pair(Schema):
    """A route that says whether `{u}` and `{v}` are adjacent, by true or false, 1 or 0."""

    url: Route
    at: Place = ""


class Listing(Schema):
    """A list of ids. The placeholders of `url` say how it is paged."""

    url: Route
    items: Place = Field(default="", description="The path to the ids; `*` is each item.")
    count: Count | None = None
    next: Place | None = Field(default=None, description="The next page's cursor, or its URL.")
    page_size: int = Field(default=100, ge=1, le=1_000_000)
    first_page: int = Field(default=1, ge=0, le=1)
    first_cursor: str = Field(default="", description="What `{cursor}` is in the first request.")

    @property
    def paging(self) -> Paging:
        names = placeholders(self.url)
        styles: tuple[Paging, ...] = ("offset", "page", "cursor")
        return next((s for s in styles if s in names), "none" if self.next is None else "link")

    @property
    def random_access(self) -> bool:
        return self.paging == "offset" and self._sized and self.count is not None

    @property
    def countable(self) -> bool:
        """Whether the length can be had without paying for a whole page."""
        return self.count is not None and (self.count.url is not None or self._sized)

    @property
    def _sized(self) -> bool:
        return bool(placeholders(self.url) & {"limit", "last"})

    @model_validator(mode="after")
    def _page_one_way(self) -> Self:
        names = placeholders(self.url)
        if len(names & {"offset", "page", "cursor"}) > 1:
            raise ValueError("use only one of {offset}, {page} and {cursor}")
        if "last" in names and "offset" not in names:
            raise ValueError("{last} needs {offset}")
        if self.paging == "cursor" and self.next is None:
            raise ValueError("{cursor} needs `next`, the place of the next cursor in the reply")
        if self.paging in ("offset", "page") and self.next is not None:
            raise ValueError(f"use either {{{self.paging}}} or `next`, not both")
        if self.first_cursor and self.paging != "cursor":
            raise ValueError("`first_cursor` needs {cursor}")
        if self.items.startswith(EXPRESSION) and self.paging in ("offset", "page"):
            raise ValueError(
                f"with {{{self.paging}}}, give `items` as a dotted path: an expression can leave "
                "items out, which would shift the pages or end the list early"
            )
        return self

    def check_placeholders(self, *needed: str) -> None:
        _check_placeholders(self.url, needed, ("offset", "limit", "last", "page", "cursor"))
        if self.count and self.count.url:
            _check_placeholders(self.count.url, needed)


class Mapping(Schema):
    """The routes of an API, and where things lie in its replies."""

    vertices: Annotated[
        Annotated[VertexRange, Tag("range")] | Annotated[Listing, Tag("index")], range_unless("url")
    ]
    neighbors: Annotated[list[Listing], Field(max_length=MAX_LISTS), one_or_many(Listing)] = Field(
        default=[], description="A vertex's list, or several that are joined."
    )
    pair: Pair | None = None
    not_found: Literal["error", "empty"] = Field(
        default="error", description="With `empty`, a 404 means no neighbours, or no edge."
    )

    @model_validator(mode="after")
    def _name_the_vertices(self) -> Self:
        if not self.neighbors and not self.pair:
            raise ValueError("give `neighbors`, `pair` or both")
        for listing in self.neighbors:
            listing.check_placeholders("v")
        if isinstance(self.vertices, Listing):
            self.vertices.check_placeholders()
        if self.pair:
            _check_placeholders(self.pair.url, ("u", "v"))
        return self


def _check_placeholders(url: str, needed: tuple[str, ...], optional: tuple[str, ...] = ()) -> None:
    names = placeholders(url)
    if unknown := names - {*needed, *optional}:
        known = ", ".join(f"{{{name}}}" for name in (*needed, *optional)) or "none"
        raise ValueError(f"a url has the placeholder {{{min(unknown)}}}; it may have: {known}")
    if missing := set(needed) - names:
        raise ValueError(f"a url lacks {{{min(missing)}}}, which stands for the vertex")
