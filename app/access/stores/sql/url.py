"""What a database URL says, by the conventions of libpq and SQLAlchemy."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import parse_qsl, unquote, urlsplit

# Every other option can name another host, a socket, a file on this machine or a server setting.
REMOTE_OPTIONS = ("sslmode",)
SSL_MODES = ("disable", "allow", "prefer", "require", "verify-ca", "verify-full")

_SCHEME = re.compile(r"(postgres|postgresql|sqlite)(?:\+\w+)?://(.*)", re.I | re.S)
_ONE_HOST = re.compile(r"([\w.-]+|\[[\da-f:.]+\])(:\d+)?", re.I | re.ASCII)


@dataclass(frozen=True)
class PostgresUrl:
    dsn: str = field(repr=False)
    host: str | None
    """None unless the URL names exactly one host, by name or address."""
    port: int
    user: str
    password: str = field(repr=False)
    database: str
    options: dict[str, str] = field(repr=False)


def parse_url(url: str) -> PostgresUrl | Path:
    """A server, or SQLite's file. Raises `ValueError`, without quoting what may hold a password."""
    found = _SCHEME.fullmatch(url)
    if found and found[1].lower() == "sqlite":
        path = unquote(found[2])
        if not re.fullmatch(r"/[^\0]+", path) or "?" in found[2]:
            raise ValueError(
                "write it as sqlite:///relative/path.db or sqlite:////absolute/path.db, "
                "with no options"
            )
        return Path(path[1:])
    try:
        if found:
            return _postgres(f"postgresql://{found[2]}")
    except ValueError:
        pass
    raise ValueError(
        "write it as postgresql://user:password@host:5432/database or sqlite:///path.db, "
        "and percent-encode any of / ? # @ in the password"
    )


def _postgres(dsn: str) -> PostgresUrl:
    parts = urlsplit(dsn)
    # An @ beyond the host means that a password with / ? or # in it was cut in two.
    if "@" in parts.path + parts.query or re.search(r"[#\0-\x1f]|%00", dsn):
        raise ValueError
    one_host = _ONE_HOST.fullmatch(parts.netloc.rpartition("@")[2])
    user, database = unquote(parts.username or ""), unquote(parts.path.removeprefix("/"))
    port = parts.port if one_host else None
    # The names are sent before the server has said what it is, and port 0 would mean $PGPORT.
    if not (user + database).isprintable() or port == 0:
        raise ValueError
    return PostgresUrl(
        dsn,
        parts.hostname if one_host else None,
        port or 5432,
        user,
        unquote(parts.password or ""),
        database or user,
        dict(parse_qsl(parts.query, keep_blank_values=True)),
    )
