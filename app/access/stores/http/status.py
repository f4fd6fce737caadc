"""What an HTTP status other than success means for a job."""

import math
import time
from collections.abc import Mapping
from contextlib import suppress
from email.utils import parsedate_to_datetime

from ....errors import BatchTooLarge, StoreError, StoreUnavailable

_RESET_HEADERS = ("RateLimit-Reset", "X-RateLimit-Reset", "X-Rate-Limit-Reset")
_PASSING = {408, 425, 429}
_ADVICE = {
    401: "Check the credentials in the source's `headers` or `url`.",
    403: "Check that the source's credentials may read the graph.",
    404: "Check the source's `url` and its vertices. A server that does not speak the "
    'neighbour-query protocol needs a `mapping`, in which `"not_found": "empty"` lets a 404 pass.',
}


class Missing(StoreError):
    """The server answered 404."""


def refusal(status: int, headers: Mapping[str, str], message: str) -> StoreError:
    """The error for a reply. `message` says who answered what, and lacks only the remedy."""
    if status == 413:
        return BatchTooLarge(f"{message}: the request is too large. Raise the server's limit.")
    wait = _wait(status, headers)
    if status == 429 or (status == 403 and wait is not None):
        return StoreUnavailable(
            f"{message}: its rate limit is reached. Set the source's `requests_per_second`, or "
            "go on later with `reuse`.",
            wait,
        )
    if status in _PASSING or (status >= 500 and status not in (501, 505)):
        return StoreUnavailable(f"{message}. Check the server, and try again.", wait)
    kind = Missing if status == 404 else StoreError
    return kind(f"{message}. {_ADVICE.get(status, 'Check the source against its API.')}")


def _wait(status: int, headers: Mapping[str, str]) -> float | None:
    """The seconds that the server asks us to wait; never 0, which would mean that all is well."""
    asked = headers.get("Retry-After")
    # Many APIs send the reset time with every reply. It explains this one only if nothing is left.
    for name in _RESET_HEADERS if status in (403, 429) else ():
        if headers.get(name.replace("Reset", "Remaining"), "0") == "0":
            asked = asked or headers.get(name)
    seconds = _seconds(asked, headers) if asked else None
    return None if seconds is None else max(seconds, 0.01)


def _seconds(text: str, headers: Mapping[str, str]) -> float | None:
    """Read a delay, or a moment: as an HTTP date, or in seconds or milliseconds since 1970."""
    try:
        number = float(text)
    except ValueError:
        moment = _moment(text)
    else:
        if not math.isfinite(number):
            return None
        if number < 1e9:
            return number
        moment = number if number < 1e12 else number / 1000
    if moment is None:
        return None
    # Our clock is the finer one, but the server's decides where they disagree.
    ours, theirs = time.time(), _moment(headers.get("Date", ""))
    return moment - (ours if theirs is None or abs(ours - theirs) < 2 else theirs)


def _moment(date: str) -> float | None:
    with suppress(ValueError, OverflowError):
        return parsedate_to_datetime(date).timestamp()
    return None
