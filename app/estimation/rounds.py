"""The scheduler: all samples advance until each is blocked, and their wishes go as one batch."""

import asyncio
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Self

from ..access.backend import Batch
from ..access.batching import count_queries, truncate
from ..access.reader import Reader
from ..oracles.calls import Call, Steps, advance
from ..oracles.knowledge import Knowledge, Wishes
from .options import Options
from .pace import Pace

_MAX_QUERIES = 200_000  # a round: beyond this, later samples wait, which bounds the memory
_SAMPLES_A_BREATH = 1000  # between chances for the event loop to cancel or serve others


@dataclass(slots=True)
class Sample:
    call: Call
    index: int = 0
    spent: int = 0
    """What it was the first to need, in the unit of `Rounds.spent`."""


class Rounds:
    def __init__(self, reader: Reader, known: Knowledge, pace: Pace) -> None:
        self.known, self.pace = known, pace
        self.asked = 0
        """Queries so far, whoever answered them."""
        self.number = 0
        self._reader, self._probes = reader, 0
        self._spare: list[Iterator[Call]] = []
        self._breathless = 0

    @classmethod
    async def open(cls, reader: Reader, options: Options, count: bool = True) -> Self:
        """Without `count`, no vertex can be sampled, and no index of ids has to be read."""
        info = await reader.open()
        pace, vertices = Pace.of(options, info), await reader.count_vertices() if count else 0
        return cls(
            reader, Knowledge(vertices, None if info.labelled else info.first, pace.page), pace
        )

    @property
    def spent(self) -> int:
        """What the job is to save: probes under `requests`, otherwise queries."""
        return self._probes if self.pace.minimize == "requests" else self.asked

    @property
    def left(self) -> float:
        """About how much more of that the budget buys."""
        queries_each = (self.asked + 1) / (self.spent + 1)
        in_queries = (self.pace.max_queries - self.asked) / queries_each
        left = min(self.pace.allowance - self.spent, in_queries)
        # Beyond the allowance a reused log is answering, or the guess at it was too low.
        return left if left >= 0 else self.spent

    @property
    def rounds_left(self) -> float:
        return self.pace.max_rounds - self.number

    async def advance(self, samples: Sequence[Sample]) -> None:
        """Run each sample until it finishes or needs the store. Earlier ones go first."""
        wishes, before = self.known.wishes, self._load()
        for sample in samples:
            if wishes.queries >= _MAX_QUERIES:
                break
            if sample.call.answer is None:
                advance(sample.call, self.number, self._spare)
                load = self._load()
                sample.spent += load - before
                before = load
            self._breathless += 1
            if self._breathless > _SAMPLES_A_BREATH:
                await self._breathe()

    def try_unaided(self, samples: Sequence[Sample]) -> None:
        """Let samples finish on what is known, if they can. Their wishes are dropped."""
        wishes, self.known.wishes = self.known.wishes, Wishes()
        for sample in samples:
            advance(sample.call, self.number, [])
        self.known.wishes = wishes

    def look_ahead(self, wanted: float) -> None:
        """Fill the round with the calls that are likeliest to be needed next, breadth first."""
        spare, room = self._spare, self.pace.room(self._load(), wanted, self.number)
        for siblings in spare:  # which grows on the way
            for call in siblings:
                if call.answer is None and call.blocked_in != self.number:
                    if self._load() >= room:
                        return
                    position = len(spare)
                    advance(call, self.number, spare)
                    if not call.answer:
                        spare.insert(position, siblings)
                    break

    async def fetch(self) -> None:
        """End the round: have the wishes answered."""
        self.number += 1
        self._spare = []
        known, wishes = self.known, self.known.take_wishes()
        batch = Batch(
            list(wishes.degrees), list(wishes.ranges()), list(wishes.pairs), list(wishes.ids)
        )
        await self._breathe()
        if not batch:
            self._reader.check_time()
            return
        if count_queries(batch) > (left := self.pace.max_queries - self.asked):
            # What is cut is wished for again. If nothing fits, a reused log may still know it.
            batch = truncate(batch, int(left)) or batch
        self.asked += count_queries(batch)
        self._probes += len(batch)
        for facts in await self._reader.read(batch):
            known.degrees.update(facts.degree)
            known.learn_entries(facts.neighbors)
            known.pairs.update(((u, v), edge) for u, v, edge in facts.pair)
            known.ids.update(facts.vertex)

    async def finish(self, *steps: Steps[Any]) -> list[Any]:
        """Run these side by side to their ends, and return their answers."""
        samples = unfinished = [Sample(Call(each)) for each in steps]
        while True:
            await self.advance(unfinished)
            unfinished = [sample for sample in unfinished if sample.call.answer is None]
            if not unfinished:
                return [sample.call.answer for sample in samples]
            self.look_ahead(100 + len(samples))
            await self.fetch()

    async def _breathe(self) -> None:
        self._breathless = 0
        await asyncio.sleep(0)

    def _load(self) -> int:
        wishes = self.known.wishes
        return wishes.probes if self.pace.minimize == "requests" else wishes.queries
