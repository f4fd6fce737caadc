"""A reader with no store behind it: an exported log is all that it knows."""

from collections.abc import Iterable

from ..errors import InvalidRequest
from .backend import Answers, Batch, GraphBackend, GraphInfo
from .cost import Budget, Cost
from .facts import Line, facts_from_lines
from .log import Record
from .meter import OutOfBudget
from .reader import Reader


class _NoStore(GraphBackend):
    describe_requests = 0

    def __init__(self, info: GraphInfo) -> None:
        self._info = info

    async def describe(self) -> GraphInfo:
        return self._info

    async def fetch(self, batch: Batch) -> Answers:
        raise OutOfBudget  # a whole log ends early only where the budget did


def replaying(info: GraphInfo, lines: Iterable[Line], cost: Cost) -> Reader:
    lines = list(lines)
    try:
        paid, facts = sum(not line.get("reused") for line in lines), facts_from_lines(lines)
    except (AttributeError, KeyError, TypeError) as error:
        raise InvalidRequest(
            f"A line of the log is not a query ({error}). Export it again."
        ) from None
    if paid != cost.queries:
        raise InvalidRequest(
            f"The log holds {paid} queries, and the job made {cost.queries}. Export it again."
        )
    # A solver that is after a forged result would never get there.
    patience = Budget(seconds=min(600 + 20 * cost.seconds, 1e9))
    return Reader(_NoStore(info), patience, resume=[Record(cost, facts)])
