"""What every source has: a URL, a pace, and a way to be shown without its secrets."""

import hashlib
import json
from abc import abstractmethod
from collections.abc import Callable, Iterable
from typing import Any, Literal, get_args

from pydantic import Field

from ...errors import InvalidRequest
from ..backend import Query
from .fields import Schema
from .guard import Guard
from .redaction import HIDDEN, redact_url


class BaseSource(Schema):
    url: str = Field(repr=False)
    queries: list[Literal["degree", "neighbor", "pair"]] | None = Field(
        default=None, min_length=1, description='Ask only these; `["pair"]` reads no list.'
    )
    concurrency: int = Field(default=8, ge=1, le=256, description="Requests in flight at once.")
    requests_per_second: float | None = Field(default=None, ge=0.001)
    max_batch: int | None = Field(default=None, ge=1, le=100_000, description="Probes a request.")
    timeout: float = Field(default=10, gt=0, le=600, description="Seconds for one request.")
    ca_certificate: str | None = Field(
        default=None, repr=False, description="The authority that TLS trusts, as PEM text."
    )

    def narrow(self, offered: Iterable[Query]) -> tuple[Query, ...]:
        """Those of a store's queries that `queries` permits."""
        permitted: set[Query] = {"vertex", "index", *(self.queries or get_args(Query))}
        if "neighbor" in permitted:
            permitted.add("list")
        kept = permitted.intersection(offered)
        if "degree" not in kept:
            kept.discard("neighbor")
        if not kept & {"neighbor", "list", "pair"}:
            raise InvalidRequest(
                "The store answers none of the source's `queries` that can tell of an edge. "
                "Leave `queries` out, or name degree and neighbor, or pair."
            )
        return tuple(query for query in get_args(Query) if query in kept)

    def redacted(self) -> dict[str, Any]:
        """The source as it may be shown: what differs from the defaults, without secrets."""
        shown = self.model_dump(mode="json", exclude_defaults=True)
        if "headers" in shown:
            shown["headers"] = dict.fromkeys(shown["headers"], HIDDEN)
        return dict(with_urls(shown, redact_url))

    def identity(self) -> str:
        """Equal for two sources that read the same lists, whatever their credentials and pace."""
        return hashlib.sha256(json.dumps(self._graph(), sort_keys=True).encode()).hexdigest()

    @abstractmethod
    def check(self, guard: Guard) -> None:
        """Refuse what can be refused without a look-up or a connection."""

    @abstractmethod
    def _graph(self) -> object:
        """All that decides which lists are read, as plain data."""


def with_urls(data: Any, change: Callable[[str], str]) -> Any:
    """A copy of dumped fields with every `url`, however deep, changed."""
    if isinstance(data, list):
        return [with_urls(item, change) for item in data]
    if isinstance(data, dict):
        return {k: change(v) if k == "url" else with_urls(v, change) for k, v in data.items()}
    return data
