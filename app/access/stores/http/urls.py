"""The URLs of one source: its own routes, and the links that its server sends."""

from yarl import URL

from ....errors import StoreError
from ..guard import host_and_port

Origin = tuple[str, str, int]


class Urls:
    """The query of the source's URL goes with every request to its origin, and to no other."""

    def __init__(self, base: URL) -> None:
        self.origin = origin_of(base)
        self._prefix = str(base.with_user(None).with_query(None))
        self._fields = _fields(base)

    def route(self, target: str) -> URL:
        """The URL of a path or query, already escaped, below the source's."""
        prefix = self._prefix.removesuffix("/") if target.startswith("/") else self._prefix
        return self._complete(URL(prefix + target, encoded=True))

    def link(self, reference: str, page: URL) -> URL:
        """Where a `Location` or a next link on a page leads."""
        try:
            url = page.join(URL(reference, encoded=reference.isascii() and " " not in reference))
            if url.scheme in ("http", "https") and url.raw_host and url.port:
                return self._complete(url.with_user(None).with_fragment(None))
        except ValueError:
            pass
        raise StoreError(
            f"{server_name(page)} points to something that is not an HTTP URL. Check its links."
        )

    def bare(self, url: URL) -> str:
        """A link that is fit to be stored: without what `link` adds, which may be a secret."""
        if origin_of(url) != self.origin:
            return str(url)
        return str(_with_fields(url, [f for f in _fields(url) if f not in self._fields]))

    def _complete(self, url: URL) -> URL:
        if not self._fields or origin_of(url) != self.origin:
            return url
        given = {field.partition("=")[0] for field in _fields(url)}
        missing = [field for field in self._fields if field.partition("=")[0] not in given]
        return _with_fields(url, _fields(url) + missing)


def origin_of(url: URL) -> Origin:
    return url.scheme, url.raw_host or "", url.port or 0


def server_name(url: URL) -> str:
    return f"The server at {host_and_port(*origin_of(url)[1:])}"


def _fields(url: URL) -> list[str]:
    return [field for field in url.raw_query_string.split("&") if field]


def _with_fields(url: URL, fields: list[str]) -> URL:
    return URL(f"{url.with_query(None)}?{'&'.join(fields)}", encoded=True)
