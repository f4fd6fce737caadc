"""Every name that the package `coverprobe` exports, gathered in one place."""

from ..access.backend import Answers, Batch, GraphBackend, GraphInfo
from ..access.cost import Budget, Cost
from ..errors import (
    BatchTooLarge,
    CoverprobeError,
    InvalidGraph,
    InvalidRequest,
    NotFound,
    StoreError,
    StoreUnavailable,
    TooLarge,
)
from ..estimation.result import Progress
from .answers import Estimate, Membership
from .library import conflicts, cover, cover_async, estimate, estimate_async, read_graph

__all__ = [
    "Answers",
    "Batch",
    "BatchTooLarge",
    "Budget",
    "Cost",
    "CoverprobeError",
    "Estimate",
    "GraphBackend",
    "GraphInfo",
    "InvalidGraph",
    "InvalidRequest",
    "Membership",
    "NotFound",
    "Progress",
    "StoreError",
    "StoreUnavailable",
    "TooLarge",
    "conflicts",
    "cover",
    "cover_async",
    "estimate",
    "estimate_async",
    "read_graph",
]
