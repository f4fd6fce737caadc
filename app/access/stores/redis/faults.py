"""What redis-py's errors mean for a job, and what the user can do about them."""

import ssl
from collections.abc import Iterator
from contextlib import contextmanager

from redis import exceptions
from redis.asyncio.sentinel import MasterNotFoundError

from ....errors import CoverprobeError, StoreError, StoreUnavailable, TooLarge
from ..guard import host_and_port
from ..tls import failed_handshake
from .connection import HungUp
from .url import Address, RedisUrl

_PASSING_CODES = {"LOADING", "BUSY", "CLUSTERDOWN", "TRYAGAIN", "MASTERDOWN"}
# A proxy passes on the system's word for why it cannot reach the server behind it.
_PASSING_WORDS = (
    "connection ",
    "broken pipe",
    "host is down",
    "no route to host",
    "network is ",
    "operation timed out",
    "upstream failure",
    "no upstream host",
    "max number of clients",
)


def store_name(address: Address) -> str:
    return f"Redis at {host_and_port(*address)}"


def words(error: exceptions.RedisError) -> str:
    """An error reply as the server sent it. redis-py takes the code off those that it knows."""
    code, text = error.status_code or "", str(error)
    return text if text.startswith(code) else f"{code} {text}"


def raise_if_passing(name: str, error: exceptions.RedisError) -> None:
    if error.status_code in _PASSING_CODES or str(error).lower().startswith(_PASSING_WORDS):
        raise StoreUnavailable(
            f"{name} is not ready ({words(error)[:200]}). Try again when it is."
        ) from error


@contextmanager
def translated(name: str, url: RedisUrl, timeout: float) -> Iterator[None]:
    """For errors that end a whole request. The refusal of one command is among its replies."""
    try:
        yield
    except (TimeoutError, exceptions.TimeoutError) as error:
        raise StoreUnavailable(
            f"{name} did not answer within {timeout:g} s. Check that it is running and whether "
            "it needs TLS (rediss://), or raise the source's `timeout`."
        ) from error
    except TooLarge as error:
        raise StoreError(f"{name} sent {error}. Lower the source's `max_batch`.") from error
    except exceptions.InvalidResponse as error:
        raise _garbled(name) from error
    except MasterNotFoundError as error:
        raise _no_master(url, str(error)) from None
    except (exceptions.RedisError, OSError) as error:
        if isinstance(error.__cause__, CoverprobeError):  # the guard's, which redis-py wrapped
            raise error.__cause__ from None
        if isinstance(error, exceptions.RedisError) and error.status_code:
            raise_if_passing(name, error)
            raise _refused_login(name, url, error) from None
        raise _unreachable(name, url, error) from error
    except ValueError as error:  # redis-py's, at a redirection that names no address
        raise _garbled(name) from error


def _garbled(name: str) -> StoreError:
    return StoreError(
        f"What should be {name} does not speak the Redis protocol. "
        "Check the port, and the source's `backend`."
    )


def _refused_login(name: str, url: RedisUrl, error: exceptions.RedisError) -> StoreError:
    """The server's own words are left out: some quote the command, password and all."""
    logs_in = any(url.login.values())
    if error.status_code in ("NOAUTH", "DENIED") and not logs_in:
        return StoreError(
            f"{name} wants a password. Put it in the source's URL, as in redis://:password@host."
        )
    if url.db and not isinstance(error, exceptions.AuthenticationError):
        return StoreError(
            f"{name} refused database {url.db}. Check its number, and that the user is logged in "
            "and may run SELECT."
        )
    return StoreError(f"{name} refused the user name or password. Check them in the source's URL.")


def _unreachable(name: str, url: RedisUrl, error: Exception) -> StoreError:
    cause = error.__cause__ or error
    if isinstance(cause, ssl.SSLError):
        kind = StoreUnavailable if isinstance(cause, ssl.SSLEOFError) else StoreError
        return kind(failed_handshake(name, cause))
    advice = "Check that it is running, the source's URL, and whether it needs TLS (rediss://)."
    if isinstance(error, HungUp) and (url.db or url.login["username"]):
        advice += " A proxy such as twemproxy takes neither a user name nor a database."
    reason = isinstance(cause, OSError) and cause.strerror
    return StoreUnavailable(f"{name} cannot be reached ({reason or cause}). {advice}")


def _no_master(url: RedisUrl, report: str) -> StoreError:
    """redis-py reports what each Sentinel said only as text."""
    sentinels = ", ".join(host_and_port(*address) for address in url.addresses)
    if report.count("AuthenticationError") == len(url.addresses):
        return StoreError(
            f"The Sentinels at {sentinels} refused the login. Check `sentinel_password` and "
            "`sentinel_username` in the source's URL."
        )
    if report.count("CERTIFICATE_VERIFY_FAILED") == len(url.addresses):
        return StoreError(
            f"The Sentinels at {sentinels} have certificates that are not trusted. If a private "
            "authority signed them, put that one in the source's `ca_certificate`."
        )
    return StoreUnavailable(
        f"No Sentinel at {sentinels} names a master {url.master!r} that is up. Check the name, "
        "that they are running, and whether they need TLS (rediss+sentinel://)."
    )
