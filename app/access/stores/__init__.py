"""Graphs that live elsewhere: how a source is described, where it may point, and its adapters."""

from app.access.backend import GraphBackend
from app.access.stores.config import load_sources
from app.access.stores.guard import TRUSTED, Guard
from app.access.stores.sources import HttpSource, RedisSource, Source, parse_source

__all__ = [
    "TRUSTED",
    "Guard",
    "HttpSource",
    "RedisSource",
    "Source",
    "load_sources",
    "open_source",
    "parse_source",
]


def open_source(source: Source, guard: Guard) -> GraphBackend:
    """The adapter for a source. It connects when first asked, and only where `guard` lets it."""
    source.check(guard)
    # Imported here, because the HTTP client takes longer to load than a small job takes to run.
    if isinstance(source, RedisSource):
        from app.access.stores.redis.backend import RedisBackend

        return RedisBackend(source, guard)

    from app.access.stores.http.mapped import MappedBackend
    from app.access.stores.http.protocol import ProtocolBackend

    if source.mapping:
        return MappedBackend(source, source.mapping, guard)
    return ProtocolBackend(source, guard)
