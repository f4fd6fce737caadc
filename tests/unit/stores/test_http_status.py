"""How long a refusal asks us to wait."""

import pytest

from coverprobe.access.stores.http.status import refusal
from coverprobe.errors import StoreUnavailable

# The server's clock is years behind ours, so a moment only makes sense against its own date.
DATE, NOW = {"Date": "Wed, 01 Jan 2020 00:00:00 GMT"}, 1_577_836_800


@pytest.mark.parametrize(
    ("status", "headers", "wait"),
    [
        (429, {"Retry-After": "7"}, 7),
        (503, {"Retry-After": "Wed, 01 Jan 2020 00:01:00 GMT"}, 60),
        (403, {"Retry-After": "7"}, 7),
        (403, {"X-RateLimit-Remaining": "0", "X-RateLimit-Reset": str(NOW + 90)}, 90),
        (429, {"X-Rate-Limit-Reset": str((NOW + 2) * 1000)}, 2),
        (429, {"RateLimit-Reset": "12"}, 12),
        (429, {"Retry-After": "0"}, 0.01),
        (429, {"Retry-After": "soon"}, None),
        (429, {"Retry-After": "nan"}, None),
        (500, {"X-RateLimit-Reset": str(NOW + 90)}, None),
    ],
)
def test_the_wait_is_read_from_any_of_the_usual_headers(status, headers, wait):
    error = refusal(status, DATE | headers, "It refused")
    assert isinstance(error, StoreUnavailable)
    assert error.retry_after == wait


@pytest.mark.parametrize("headers", [{}, {"X-RateLimit-Remaining": "41", "X-RateLimit-Reset": "9"}])
def test_a_403_that_is_no_rate_limit_is_final(headers):
    assert not isinstance(refusal(403, headers, "It refused"), StoreUnavailable)
