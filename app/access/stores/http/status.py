"""What an HTTP status other than success means for a job."""

from collections.abc import Mapping

from ....errors import BatchTooLarge, StoreError, StoreUnavailable
from .limits import asked_wait, says_limit

_PASSING = {408, 425, 429}
_ADVICE = {
    401: "Check the credentials in the source's `headers` or `url`.",
    403: "Check that the source's credentials may read the graph.",
    404: "Check the source's `url` and its vertices. A server that does not speak the "
    'neighbour-query protocol needs a `mapping`, in which `"not_found": "empty"` lets a 404 pass.',
}


class Missing(StoreError):
    """The server answered 404."""


def refusal(status: int, headers: Mapping[str, str], message: str, body: bytes = b"") -> StoreError:
    """The error for a reply. `message` says who answered what, and lacks only the remedy."""
    if status == 413:
        return BatchTooLarge(f"{message}: the request is too large. Raise the server's limit.")
    wait = asked_wait(status, headers, body)
    if status == 429 or (status == 403 and (wait is not None or says_limit(body))):
        return StoreUnavailable(
            f"{message}: its rate limit is reached. Set the source's `requests_per_second`, or "
            "go on later with `reuse`.",
            wait,
        )
    if status in _PASSING or (status >= 500 and status not in (501, 505)):
        return StoreUnavailable(f"{message}. Check the server, and try again.", wait)
    kind = Missing if status == 404 else StoreError
    return kind(f"{message}. {_ADVICE.get(status, 'Check the source against its API.')}")
