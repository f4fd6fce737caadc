"""Reaches a PostgreSQL server: as libpq would for the operator, and by the URL alone for others."""

import os
import ssl
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import asyncpg

from ....errors import InvalidRequest, StoreError, StoreUnavailable
from ..guard import Guard, host_and_port
from ..tls import failed_handshake, tls_context
from .url import PostgresUrl

_CONNECT_SECONDS = 5
_BUSY = (asyncpg.CannotConnectNowError, asyncpg.TooManyConnectionsError)
# Unnamed statements pass through poolers, and are planned for each batch's size.
_SETTINGS = {"statement_cache_size": 0, "server_settings": {"application_name": "coverprobe"}}


def title(url: PostgresUrl) -> str:
    return f"PostgreSQL at {host_and_port(url.host, url.port)}" if url.host else "PostgreSQL"


async def connect(
    url: PostgresUrl, ca_certificate: str | None, timeout: float, guard: Guard
) -> asyncpg.Connection:
    server = title(url)
    dial = partial(asyncpg.connect, timeout=min(timeout, _CONNECT_SECONDS), **_SETTINGS)
    try:
        if guard.trusted:
            ours = ca_certificate or _names_no_authority(url)
            return await dial(url.dsn, ssl=_tls(url, ca_certificate)[0] if ours else None)
        return await _by_url_alone(dial, url, ca_certificate, guard)
    except ssl.SSLError as error:
        raise StoreError(failed_handshake(server, error)) from error
    except asyncpg.InvalidAuthorizationSpecificationError as error:
        raise StoreError(
            f"{server} refused the login. Check the URL's user and password, and that the server's "
            "pg_hba.conf lets them in."
        ) from error
    except asyncpg.InvalidCatalogNameError as error:
        raise StoreError(f"{server} has no database {url.database!r}. Check the URL.") from error
    except asyncpg.ClientConfigurationError as error:
        raise InvalidRequest(f"The URL's options cannot be used: {error.args[0]}.") from None
    except (OSError, asyncpg.PostgresConnectionError, *_BUSY) as error:
        if _has_no_tls(error):
            raise StoreError(f"{server} does not offer TLS. Check the port and sslmode.") from error
        why = getattr(error, "strerror", None) or str(error) or "no reply"
        raise StoreUnavailable(f"{server} cannot be reached ({why}). Check the URL.") from error
    except asyncpg.PostgresError as error:
        raise StoreError(f"{server} refused the connection: {error.message}.") from error
    except (ValueError, asyncpg.InterfaceError, asyncpg.InternalClientError):
        raise StoreError(
            f"{server} cannot be spoken to. Check the URL's form, its password, and that the port "
            "is PostgreSQL's."
        ) from None


async def _by_url_alone(
    dial: Any, url: PostgresUrl, ca_certificate: str | None, guard: Guard
) -> asyncpg.Connection:
    """Every argument is given, so that none is taken from this machine's PG* variables or files."""
    assert url.host
    dial = partial(
        dial,
        port=url.port,
        user=url.user,
        password=url.password,
        database=url.database,
        direct_tls=False,
        target_session_attrs="any",
    )

    async def at(address: str) -> asyncpg.Connection:
        *preferred, last = _tls(url, ca_certificate)
        for tls in preferred:
            try:
                return await dial(host=address, ssl=tls)
            except (ConnectionError, asyncpg.InvalidAuthorizationSpecificationError) as error:
                if isinstance(error, asyncpg.InvalidPasswordError):
                    raise
        return await dial(host=address, ssl=last)

    *others, last = await guard.addresses(url.host, url.port)
    for address in others:
        with suppress(OSError):
            return await at(address)
    return await at(last)


def _tls(url: PostgresUrl, ca_certificate: str | None) -> list[ssl.SSLContext | bool]:
    """The ways to try, in order. False is no TLS. An authority that is given is always asked."""
    mode = url.options.get("sslmode", "verify-full" if ca_certificate else "prefer")
    if mode == "disable":
        return [False]
    verifies = ca_certificate or mode.startswith("verify")
    context = tls_context(ca_certificate) if verifies else ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    context.check_hostname = mode == "verify-full"
    context.verify_mode = ssl.CERT_REQUIRED if verifies else ssl.CERT_NONE
    if url.host:
        _greet_by_name(context, url.host)
    return [context, False] if mode in ("allow", "prefer") and not ca_certificate else [context]


def _greet_by_name(context: ssl.SSLContext, host: str) -> None:
    """We dial the address that the guard resolved, but the certificate is for the name."""
    wrap: Any = context.wrap_bio

    def wrap_bio(*buffers: Any, **options: Any) -> Any:
        return wrap(*buffers, **options | {"server_hostname": host})

    context.wrap_bio = wrap_bio  # type: ignore[method-assign]


def _names_no_authority(url: PostgresUrl) -> bool:
    """Whether the server is to be verified with no authority named. Then the system's are used."""
    in_files = "PGSSLROOTCERT" in os.environ or (Path.home() / ".postgresql/root.crt").exists()
    return url.options == {"sslmode": "verify-full"} and not in_files


def _has_no_tls(error: Exception) -> bool:
    return "rejected SSL upgrade" in str(error)
