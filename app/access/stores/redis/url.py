"""What a Redis URL says, by the conventions of redis-py."""

import ssl
from dataclasses import dataclass, field
from urllib.parse import parse_qsl, unquote, urlsplit

from ..tls import tls_context

# Every other option is either tuning that the adapter has no use for, or a file on this machine.
REMOTE_OPTIONS = ("db", "username", "password", "ssl_cert_reqs", "ssl_check_hostname")


@dataclass(frozen=True)
class RedisUrl:
    host: str
    """A name or an address; for a Unix socket, its path."""
    port: int
    """0 for a Unix socket."""
    db: int
    tls: bool
    options: dict[str, str] = field(repr=False)
    """The query string, and `username` and `password` wherever the URL has them."""

    @classmethod
    def parse(cls, url: str) -> "RedisUrl":
        """Raises `ValueError`, without quoting the URL, which may hold a password."""
        try:
            parts = urlsplit(url)
            login = {"username": parts.username, "password": parts.password}
            options = dict(parse_qsl(parts.query))
            options |= {name: unquote(value) for name, value in login.items() if value}
            if parts.scheme == "unix" and parts.path:
                return cls(unquote(parts.path), 0, int(options.get("db", 0)), False, options)
            # An @ beyond the host means that a password with ? or # in it was cut in two.
            torn = "@" in parts.query or parts.fragment
            if parts.scheme in ("redis", "rediss") and parts.hostname and not torn:
                db = int(options.get("db") or parts.path.strip("/") or 0)
                port = 6379 if parts.port is None else parts.port
                if port:
                    return cls(parts.hostname, port, db, parts.scheme == "rediss", options)
        except ValueError:
            pass
        raise ValueError(
            "write it as redis://user:password@host:6379/0, or with rediss:// for TLS, "
            "and percent-encode any of / ? # @ in the password"
        )

    def tls_context(self, ca_certificate: str | None) -> ssl.SSLContext | None:
        if not self.tls:
            return None
        option = self.options.get
        context = tls_context(
            ca_certificate, option("ssl_ca_certs"), option("ssl_certfile"), option("ssl_keyfile")
        )
        if option("ssl_check_hostname", "").lower() in ("false", "no", "0"):
            context.check_hostname = False
        if option("ssl_cert_reqs", "").lower() == "none":
            context.check_hostname, context.verify_mode = False, ssl.CERT_NONE
        return context
