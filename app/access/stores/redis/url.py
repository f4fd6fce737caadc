"""What a Redis URL says, by the conventions of redis-py, which is slow to import."""

import ssl
from dataclasses import dataclass, field, replace
from urllib.parse import parse_qsl, unquote, urlsplit

from ..tls import tls_context

Address = tuple[str, int]
"""A host and a port; for a Unix socket, its path and 0."""

# Every other option is either tuning that the adapter has no use for, or a file on this machine.
REMOTE_OPTIONS = (
    "db",
    "username",
    "password",
    "sentinel_username",
    "sentinel_password",
    "ssl_cert_reqs",
    "ssl_check_hostname",
)


@dataclass(frozen=True)
class RedisUrl:
    addresses: tuple[Address, ...]
    """The server, or else the Sentinels that know where `master` is."""
    db: int
    tls: bool
    options: dict[str, str] = field(repr=False)
    """The query string, and `username` and `password` wherever the URL has them."""
    master: str | None = None

    @property
    def host(self) -> str:
        return self.addresses[0][0]

    @property
    def port(self) -> int:
        return self.addresses[0][1]

    @classmethod
    def parse(cls, url: str) -> "RedisUrl":
        """Raises `ValueError`, without quoting the URL, which may hold a password."""
        try:
            return cls._parse(url)
        except ValueError:
            raise ValueError(
                "write it as redis://user:password@host:6379/0, with rediss:// for TLS, or as "
                "redis+sentinel://host:26379,host:26379/MASTER/0, and percent-encode any of "
                "/ ? # @ in the password"
            ) from None

    @classmethod
    def _parse(cls, url: str) -> "RedisUrl":
        parts = urlsplit(url)
        login = {"username": parts.username, "password": parts.password}
        options = dict(parse_qsl(parts.query))
        options |= {name: unquote(value) for name, value in login.items() if value}
        if parts.scheme == "unix" and parts.path:
            return cls(((unquote(parts.path), 0),), int(options.get("db", 0)), False, options)
        scheme, hosts = parts.scheme.removesuffix("+sentinel"), parts.netloc.rpartition("@")[2]
        # An @ beyond the host means that a password with / ? or # in it was cut in two.
        if scheme not in ("redis", "rediss") or "@" in parts.path + parts.query or parts.fragment:
            raise ValueError
        master, db = None, parts.path.strip("/")
        if scheme == parts.scheme:
            addresses = [_address(hosts, 6379)]
        elif db:
            master, _, db = map(unquote, db.partition("/"))
            addresses = [_address(host, 26379) for host in hosts.split(",")]
        else:
            raise ValueError
        db = options.get("db") or db or "0"
        return cls(tuple(addresses), int(db), scheme == "rediss", options, master)

    @property
    def login(self) -> dict[str, str | None]:
        return {name: self.options.get(name) for name in ("username", "password")}

    @property
    def of_sentinels(self) -> "RedisUrl":
        """Sentinels have a login of their own, and no databases."""
        login = {name: self.options.get(f"sentinel_{name}", "") for name in self.login}
        return replace(self, db=0, options=self.options | login, master=None)

    def tls_context(self, ca_certificate: str | None) -> ssl.SSLContext | None:
        """redis-py's own would go on trusting the system's authorities beside the given one."""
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


def _address(text: str, default_port: int) -> Address:
    parts = urlsplit(f"//{text}")
    if not parts.hostname or parts.port == 0:
        raise ValueError
    return parts.hostname, parts.port or default_port
