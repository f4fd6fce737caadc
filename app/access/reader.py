"""A job's access to its graph: any batch in, facts out, within the budget and on the record.

A probe is answered by the first of these that can: the job's own log from before a crash, the log
of the job that it reuses, and the store. The algorithms cannot tell which it was.
"""

import time
from collections.abc import AsyncIterator, Iterable
from contextlib import asynccontextmanager, suppress

from ..errors import InvalidRequest, StoreError, StoreUnavailable
from .backend import Batch, GraphBackend, GraphInfo
from .cost import Budget, Cost
from .facts import Facts
from .lists import JoinedLists
from .log import Journal, Record
from .meter import Meter, OutOfBudget
from .recall import Recall
from .retry import FIRST_CONTACT, MID_JOB
from .wire import PageSize, Wire, deadline


async def _discard(record: Record) -> None:
    """The journal of a job whose log nobody wants."""


class Reader:
    info: GraphInfo
    """What the store said of itself; there once `open` has returned."""

    def __init__(
        self,
        backend: GraphBackend,
        budget: Budget | None = None,
        *,
        journal: Journal | None = None,
        resume: Iterable[Record] = (),
        reuse: Iterable[Record] = (),
    ) -> None:
        own = list(resume)
        self._resumed = bool(own)
        self._own, self._earlier = Recall(_facts(own)), Recall(_facts(reuse))
        self._backend = backend
        self._journal = journal or _discard
        self._meter = Meter(budget, own[-1].cost if own else None)
        self._wire = Wire(backend, self._meter, self._journal)
        self._lists: JoinedLists | None = None
        self._last_read: float | None = None
        self._describe_seconds = 0.0

    @property
    def cost(self) -> Cost:
        return self._meter.cost

    async def open(self) -> GraphInfo:
        await self._open_lists()
        return self.info

    async def count_vertices(self) -> int:
        """The number of vertices. Where ids have no random access, this reads all of them."""
        lists = await self._open_lists()
        try:
            return await lists.count_vertices()
        except OutOfBudget:
            raise InvalidRequest(
                "The budget does not cover the index of vertices, which this store can only give "
                "whole. Raise the budget, or keep the ids in a list or a sorted set."
            ) from None

    async def read(self, batch: Batch) -> list[Facts]:
        """Answer all the probes, or raise `OutOfBudget`. The caller asks nothing twice."""
        lists = await self._open_lists()
        self._hold_time()
        facts = await lists.read(batch)
        self._last_read = time.monotonic()
        return facts

    async def expect_scan(self, queries: int) -> None:
        """Let the store prepare for all to be read, if the budget covers so many queries."""
        if self._meter.can_afford(queries):
            with suppress(StoreUnavailable):  # the reads themselves will be tried again
                async with self.deadline():
                    await self._backend.expect_scan()

    @asynccontextmanager
    async def deadline(self) -> AsyncIterator[None]:
        """For work between reads: it is cancelled, with `OutOfBudget`, when the time is up.

        So no time has to be held back for it.
        """
        self._meter.held_seconds = 2 * self._describe_seconds
        async with deadline(self._meter):
            yield
        self._last_read = None

    def stop_buying(self) -> None:
        """Act from here on as if the budget of queries were spent."""
        self._meter.closed = True

    def check_time(self) -> None:
        """Raise `OutOfBudget` if time is up. For a round that has nothing to read."""
        self._hold_time()
        self._meter.require()

    async def finish(self) -> list[str]:
        """Make sure that the graph held still, stop the clock, and return any warnings."""
        return [*self.info.warnings, *await self._last_checks()]

    async def _last_checks(self) -> list[str]:
        self._meter.held_requests, self._meter.held_seconds = 0, 0
        try:
            if self._can_change and self.cost.queries:
                self._check_version(await self._wire.describe(self._meter, MID_JOB))
        except OutOfBudget:
            return ["The budget ran out before the graph's version could be checked again."]
        finally:
            self._meter.stop()
        if self._meter.overspent:
            return [
                "A list in one reply was longer than what was left of the budget of queries. Give "
                "the source a count or a page size, so that this is known before asking."
            ]
        return []

    def _hold_time(self) -> None:
        """The work on the next answers will take about as long as that on the last ones."""
        now = time.monotonic()
        thinking, self._last_read = now - (self._last_read or now), now
        self._meter.held_seconds = 2 * (thinking + self._describe_seconds)

    @property
    def _can_change(self) -> bool:
        backend = self._backend
        return (
            self.info.version is not None and backend.describe_requests > 0 and not backend.snapshot
        )

    def _check_version(self, now: GraphInfo) -> None:
        if (now.version, now.vertices) != (self.info.version, self.info.vertices):
            raise StoreError(
                f"The graph changed during the job: its version went from {self.info.version!r} "
                f"to {now.version!r}. Run the job again while the graph holds still."
            )

    async def _open_lists(self) -> JoinedLists:
        if self._lists is None:
            started = time.monotonic()
            self.info = await self._describe()
            self._wire.fit(self.info)
            if self._can_change:
                self._describe_seconds = time.monotonic() - started
                self._meter.held_requests = self._backend.describe_requests
            self._lists = JoinedLists(self.info, self._exchange)
        return self._lists

    async def _describe(self) -> GraphInfo:
        if self._resumed:
            # Off the books, or a restart would change what a budget buys.
            return await self._wire.describe(Meter(None), MID_JOB)
        try:
            return await self._wire.describe(self._meter, FIRST_CONTACT)
        except OutOfBudget as spent:
            raise spent.__cause__ or InvalidRequest(
                "The budget ran out before the store had said how large the graph is. Raise it."
            ) from None

    async def _exchange(self, batches: list[Batch], page_size: PageSize) -> list[Facts]:
        known, batches = self._recall(self._own, batches)
        if not batches:
            return known
        self._meter.require()
        reused, batches = self._recall(self._earlier, batches)
        if reused:
            # Copied, so that this job's log stands alone.
            await self._journal(Record(self.cost, reused=reused))
        return known + reused + await self._wire.send(batches, page_size)

    def _recall(self, log: Recall, batches: list[Batch]) -> tuple[list[Facts], list[Batch]]:
        answered = [log.answer(batch) for batch in batches]
        for facts, _ in answered:
            self._wire.checker.follow(facts)
        return [facts for facts, _ in answered if facts], [rest for _, rest in answered if rest]


def _facts(records: Iterable[Record]) -> Iterable[Facts]:
    return (facts for record in records for facts in (*record.reused, *record.paid))
