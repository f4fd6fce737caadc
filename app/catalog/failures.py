"""The one place where the errors of the store of uploaded graphs are translated."""

from collections.abc import Iterator
from contextlib import contextmanager

from ..access.stores.redis.client import client_errors
from ..runtime.room import telling_if_full


@contextmanager
def store_errors(url: str) -> Iterator[None]:
    with client_errors("The store of uploaded graphs"), telling_if_full(url):
        yield
