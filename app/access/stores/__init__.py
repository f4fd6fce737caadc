"""Graphs that live elsewhere: how a source is described, where it may point, and its adapters."""

from ..backend import GraphBackend
from .config import load_sources
from .guard import TRUSTED, Guard
from .rows.rule import Rule, parse_rule, spelled_rule
from .sources import HttpSource, RedisSource, Source, parse_source
from .sql.source import SqlSource

__all__ = [
    "TRUSTED",
    "Guard",
    "HttpSource",
    "RedisSource",
    "Rule",
    "Source",
    "SqlSource",
    "load_sources",
    "open_source",
    "parse_rule",
    "parse_source",
    "spelled_rule",
]


def open_source(source: Source, guard: Guard) -> GraphBackend:
    """The adapter for a source. It connects when first asked, and only where `guard` lets it."""
    source.check(guard)
    # Imported here, because the HTTP client takes longer to load than a small job takes to run.
    if isinstance(source, RedisSource):
        from .redis.backend import RedisBackend

        return RedisBackend(source, guard)
    if isinstance(source, SqlSource):
        from .sql.backend import SqlBackend

        return SqlBackend(source, guard)

    from .http.mapped import MappedBackend
    from .http.protocol import ProtocolBackend

    if source.mapping:
        return MappedBackend(source, source.mapping, guard)
    return ProtocolBackend(source, guard)
