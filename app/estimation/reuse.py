"""What a job takes over from the one that it reuses, beside the answers in its log.

To report the closer of two sampled bounds would add up their errors. So a job either goes on with
the earlier one's bets, keeps its answer, or starts afresh; and the two requests alone decide which.
"""

from typing import Self

from pydantic import BaseModel

from .auto.evidence import Evidence
from .method import Bounds, Outcome
from .options import Algorithm, Options
from .result import Result

_MUCH_FINER = 2  # old stakes were too high for such a goal, and would only hold the job back


class Earlier(BaseModel):
    """The earlier job's answer, where it counts towards this one's."""

    result: Result
    evidence: Evidence | None = None

    @classmethod
    def of(
        cls, now: Options, before: Options, result: Result, evidence: Evidence | None
    ) -> Self | None:
        alike = now.confidence <= before.confidence and now.algorithm == before.algorithm
        if evidence and alike and not _starts_afresh(now, before):
            return cls(result=result, evidence=evidence)
        certain = not result.samples
        kept = alike and not evidence and _asks_no_more(now, before)
        return cls(result=result) if certain or kept else None

    @property
    def settles_it(self) -> bool:
        """Whether its answer is this job's too."""
        return bool(self.result.samples) and self.evidence is None

    def counts_for(self, algorithm: Algorithm) -> bool:
        """Not if the store has made `auto` hand over to a sampler that spends the error anew."""
        return not self.result.samples or algorithm in (self.result.algorithm, "full_scan")

    @property
    def outcome(self) -> Outcome:
        result = self.result
        bounds = Bounds(result.estimate, result.lower_bound, result.matching.lower_bound)
        undecided = result.gap.undecided if result.gap else 0
        return Outcome(
            bounds, result.samples, result.stopped_by, [], None, undecided, result.forecast
        )


def _starts_afresh(now: Options, before: Options) -> bool:
    if now.budgeted or before.budgeted or now.target_ratio:
        return False
    if now.relative_error and before.relative_error:
        return _MUCH_FINER * now.relative_error <= before.relative_error
    by_epsilon = not now.relative_error and not before.relative_error
    return by_epsilon and _MUCH_FINER * now.epsilon <= before.epsilon


def _asks_no_more(now: Options, before: Options) -> bool:
    if before.budgeted or before.target_ratio or before.relative_error or now.relative_error:
        return False
    return now.epsilon >= before.epsilon and now.seed == before.seed
