"""The Redis adapter: a key for each vertex, holding a list, a sorted set, a set or a bitmap row."""

from itertools import islice
from typing import Any

from ....errors import StoreError
from ...backend import Answers, Batch, GraphBackend, GraphInfo, Query, Vertex
from ...retry import Unfinished
from ..fields import VertexRange
from ..guard import Guard
from ..sources import RedisSource
from .connection import Command
from .layouts import LIST
from .reads import COMMAND_WORK, Read, Reading, Step, at_once, search, whole
from .replies import checked, integers, names
from .router import Router
from .servers import Servers
from .survey import Survey, key_of, survey
from .url import RedisUrl

MAX_BATCH = 2_500
PAGE_SIZE = 50_000
"""The most entries that one probe asks for. A hub's come back short, and are asked for again."""

# Together these keep a script, during which the server serves no one else, to some 5 ms.
# Entries are dear there, as each becomes a Lua string: a scan by pipelines costs half as much.
_SCRIPT_COMMANDS, _SCRIPT_WORK = MAX_BATCH, 4_000
# To reach an index, Redis walks along a list: this many entries in the time that it returns one.
_SKIPPED_PER_RETURNED = 100


class RedisBackend(GraphBackend):
    _survey: Survey

    def __init__(self, source: RedisSource, guard: Guard) -> None:
        self.concurrency = source.concurrency
        self.requests_per_second = source.requests_per_second
        self._source = source
        url = RedisUrl.parse(source.url)
        self._router = Router(Servers(url, source.ca_certificate, source.timeout, guard))
        vertices = source.vertices
        self._first = vertices.first if isinstance(vertices, VertexRange) else 0
        self._index_key = "" if isinstance(vertices, VertexRange) else vertices.key
        self._ids = names if self._index_key else integers
        self.describe_requests = 3 if self._index_key else 1
        self._sizes: dict[tuple[int, Vertex], int] = {}
        """Of the keys that may yet be read whole."""
        self._under_way: dict[int, tuple[Batch, Reading]] = {}
        """By the batch's `id`, which stays its own for as long as it is held here."""

    async def describe(self) -> GraphInfo:
        before = self._router.requests
        try:
            self._survey = found = await survey(self._router, self._source)
        finally:
            self.describe_requests = self._router.requests - before
        self._router.witnesses = found.keys
        queries: set[Query] = set.intersection(*(layout.queries for layout in found.layouts))
        if found.index:
            queries.add("vertex" if found.index.slice else "index")
        return GraphInfo(
            found.vertices,
            self._source.narrow(queries),
            first=self._first,
            lists=len(found.layouts),
            max_batch=self._source.max_batch or MAX_BATCH,
            page_size=PAGE_SIZE if "neighbor" in queries else None,
        )

    def requests_for(self, batch: Batch) -> int:
        step = self._router.clustered and self._reading(batch).step
        return self._router.requests_for(step.commands) if step else 1

    async def fetch(self, batch: Batch) -> Answers:
        reading = self._reading(batch)
        if step := reading.step:
            replies = await self._router.run(step.commands, quick=self._quick(batch, step))
            try:
                reading.advance(checked(step.commands, replies))
            except (TypeError, ValueError) as error:
                raise StoreError(
                    "Redis gave a reply of the wrong type. Check the source's URL."
                ) from error
        if reading.step:
            raise Unfinished("Redis is being read piece by piece.")
        del self._under_way[id(batch)]
        return self._answers(batch, reading.results)

    async def close(self) -> None:
        await self._router.close()

    def _reading(self, batch: Batch) -> Reading:
        if id(batch) not in self._under_way:
            self._under_way[id(batch)] = batch, Reading(self._reads(batch))
        return self._under_way[id(batch)][1]

    def _reads(self, batch: Batch) -> list[Read[Any]]:
        """One for all probes that take one command, one for each page and each list to search."""
        template, layout = self._source.key[batch.part], self._survey.layouts[batch.part]
        index, index_key = self._survey.index or LIST, self._index_key
        around, size, slice_ = template.split("{v}"), layout.size, layout.slice
        commands: list[Command] = [(size, f"{v}".join(around)) for v in batch.degree]
        commands += [
            (slice_, f"{v}".join(around), offset, offset + min(limit, COMMAND_WORK) - 1)
            for v, offset, limit in batch.neighbors
        ]
        commands += [(index.slice, index_key, i, i) for i in batch.vertex]
        if layout is not LIST:
            commands += [(layout.pair, key_of(template, u), str(v)) for u, v in batch.pair]
        return [
            at_once(commands, sum(limit for _, _, limit in batch.neighbors)),
            *(
                whole(index, index_key, self._survey.vertices)
                if v is None
                else whole(layout, key_of(template, v), self._sizes.pop((batch.part, v), None))
                for v, _ in batch.page
            ),
            *(search(key_of(template, u), wanted) for u, wanted in self._searches(batch).items()),
        ]

    def _searches(self, batch: Batch) -> dict[Vertex, list[str]]:
        wanted: dict[Vertex, list[str]] = {}
        for u, v in batch.pair if self._survey.layouts[batch.part] is LIST else ():
            wanted.setdefault(u, []).append(str(v))
        return wanted

    def _answers(self, batch: Batch, results: list[Any]) -> Answers:
        layout, replies = self._survey.layouts[batch.part], iter(results[0])
        degrees, ranges, ids = (
            list(islice(replies, len(probes)))
            for probes in (batch.degree, batch.neighbors, batch.vertex)
        )
        if not all(ids):
            raise StoreError(
                f"The index {self._index_key!r} has shrunk during the job. "
                "Run the job again when the graph holds still."
            )
        if not all(each.slice for each in self._survey.layouts):
            self._sizes.update(zip(((batch.part, v) for v in batch.degree), degrees, strict=True))
        lists = self._ids(results[1 : 1 + len(batch.page)])
        for (v, _), entries in zip(batch.page, lists, strict=True):
            if v is None or not layout.slice:
                entries.sort()  # a set's order differs from server to server
        pairs = list(map(layout.found, replies))
        if searches := self._searches(batch):
            found = dict(zip(searches, map(iter, results[-len(searches) :]), strict=True))
            pairs = [next(found[u]) for u, _ in batch.pair]
        return Answers(
            degree=degrees,
            neighbors=self._ids(ranges),
            pair=pairs,
            vertex=[entries[0] for entries in self._ids(ids)],
            page=[(entries, None) for entries in lists],
        )

    def _quick(self, batch: Batch, step: Step) -> bool:
        """Whether a request is light enough for a script."""
        layout = self._survey.layouts[batch.part]
        if batch.page or (batch.pair and layout is LIST) or len(step.commands) > _SCRIPT_COMMANDS:
            return False
        skipped = sum(batch.vertex) if self._survey.index is LIST else 0
        if layout is LIST:
            skipped += sum(offset for _, offset, _ in batch.neighbors)
        return step.work + skipped // _SKIPPED_PER_RETURNED <= _SCRIPT_WORK
