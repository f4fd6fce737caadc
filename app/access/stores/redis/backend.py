"""The Redis adapter: a key for each vertex, holding a list, a sorted set, a set or a bitmap row."""

from itertools import islice

from ....errors import StoreError
from ...backend import Answers, Batch, GraphBackend, GraphInfo, Query
from ..fields import VertexRange
from ..guard import Guard
from ..sources import RedisSource
from .connection import Command
from .layouts import LIST
from .pool import Pool
from .replies import checked, integers, names
from .router import Router
from .survey import Survey, key_of, survey
from .topology import Topology
from .url import RedisUrl

# Together these keep a script, during which the server serves no one else, to some 10 ms.
MAX_BATCH = 2_500
MAX_SCRIPT_ENTRIES = 20_000

PAGE_SIZE = 50_000
"""Entries for one range command, which the server cannot interrupt either."""


class RedisBackend(GraphBackend):
    _survey: Survey

    def __init__(self, source: RedisSource, guard: Guard) -> None:
        self.concurrency = source.concurrency
        self.requests_per_second = source.requests_per_second
        self._source = source
        url = RedisUrl.parse(source.url)
        self._pool = Pool(url, source.ca_certificate, source.timeout, guard)
        self._router = Router(self._pool, Topology((url.host, url.port), guard))
        vertices = source.vertices
        self._first = vertices.first if isinstance(vertices, VertexRange) else 0
        self._index_key = "" if isinstance(vertices, VertexRange) else vertices.key
        self._ids = names if self._index_key else integers
        self.describe_requests = 3 if self._index_key else 1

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
        return self._router.requests_for(self._commands(batch)) if self._router.clustered else 1

    async def fetch(self, batch: Batch) -> Answers:
        layout, commands = self._survey.layouts[batch.part], self._commands(batch)
        replies = iter(
            checked(commands, await self._router.run(commands, quick=self._quick(batch)))
        )
        degrees, ranges, pairs, ids, pages = (
            list(islice(replies, len(probes)))
            for probes in (batch.degree, batch.neighbors, batch.pair, batch.vertex, batch.page)
        )
        if not all(ids):
            raise StoreError(
                f"The index {self._index_key!r} has shrunk during the job. "
                "Run the job again when the graph holds still."
            )
        lists = self._ids(pages)
        for (v, _), entries in zip(batch.page, lists, strict=True):
            if v is None or not layout.slice:
                entries.sort()  # a set's order differs from server to server
        return Answers(
            degree=degrees,
            neighbors=self._ids(ranges),
            pair=list(map(layout.found, pairs)),
            vertex=[entries[0] for entries in self._ids(ids)],
            page=[(entries, None) for entries in lists],
        )

    async def close(self) -> None:
        self._pool.close()

    def _commands(self, batch: Batch) -> list[Command]:
        """A command for each probe, in the order of the batch's fields."""
        template, layout = self._source.key[batch.part], self._survey.layouts[batch.part]
        index, index_key = self._survey.index or LIST, self._index_key
        return [
            *((layout.size, key_of(template, v)) for v in batch.degree),
            *(
                (layout.slice, key_of(template, v), offset, offset + limit - 1)
                for v, offset, limit in batch.neighbors
            ),
            *((layout.pair, key_of(template, u), str(v)) for u, v in batch.pair),
            *((index.slice, index_key, i, i) for i in batch.vertex),
            *(
                index.whole(index_key) if v is None else layout.whole(key_of(template, v))
                for v, _ in batch.page
            ),
        ]

    def _quick(self, batch: Batch) -> bool:
        """Whether the server's work is bounded: no whole list, and no walk along a long one."""
        walks_list = batch.pair and self._survey.layouts[batch.part] is LIST
        walks_index = batch.vertex and self._survey.index is LIST
        entries = sum(limit for _, _, limit in batch.neighbors)
        return not (batch.page or walks_list or walks_index) and entries <= MAX_SCRIPT_ENTRIES
