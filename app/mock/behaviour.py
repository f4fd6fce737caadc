"""How the mock server behaves, and misbehaves."""

from dataclasses import dataclass
from enum import StrEnum


class Fault(StrEnum):
    # These pass: the same request may well succeed the next time.
    TIMEOUT = "timeout"
    RESET = "reset"
    SERVER_ERROR = "server-error"
    TRUNCATED = "truncated"
    RATE_LIMIT = "rate-limit"
    QUOTA = "quota"
    # These are replies that cannot be right.
    NOT_JSON = "not-json"
    OVERSIZED = "oversized"
    WRONG_LENGTH = "wrong-length"
    WRONG_TYPE = "wrong-type"
    OUT_OF_RANGE = "out-of-range"
    NEGATIVE_DEGREE = "negative-degree"
    INFLATED_DEGREE = "inflated-degree"
    NEW_VERSION = "new-version"


@dataclass(frozen=True)
class Behaviour:
    latency: float = 0
    """Seconds before each reply."""
    max_batch: int = 10_000
    """Probes per batch; 0 for no batch route."""
    page_size: int | None = None
    """Longer ranges come back short."""
    queries: tuple[str, ...] = ("degree", "neighbor", "pair")
    token: str | None = None
    """The bearer token that requests must carry."""
    reject_above: int | None = None
    """A limit on batches that is not announced, like that of a proxy."""
    faults: tuple[str, ...] = ()
    fault_rate: float = 0.2
    """The share of requests that meet one of `faults`."""
    retry_after: float = 1
    """The seconds that a rate limit asks for."""
    seed: int = 0
