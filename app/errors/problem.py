"""Failures as RFC 9457 problem documents: what an error reply is, and what a failed job holds."""

import re

from pydantic import BaseModel, Field

from . import (
    CoverprobeError,
    Forbidden,
    InvalidGraph,
    InvalidRequest,
    NotFound,
    StoreError,
    StoreUnavailable,
    TooLarge,
)


class Unauthorized(CoverprobeError):
    """The caller gave no valid key."""


class Conflict(CoverprobeError):
    """A job is not in a state that allows this."""


class QueueFull(CoverprobeError):
    """Too many jobs are waiting."""


class InternalError(CoverprobeError):
    """The service itself is at fault."""

    @classmethod
    def unexpected(cls) -> "InternalError":
        return cls("coverprobe met a fault of its own. The service's log says where; report it.")


class ServiceUnavailable(CoverprobeError):
    """The service cannot reach its own store."""


class StoreFull(ServiceUnavailable, StoreError):
    """The service's own store has no memory or disk left for this."""


class TimedOut(CoverprobeError):
    """The answer took longer than the caller would wait."""


_STATUS: dict[type, int] = {
    Unauthorized: 401,
    Forbidden: 403,
    NotFound: 404,
    Conflict: 409,
    TooLarge: 413,
    InvalidRequest: 422,
    InvalidGraph: 422,
    QueueFull: 429,
    InternalError: 500,
    CoverprobeError: 500,
    StoreError: 502,
    StoreUnavailable: 502,
    ServiceUnavailable: 503,
    TimedOut: 504,
}


class Problem(BaseModel):
    type: str = Field(description="Stable, for programs: `urn:coverprobe:not-found`, for one.")
    title: str
    status: int
    detail: str = Field(description="The cause and the remedy.")
    job: str | None = Field(default=None, description="The path of the job that failed, if any.")

    @classmethod
    def titled(cls, title: str, status: int, detail: str) -> "Problem":
        kind = title.lower().replace(" ", "-")
        return cls(
            type=f"urn:coverprobe:{kind}", title=title.capitalize(), status=status, detail=detail
        )

    @classmethod
    def of(cls, error: CoverprobeError) -> "Problem":
        kind = next(base for base in type(error).__mro__ if base in _STATUS)
        title = " ".join(re.findall("[A-Z][a-z]*", kind.__name__))
        return cls.titled(title, _STATUS[kind], str(error))
