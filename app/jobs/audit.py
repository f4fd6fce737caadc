"""Checking a recorded result against the log that it is said to follow from."""

from collections.abc import Iterable
from typing import Any

from .. import __version__
from ..access.facts import Line
from ..errors import InvalidRequest
from ..estimation.result import Result
from ..estimation.run import replay
from .model import Job

FIRST_RELEASE = "0.1.0"  # its records name no release
_LATER_FIELDS = {"optimal", "gap", "forecast"}  # nor do its results have these
# These get better from release to release. The paper's algorithms stay as they are.
_EVOLVING = ("auto", "full_scan", "exact")


async def recompute(job: Job, lines: Iterable[Line]) -> Result:
    """The job's result, worked out again from its log alone."""
    if job.result is None or job.graph_info is None:
        raise InvalidRequest(f"The job is {job.status}, so it has no result to work out again.")
    result = await replay(job.options, job.graph_info, lines, job.cost, job.result, job.earlier)
    return job.explain(result, job.cost)


def differences(job: Job, result: Result) -> dict[str, tuple[Any, Any]]:
    """The fields that differ, each as recorded and as replayed."""
    assert job.result
    # Warnings may speak of the store and the clock, which a replay has neither of.
    skipped = {"warnings"} if job.release else {"warnings", *_LATER_FIELDS}
    recorded, replayed = (each.model_dump(exclude=skipped) for each in (job.result, result))
    return {k: (recorded[k], replayed[k]) for k in replayed if recorded[k] != replayed[k]}


def ran_differently(job: Job) -> bool:
    """Whether the job's release may ask other questions than this one, or conclude otherwise."""
    return job.release != __version__ and job.request.algorithm in _EVOLVING
