"""Where a source may connect.

A host is checked by name before anything is looked up. It is then resolved once, and the adapter
connects to exactly those addresses, so a name cannot change its meaning between check and use.
"""

import asyncio
import socket
from collections.abc import Iterable
from ipaddress import IPv4Address, IPv6Address, ip_address
from urllib.parse import urlsplit

from ...errors import Forbidden, InvalidRequest
from .redis.url import RedisUrl


class Guard:
    """Keeps a request's source to `allowed_hosts` (loopback if none), and off `own_stores`.

    A host is `name` or `name:port`. `own_stores` are the Redis URLs of the service itself.
    """

    trusted = False

    def __init__(self, allowed_hosts: Iterable[str] = (), own_stores: Iterable[str] = ()) -> None:
        self._allowed = {_parse_host(entry.strip()) for entry in allowed_hosts if entry.strip()}
        try:
            # No request may name a Unix socket at all, so only stores with a port need watching.
            self.own_stores = [store for store in map(RedisUrl.parse, own_stores) if store.port]
        except ValueError as error:
            raise InvalidRequest(f"A Redis URL in the settings is not valid: {error}.") from None

    def check(self, host: str, port: int) -> None:
        """Refuse a host that is not allowed, by its name alone."""
        name = _canonical(host)
        if self._allowed:
            allowed = (name, port) in self._allowed or (name, None) in self._allowed
        else:
            allowed = name == "localhost" or bool((ip := _as_ip(name)) and ip.is_loopback)
        if not allowed:
            raise Forbidden(
                f"The source leads to {host_and_port(host, port)}, which is not an allowed host. "
                "Add it to COVERPROBE_ALLOWED_HOSTS, or name the source in the configuration file."
            )

    async def addresses(self, host: str, port: int) -> list[str]:
        """The IP addresses at which a host may be reached. Raises `OSError` if it has none."""
        self.check(host, port)
        found = await _resolve(host, port)
        for store in self.own_stores:
            if store.port == port and _machines(found) & _machines(
                await _resolve(store.host, port)
            ):
                raise own_store_refusal(host, port)
        return found


class _Trusted(Guard):
    trusted = True

    def check(self, host: str, port: int) -> None:
        """Every host is allowed."""


TRUSTED: Guard = _Trusted()
"""For sources that the operator wrote: in the configuration file, or on the command line."""


def own_store_refusal(host: str, port: int) -> Forbidden:
    return Forbidden(
        f"{host_and_port(host, port)} is the service's own store, which a request may not read. "
        "Keep the graph on another server, or name the source in the configuration file."
    )


def host_and_port(host: str, port: int) -> str:
    if not port:
        return host
    return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"


def _parse_host(entry: str) -> tuple[str, int | None]:
    if _as_ip(entry):
        return _canonical(entry), None
    try:
        parts = urlsplit(f"//{entry}")
        if parts.hostname and parts.netloc == entry and not set("@* ") & set(entry):
            return _canonical(parts.hostname), parts.port
    except ValueError:
        pass
    raise InvalidRequest(
        f"COVERPROBE_ALLOWED_HOSTS holds {entry!r}. Write each entry as host or host:port, "
        "with no scheme, path or wildcard."
    )


def _as_ip(host: str) -> IPv4Address | IPv6Address | None:
    try:
        ip = ip_address(host)
    except ValueError:
        return None
    return (ip.ipv4_mapped or ip) if isinstance(ip, IPv6Address) else ip


def _canonical(host: str) -> str:
    return str(_as_ip(host) or host.lower())


def _machines(addresses: list[str]) -> set[str]:
    """The addresses, with all those that mean "this machine" made equal."""
    ips = filter(None, map(_as_ip, addresses))
    return {"local" if ip.is_loopback or ip.is_unspecified else str(ip) for ip in ips}


async def _resolve(host: str, port: int) -> list[str]:
    if _as_ip(host):
        return [host]
    try:
        found = await asyncio.get_running_loop().getaddrinfo(host, port, type=socket.SOCK_STREAM)
    except ValueError as error:
        raise OSError("not a valid host name") from error
    return list(dict.fromkeys(str(address[0]) for *_, address in found))
