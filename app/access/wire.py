"""Gets batches answered by a store that is slow, limited and sometimes down.

This is the only place where a backend is called. Requests go out in waves of as many as the backend
allows side by side. A wave is one round trip, and is in the journal before the next one leaves.
"""

import asyncio
import math
import time
from collections import deque
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from dataclasses import dataclass

from ..errors import BatchTooLarge, StoreError, StoreUnavailable
from .backend import Batch, GraphBackend, GraphInfo, Vertex
from .batching import MAX_ENTRIES, count_queries, split
from .checks import Checker, check_info
from .facts import Facts
from .log import Journal, Record
from .meter import Meter, OutOfBudget
from .retry import MID_JOB, Backoff

PageSize = Callable[[int, Vertex | None], int | None]
"""The most entries that the next page of this list of this vertex can hold, if that is known."""


@dataclass
class _Request:
    batch: Batch
    backoff: Backoff | None = None
    outcome: Facts | Exception | None = None


class Wire:
    checker: Checker

    def __init__(self, backend: GraphBackend, meter: Meter, journal: Journal) -> None:
        self._backend, self._meter, self._journal = backend, meter, journal
        self._max_probes, self._max_range = 1, 1
        self._next_start = 0.0
        self._longest_page = 50

    def fit(self, info: GraphInfo) -> None:
        """Take on the limits of the store."""
        self.checker = Checker(info)
        self._max_probes = info.max_batch
        self._max_range = min(info.page_size or MAX_ENTRIES, MAX_ENTRIES)

    async def describe(self, meter: Meter, patience: float) -> GraphInfo:
        backend, backoff = self._backend, Backoff(patience)
        failure, delay = None, 0.0
        while True:
            try:
                meter.require(0, backend.describe_requests, backend.describe_requests, delay)
                await asyncio.sleep(delay)
                info = await self._describe_once(meter)
            except StoreUnavailable as error:
                failure, delay = error, backoff.delay(error) + backoff.jitter
            except OutOfBudget as spent:
                raise spent from failure
            else:
                check_info(info)
                return info

    async def send(self, batches: list[Batch], page_size: PageSize) -> list[Facts]:
        """Answer all the probes."""
        queue = deque(request for batch in batches for request in self._cut(batch))
        # Half a read is of no use, so all that is known of its cost has to fit.
        self._meter.require(queries=sum(map(count_queries, batches)))
        learnt: list[Facts] = []
        while queue:
            wave = self._next_wave(queue, page_size)
            if paid := await self._send_wave(wave):
                learnt += paid
                for request in wave:
                    request.backoff = None  # the store is up, and the job is getting on
            delay = max(self._follow_up(request, queue) for request in wave)
            if delay:
                self._meter.require(seconds=delay)
                await asyncio.sleep(delay)
        return learnt

    async def _describe_once(self, meter: Meter) -> GraphInfo:
        try:
            async with deadline(meter):
                await self._pace(self._backend.describe_requests)
                return await self._backend.describe()
        finally:
            meter.charge_requests(self._backend.describe_requests, self._backend.describe_requests)

    def _cut(self, batch: Batch) -> list[_Request]:
        return [_Request(piece) for piece in split(batch, self._max_probes, self._max_range)]

    def _next_wave(self, queue: deque[_Request], page_size: PageSize) -> list[_Request]:
        width, wave, queries = self._backend.concurrency, list[_Request](), 0
        waves = math.ceil(len(queue) / width)
        while queue and len(wave) < width:
            batch = queue[0].batch
            most = count_queries(batch) + sum(
                page_size(batch.part, v) or 2 * self._longest_page for v, _ in batch.page
            )
            if wave and queries + most > self._meter.queries_left:
                break
            wave.append(queue.popleft())
            queries += most
        requests = sum(self._backend.requests_for(request.batch) for request in wave)
        self._meter.require(queries, requests + len(queue), waves)
        return wave

    async def _send_wave(self, wave: list[_Request]) -> list[Facts]:
        for request in wave:
            request.outcome = None
        self._meter.charge_requests(0, round_trips=1)
        try:
            async with deadline(self._meter):
                await asyncio.gather(*map(self._attempt, wave))
        finally:
            # What arrived was paid for, even if the wave as a whole is cut off.
            paid = [request.outcome for request in wave if isinstance(request.outcome, Facts)]
            for facts in paid:
                self._meter.charge_queries(facts)
                self._longest_page = max([self._longest_page, *(len(p[2]) for p in facts.page)])
            if paid:
                await self._journal(Record(self._meter.cost, paid))
        return paid

    async def _attempt(self, request: _Request) -> None:
        if request.backoff:
            await asyncio.sleep(request.backoff.jitter)
        requests = self._backend.requests_for(request.batch)
        await self._pace(requests)
        self._meter.charge_requests(requests, round_trips=0)
        try:
            answers = await self._backend.fetch(request.batch)
            request.outcome = self.checker.check(request.batch, answers)
        except Exception as error:  # raised once the rest of the wave is on the record
            request.outcome = error

    async def _pace(self, requests: int) -> None:
        if rate := self._backend.requests_per_second:
            now = time.monotonic()
            start = max(now, self._next_start)
            self._next_start = start + requests / rate
            await asyncio.sleep(start - now)

    def _follow_up(self, request: _Request, queue: deque[_Request]) -> float:
        """Queue what the request left unanswered, and return the seconds to wait first."""
        match request.outcome:
            case Facts() as facts:
                queue.extend(self._cut(_rest_of_short_ranges(request.batch, facts)))
            case BatchTooLarge() as error:
                self._shrink_below(request.batch, error)
                waiting = [request, *queue]
                queue.clear()
                queue.extend(piece for each in waiting for piece in self._cut(each.batch))
            case StoreUnavailable() as error:
                request.backoff = request.backoff or Backoff(MID_JOB)
                queue.appendleft(request)
                return request.backoff.delay(error)
            case Exception() as error:
                raise error
        return 0

    def _shrink_below(self, batch: Batch, error: BatchTooLarge) -> None:
        if len(batch) > 1:
            self._max_probes = min(self._max_probes, math.ceil(len(batch) / 2))
        elif (entries := count_queries(batch)) > 1:
            self._max_range = min(self._max_range, math.ceil(entries / 2))
        else:
            raise StoreError(f"{error} It refuses even a single query.") from error


def _rest_of_short_ranges(batch: Batch, facts: Facts) -> Batch:
    rest = Batch(part=batch.part)
    for (v, offset, limit), (_, _, entries) in zip(batch.neighbors, facts.neighbors, strict=True):
        if not entries:
            raise StoreError(
                f"The degree of vertex {v!r} exceeds its list, which has no entry {offset}. The "
                "graph must hold still during a job. If the store's counts are only approximate, "
                "leave them out of the source, so that whole lists are read."
            )
        if len(entries) < limit:
            rest.neighbors.append((v, offset + len(entries), limit - len(entries)))
    return rest


@asynccontextmanager
async def deadline(meter: Meter) -> AsyncIterator[None]:
    """Cancel the block and raise `OutOfBudget` when the time is up."""
    left = meter.seconds_left
    timeout = asyncio.timeout(None if left == math.inf else left)
    try:
        async with timeout:
            yield
    except TimeoutError:
        if timeout.expired():
            raise OutOfBudget from None
        raise
