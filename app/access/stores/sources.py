"""The schema of a source: where a graph is, and how it is laid out there."""

import re
from typing import Annotated, Literal, Self

from pydantic import (
    AfterValidator,
    Field,
    Tag,
    TypeAdapter,
    ValidationError,
    field_validator,
    model_validator,
)
from yarl import URL

from ...errors import Forbidden, InvalidRequest
from ...errors.faults import describe
from .base import BaseSource, with_urls
from .fields import MAX_LISTS, Schema, VertexRange, one_or_many, range_unless
from .guard import Guard
from .http.mapping import Mapping
from .redaction import is_credential, without_credentials
from .redis.url import REMOTE_OPTIONS, RedisUrl
from .sql.source import SqlSource

_HEADER_NAME = re.compile(r"[\w!#$%&'*+.^`|~-]+", re.ASCII)
_HEADER_VALUE = re.compile(r"[\t -~]*")
# These would send the request to another site on the same server, or break its framing.
_RESERVED_HEADERS = {"host", "content-length", "transfer-encoding", "connection", "upgrade"}


class VertexIndex(Schema):
    """The vertices are the members of one list, sorted set or set."""

    key: str = Field(min_length=1)


def _has_vertex(template: str) -> str:
    if "{v}" not in template:
        raise ValueError("must contain {v}, which stands for the vertex, as in adj:{v}")
    return template


class RedisSource(BaseSource):
    """A key for each vertex, in Redis: alone, as a cluster, under Sentinel or behind a proxy."""

    backend: Literal["redis"]
    key: Annotated[
        list[Annotated[str, AfterValidator(_has_vertex)]],
        Field(min_length=1, max_length=MAX_LISTS, description="Templates such as `adj:{v}`."),
        one_or_many(str),
    ]
    vertices: Annotated[
        Annotated[VertexRange, Tag("range")] | Annotated[VertexIndex, Tag("index")],
        range_unless("key"),
    ]
    type: Literal["list", "zset", "set", "bitmap"] | None = Field(
        default=None, description="What the keys hold; found by looking when absent."
    )

    @field_validator("url")
    @classmethod
    def _is_redis_url(cls, url: str) -> str:
        RedisUrl.parse(url)
        return url

    def check(self, guard: Guard) -> None:
        url = RedisUrl.parse(self.url)
        if not guard.trusted and (not url.port or url.options.keys() - REMOTE_OPTIONS):
            raise Forbidden(
                "A request's source may not name a local socket or file, and its URL takes only "
                f"the options {', '.join(REMOTE_OPTIONS)}. Give an authority as `ca_certificate`, "
                "or name the source in the configuration file."
            )
        for address in url.addresses:
            guard.check(*address)

    def _graph(self) -> object:
        url = RedisUrl.parse(self.url)
        where = (sorted(url.addresses), url.master) if url.master else url.addresses[0]
        return *where, url.db, self.key, self.vertices.model_dump()


class HttpSource(BaseSource):
    """A server of the neighbour-query protocol or, with a `mapping`, any JSON API."""

    backend: Literal["http"]
    headers: dict[str, str] = Field(default={}, max_length=64, repr=False)
    mapping: Mapping | None = Field(default=None, repr=False)
    concurrency: int = Field(default=32, ge=1, le=256, description="Requests in flight at once.")

    @field_validator("url")
    @classmethod
    def _is_http_url(cls, url: str) -> str:
        try:
            parsed = URL(url)
            valid = parsed.scheme in ("http", "https") and parsed.host and parsed.port
        except ValueError:
            valid = False
        if not valid or re.search(r"[{}\\\s#]|://[^/?]*[/?].*@", url):
            raise ValueError(
                "write it as http://host:port/path or https://…, with no placeholder, and "
                "percent-encode any space, # or @ in a password, path or query"
            )
        return url

    @model_validator(mode="after")
    def _headers_are_sendable(self) -> Self:
        for name, value in self.headers.items():
            if not (_HEADER_NAME.fullmatch(name) and _HEADER_VALUE.fullmatch(value)):
                raise ValueError("header names and values must be one line of plain ASCII")
            if name.lower() in _RESERVED_HEADERS:
                raise ValueError(f"the header {name} is set by the client; leave it out")
        return self

    def check(self, guard: Guard) -> None:
        url = URL(self.url)
        guard.check(url.raw_host or "", url.port or 0)

    def _graph(self) -> object:
        routes = self.model_dump(include={"url", "mapping"}, exclude_defaults=True)
        headers = {name.lower(): v for name, v in self.headers.items() if not is_credential(name)}
        return with_urls(routes, without_credentials), headers


Source = Annotated[RedisSource | HttpSource | SqlSource, Field(discriminator="backend")]

_SOURCE: TypeAdapter[Source] = TypeAdapter(Source)


def parse_source(fields: object, name: str = "The source") -> Source:
    """Check a source that is given as plain data. The error quotes none of its values."""
    try:
        return _SOURCE.validate_python(fields)
    except ValidationError as error:
        faults = (describe(f, f["loc"][1:], lambda at: at or "source") for f in error.errors())
        raise InvalidRequest(f"{name} is not valid. {' '.join(faults)}") from None
