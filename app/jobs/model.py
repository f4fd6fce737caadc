"""The one shape of a job, wherever it is shown. Needs neither the web framework nor a store."""

import hashlib
import secrets
from datetime import UTC, datetime
from itertools import islice
from typing import Any, Literal

from pydantic import BaseModel, Field

from ..access.backend import GraphInfo
from ..access.cost import Budget, Ceiling, Cost
from ..access.log import Record
from ..errors import CoverprobeError
from ..errors.problem import Problem
from ..estimation.auto.evidence import Evidence
from ..estimation.options import Options
from ..estimation.result import Progress, Result
from ..estimation.reuse import Earlier
from ..ingest.options import Reading

Status = Literal["queued", "running", "succeeded", "failed", "cancelled"]

HEAD_LENGTH = 20


def new_id(key: str | None = None) -> str:
    """A random id. An idempotency key always gives the same one, so it can make only one job."""
    return secrets.token_hex(12) if key is None else hashlib.sha256(key.encode()).hexdigest()[:24]


def now() -> datetime:
    return datetime.now(UTC)


def check_unchanged(
    logged: GraphInfo | None, current: GraphInfo, error: type[CoverprobeError]
) -> None:
    """Logged answers hold only for the graph that gave them."""
    for name in ("version", "vertices", "edges", "first", "lists"):
        if logged and (before := getattr(logged, name)) != (after := getattr(current, name)):
            raise error(
                f"The graph has changed since the logged queries were answered: its `{name}` "
                f"went from {before!r} to {after!r}. Start a new job, without `reuse`."
            )


class JobRequest(Options):
    """A request as it was understood: with its seed, without its secrets."""

    graph: str | dict[str, Any]
    reuse: str | None = None


class QueryLog(BaseModel):
    entries: int = 0
    url: str | None = None
    head: list[dict[str, Any]] = Field(
        default_factory=list, description=f"The first {HEAD_LENGTH} entries."
    )
    full: bool = Field(default=False, description="It reached the service's limit on a log's size.")

    def add(self, record: Record) -> None:
        self.entries += record.queries
        self.head += islice(record.lines(), HEAD_LENGTH - len(self.head))


class Job(BaseModel):
    id: str = Field(default_factory=lambda: new_id())
    status: Status = "queued"
    request: JobRequest
    progress: Progress | None = None
    result: Result | None = None
    has_cover: bool = Field(
        default=False, description="Whether the job read the graph, and so can list its cover."
    )
    cost: Cost = Field(default_factory=Cost)
    query_log: QueryLog = Field(default_factory=QueryLog)
    error: Problem | None = None
    stalled: Problem | None = Field(
        default=None, description="Why the job cannot go on for now. It does once that is mended."
    )
    graph_info: GraphInfo | None = Field(
        default=None, description="What the store said of itself when the job began."
    )
    read_as: Reading | None = Field(default=None, description="How the graph's file was read.")
    release: str | None = Field(
        default=None, description="The coverprobe that worked out the result. 0.1.0 did not say."
    )
    max_queries: int | None = Field(
        default=None, description="The service's limit on queries, which caps `budget.queries`."
    )
    evidence: Evidence | None = Field(
        default=None, description="Lets a job that reuses this one go on from its bounds."
    )
    earlier: Earlier | None = Field(
        default=None, description="What this job took over from the one that it reuses."
    )
    created_at: datetime = Field(default_factory=now)
    finished_at: datetime | None = None

    @property
    def ended(self) -> bool:
        return self.status not in ("queued", "running")

    @property
    def options(self) -> Options:
        """What the engine is given: the request, held to the service's limit on queries."""
        fields = {name: getattr(self.request, name) for name in Options.model_fields}
        if self._capped:
            budget = self.request.budget or Ceiling()
            fields["budget"] = budget.model_copy(update={"queries": self.max_queries})
        return Options(**fields)

    def build_on(self, reused: "Job") -> None:
        """Take over the bounds of the job to reuse, as far as they stay valid."""
        if reused.result:
            self.earlier = Earlier.of(self.options, reused.options, reused.result, reused.evidence)

    @property
    def _capped(self) -> bool:
        budget = self.request.budget
        return self.max_queries is not None and (budget is None or budget.queries is None)

    def explain(self, result: Result, cost: Cost) -> Result:
        """Add a warning if it was the service's limit that cut the job short."""
        if result.stopped_by != "budget":
            return result
        if self.query_log.full:
            warning = (
                "The job stopped at this service's limit on the size of a log, so the bounds are "
                "wider than asked. Raise COVERPROBE_MAX_LOG_BYTES, then go on with `reuse`."
            )
        elif self._capped and not self._own_budget_spent(cost):
            warning = (
                f"The job stopped at this service's limit of {self.max_queries:,} queries, so the "
                "bounds are wider than asked. Go on from it with `reuse`, or raise "
                "COVERPROBE_MAX_QUERIES."
            )
        else:
            return result
        return result.model_copy(update={"warnings": [*result.warnings, warning]})

    def _own_budget_spent(self, cost: Cost) -> bool:
        """Whether one of the caller's limits is closer to spent than the service's."""
        limits = self.options.budget or Budget()
        spent = {name: getattr(cost, name) / limit for name, limit in limits if limit}
        return max(spent, key=spent.__getitem__) != "queries"
