"""How long a refusal asks us to wait."""

import pytest

from coverprobe.access.stores.http.status import refusal
from coverprobe.errors import StoreUnavailable

# The server's clock is years behind ours, so a moment only makes sense against its own date.
DATE, NOW = {"Date": "Wed, 01 Jan 2020 00:00:00 GMT"}, 1_577_836_800
QUOTA_LEFT = {"X-RateLimit-Remaining": "41", "X-RateLimit-Reset": "9"}


@pytest.mark.parametrize(
    ("status", "headers", "wait"),
    [
        (429, {"Retry-After": "7"}, 7),
        (503, {"Retry-After": "Wed, 01 Jan 2020 00:01:00 GMT"}, 60),
        (403, {"Retry-After": "7"}, 7),
        (403, {"X-RateLimit-Remaining": "0", "X-RateLimit-Reset": str(NOW + 90)}, 90),
        (429, {"X-Rate-Limit-Reset": str((NOW + 2) * 1000)}, 2),
        (429, {"RateLimit-Reset": "12"}, 12),
        (429, {"X-RateLimit-Reset": "2020-01-01T00:01:30Z"}, 90),
        (429, {"X-RateLimit-Reset": "2020-01-01T00:02Z"}, 120),
        (429, {"X-RateLimit-Reset": "2020-01-01T00:00:05"}, 5),
        (
            403,
            {"X-RateLimit-Remaining": "0.0", "X-RateLimit-Reset": "2020-01-01T01:00:00.5+01:00"},
            0.5,
        ),
        (429, {"X-RateLimit-Reset-After": "1.5", "X-RateLimit-Reset": str(NOW + 9)}, 1.5),
        (429, {"RateLimit": "limit=10, remaining=0, reset=8"}, 8),
        (429, {"RateLimit": '"burst";r=0;t=2, "hourly";r=0;t=30, "daily";r=7;t=900'}, 30),
        (429, {"Retry-After": "soon", "RateLimit-Reset": "12"}, 12),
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


@pytest.mark.parametrize("headers", [{}, QUOTA_LEFT])
def test_a_403_that_is_no_rate_limit_is_final(headers):
    body = b'{"message": "Bad token. See /docs/rate-limits for the plans."}'
    assert not isinstance(refusal(403, headers, "It refused", body), StoreUnavailable)


@pytest.mark.parametrize(
    ("body", "headers", "wait"),
    [
        (b'{"message": "You have exceeded a secondary rate limit."}', QUOTA_LEFT, 60),
        (b'{"message": "You have exceeded a secondary rate limit."}', {"Retry-After": "5"}, 5),
        (b'{"message": "API rate limit exceeded for user 7."}', {}, None),
        (b'{"errors": [{"reason": "userRateLimitExceeded"}]}', {}, None),
        (b"Too Many Requests", {}, None),
    ],
)
def test_a_403_may_say_only_in_its_body_that_it_is_a_rate_limit(body, headers, wait):
    error = refusal(403, headers, "It refused", body)
    assert isinstance(error, StoreUnavailable)
    assert error.retry_after == wait
