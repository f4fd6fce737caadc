"""The schema of a source in a database. It holds names and numbers, never SQL."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Field, Tag, field_validator, model_validator

from ....errors import Forbidden
from ..base import BaseSource
from ..fields import Schema, VertexRange, one_or_many, range_unless
from ..guard import Guard
from ..rows.rule import MAX_RULES, Name, Rule
from .url import REMOTE_OPTIONS, SSL_MODES, parse_url


class VertexColumn(Schema):
    """The vertices are the values of one column."""

    table: Name
    column: Name | None = Field(default=None, description="The primary key when absent.")


_Vertices = Annotated[
    Annotated[VertexRange, Tag("range")] | Annotated[VertexColumn, Tag("index")],
    range_unless("table"),
]
_Rules = Annotated[list[Rule], Field(min_length=1, max_length=MAX_RULES), one_or_many(Rule)]


class SqlSource(BaseSource):
    """A table in PostgreSQL or SQLite: its rows are edges, or are vertices that may conflict."""

    backend: Literal["sql"]
    table: Name = Field(description="A table or view; `schema.table` in another schema.")
    source: Name | None = Field(default=None, description="The column of an edge's one end.")
    target: Name | None = Field(default=None, description="The column of its other end.")
    vertices: _Vertices | None = Field(default=None, description="The edges' ends when absent.")
    conflicts: _Rules | None = Field(default=None, description="Rows conflict under any of these.")
    id: Name | None = Field(default=None, description="Names a row; the primary key when absent.")
    may_copy: bool = Field(default=True, description="Copy the columns in use if that is quicker.")
    concurrency: int = Field(default=1, ge=1, le=1, description="A job holds one transaction.")
    timeout: float = Field(default=60, gt=0, le=3600, description="Seconds for one statement.")

    @field_validator("url")
    @classmethod
    def _is_database_url(cls, url: str) -> str:
        parse_url(url)
        return url

    @model_validator(mode="after")
    def _is_edges_or_rows(self) -> Self:
        if self.conflicts:
            if self.source or self.target or self.vertices:
                raise ValueError("with `conflicts`, leave out `source`, `target` and `vertices`")
        elif not (self.source and self.target):
            raise ValueError("name the `source` and `target` columns of edges, or give `conflicts`")
        elif self.id:
            raise ValueError("`id` goes with `conflicts`; leave it out for a table of edges")
        elif self.source == self.target:
            raise ValueError("`source` and `target` must be two different columns")
        return self

    def check(self, guard: Guard) -> None:
        url = parse_url(self.url)
        if guard.trusted:
            return
        if isinstance(url, Path):
            raise Forbidden(
                "A request may not name a file on the service's machine. Name the SQLite database "
                "as a source in the configuration file, or run the job without a service."
            )
        plain = url.options.keys() <= set(REMOTE_OPTIONS)
        if not (url.host and url.user and plain and url.options.get("sslmode") in _MODES):
            raise Forbidden(
                "A request's PostgreSQL URL must name a user and one host, not a socket, and takes "
                f"only the option sslmode ({', '.join(SSL_MODES)}). Give an authority as "
                "`ca_certificate`, or name the source in the configuration file."
            )
        guard.check(url.host, url.port)

    def redacted(self) -> dict[str, Any]:
        shown = super().redacted()
        return shown | {"url": self.url} if isinstance(parse_url(self.url), Path) else shown

    def _graph(self) -> object:
        url = parse_url(self.url)
        place = str(url) if isinstance(url, Path) else (url.host, url.port, url.database)
        layout = {"table", "source", "target", "vertices", "conflicts", "id"}
        return place, self.model_dump(include=layout)


_MODES = (None, *SSL_MODES)
