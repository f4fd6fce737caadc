"""How a server says that its rate limit is reached, and for how long."""

import math
import re
import time
from collections.abc import Iterator, Mapping
from contextlib import suppress
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime

_PREFIXES = ("RateLimit", "X-RateLimit", "X-Rate-Limit")
# Both drafts of the single header: `remaining=0, reset=30` and `"hourly";r=0;t=30`.
_SPENT = re.compile(r"\b(?:remaining|r)=0\s*[,;]\s*(?:reset|t)=(\d+)")
_IN_WORDS = re.compile(
    rb"(exceeded|reached|hit) [\w ]{0,30}rate.?limit|too many requests"
    rb"|rate.?limit(ed\b|[\w ]{0,30}(exceeded|reached))",
    re.I,
)
_SECONDARY = re.compile(rb"secondary rate limit|abuse detection", re.I)
_SECONDARY_WAIT = 60.0  # GitHub's rule where it names no time; it bans those who keep asking
_SEARCHED_BYTES = 4096  # a refusal's message is short, and a whole web page could say anything


def says_limit(body: bytes) -> bool:
    return bool(_IN_WORDS.search(body, 0, _SEARCHED_BYTES) or _is_secondary(body))


def asked_wait(status: int, headers: Mapping[str, str], body: bytes) -> float | None:
    """The seconds that the server asks us to wait; never 0, which would mean that all is well."""
    limited = status in (403, 429)
    for text in (headers.get("Retry-After", ""), *(_resets(headers) if limited else ())):
        if (seconds := _seconds(text, headers)) is not None:
            return max(seconds, 0.01)
    return _SECONDARY_WAIT if limited and _is_secondary(body) else None


def _is_secondary(body: bytes) -> bool:
    return bool(_SECONDARY.search(body, 0, _SEARCHED_BYTES))


def _resets(headers: Mapping[str, str]) -> Iterator[str]:
    """Many APIs send the reset time with every reply. It explains this one if nothing is left."""
    for prefix in _PREFIXES:
        if not headers.get(f"{prefix}-Remaining", "0").strip("0. "):
            yield headers.get(f"{prefix}-Reset-After", "")
            yield headers.get(f"{prefix}-Reset", "")
    yield from sorted(_SPENT.findall(headers.get("RateLimit", "")), key=float, reverse=True)


def _seconds(text: str, headers: Mapping[str, str]) -> float | None:
    """Read a delay, or a moment: as a date, or in seconds or milliseconds since 1970."""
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


def _moment(text: str) -> float | None:
    """From ISO 8601 or an HTTP date. One without a zone is in UTC, wherever we are."""
    for parse in (datetime.fromisoformat, parsedate_to_datetime):
        with suppress(ValueError, OverflowError):
            date = parse(text.strip().upper())
            return date.replace(tzinfo=date.tzinfo or UTC).timestamp()
    return None
