"""What can go wrong, split by who is at fault. Every message names the cause and the remedy."""


class CoverprobeError(Exception):
    """An expected failure. Its message is fit to show to the user and holds no secret."""


class InvalidRequest(CoverprobeError):
    """The caller asked for something that cannot be done."""


class NotFound(CoverprobeError):
    """The caller named a graph or a job that does not exist."""


class Forbidden(CoverprobeError):
    """The caller named something that the service may not reach."""


class TooLarge(CoverprobeError):
    """An input is over a stated limit."""


class InvalidGraph(CoverprobeError):
    """The graph itself is at fault: an unreadable file, or lists that are one-sided."""


class StoreError(CoverprobeError):
    """The store refused, or gave a reply that cannot be right. Asking again will not help."""


class StoreUnavailable(StoreError):
    """The store did not answer this time. `retry_after` is the wait it asked for, in seconds."""

    def __init__(self, message: str, retry_after: float | None = None) -> None:
        super().__init__(message)
        self.retry_after = retry_after


class BatchTooLarge(StoreError):
    """The store wants fewer probes in one request."""
