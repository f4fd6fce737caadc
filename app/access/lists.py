"""Makes every store look alike: one list for each vertex, with a degree and random access.

Several lists of a vertex are joined end to end. A list without random access is read whole the
first time that any of it is needed, and kept.
"""

from collections.abc import Awaitable, Callable, Iterable

from ..errors import StoreError
from .backend import Batch, GraphInfo, Vertex
from .facts import Facts
from .wire import PageSize

Exchange = Callable[[list[Batch], PageSize], Awaitable[list[Facts]]]


class JoinedLists:
    def __init__(self, info: GraphInfo, exchange: Exchange) -> None:
        self._info, self._exchange = info, exchange
        self._parts = range(info.lists)
        self._lengths: list[dict[Vertex | None, int]] = [{} for _ in self._parts]
        self._whole: list[dict[Vertex | None, list[Vertex]]] = [{} for _ in self._parts]
        self._index: list[Vertex] | None = None
        self._members: set[Vertex] = set()

    async def count_vertices(self) -> int:
        if "index" not in self._info.queries:
            return self._info.vertices
        if self._index is None:
            if self._info.vertices:
                self._lengths[0][None] = self._info.vertices
            await self._read([Batch(page=[(None, None)])])
            # An id that stood twice would be sampled twice as often.
            self._index = list(dict.fromkeys(self._whole[0].pop(None)))
            self._members = set(self._index)
        return len(self._index)

    async def read(self, batch: Batch) -> list[Facts]:
        """Answer a batch about joined lists. A range comes after its vertex's degree."""
        queries = self._info.queries
        direct = "list" not in queries or ("degree" in queries and "neighbor" in queries)
        if direct and self._info.lists == 1 and "index" not in queries:
            return await self._exchange([batch], self._page_size)
        joined = Facts()
        pairs = dict.fromkeys(batch.pair, False)
        for facts in await self._read([self._share(batch, part) for part in self._parts]):
            joined.vertex += facts.vertex
            pairs.update(((u, v), True) for u, v, edge in facts.pair if edge)
            for v, offset, entries in facts.neighbors:
                joined.neighbors.append((v, self._start(v, facts.part) + offset, entries))
        joined.pair = [(u, v, edge) for (u, v), edge in pairs.items()]
        joined.degree = [(v, self._start(v, self._info.lists)) for v in batch.degree]
        if "neighbor" not in queries:
            joined.neighbors = [
                (v, at, self._slice(v, at, size)) for v, at, size in batch.neighbors
            ]
        if self._index is not None:
            joined.vertex = [(i, self._index[i]) for i in batch.vertex]
            self._check_members(joined)
        return [joined]

    def _share(self, batch: Batch, part: int) -> Batch:
        """What one of the lists has to be asked."""
        queries = self._info.queries
        share, whole = Batch(pair=batch.pair, part=part), list[Vertex]()
        if part == 0 and self._index is None:
            share.vertex = batch.vertex
        if "degree" in queries:
            share.degree = batch.degree
        else:
            whole += batch.degree
        for v, start, limit in self._ranges(batch, part):
            if "neighbor" in queries:
                share.neighbors.append((v, start, limit))
            else:
                whole.append(v)
        share.page = [(v, None) for v in dict.fromkeys(whole) if v not in self._whole[part]]
        return share

    def _ranges(self, batch: Batch, part: int) -> Iterable[tuple[Vertex, int, int]]:
        for v, offset, limit in batch.neighbors:
            offset -= self._start(v, part)
            start, stop = max(offset, 0), min(offset + limit, self._lengths[part][v])
            if start < stop:
                yield v, start, stop - start

    def _start(self, v: Vertex, part: int) -> int:
        return sum(lengths[v] for lengths in self._lengths[:part])

    def _slice(self, v: Vertex, offset: int, limit: int) -> list[Vertex]:
        entries: list[Vertex] = []
        for part in self._parts:
            start = offset - self._start(v, part)
            entries += self._whole[part].get(v, [])[max(start, 0) : max(start + limit, 0)]
        return entries

    async def _read(self, batches: list[Batch]) -> list[Facts]:
        """Exchange the batches, and follow every cursor to the end of its list."""
        learnt: list[Facts] = []
        while any(batches):
            arrived = await self._exchange(batches, self._page_size)
            batches = [Batch(part=part) for part in self._parts]
            for facts in arrived:
                self._lengths[facts.part].update(facts.degree)
                for v, _, entries, cursor in facts.page:
                    self._whole[facts.part].setdefault(v, []).extend(entries)
                    self._check_length(facts.part, v, ended=cursor is None)
                    if cursor is not None:
                        batches[facts.part].page.append((v, cursor))
            learnt += arrived
        return learnt

    def _page_size(self, part: int, v: Vertex | None) -> int | None:
        page_size, length = self._info.page_size, self._lengths[part].get(v)
        if length is None:
            return page_size
        left = max(1, length - len(self._whole[part].get(v, ())))
        return left if v is None else min(left, page_size or left)

    def _check_length(self, part: int, v: Vertex | None, ended: bool) -> None:
        read, counted = len(self._whole[part][v]), self._lengths[part].get(v)
        if counted is None and ended:
            self._lengths[part][v] = read
        elif (
            v is not None and counted is not None and (read > counted or (ended and read < counted))
        ):
            raise StoreError(
                f"The store counts {counted} neighbours of vertex {v!r}, and its list has "
                f"{'' if ended else 'at least '}{read}. The graph must hold still during a job. If "
                "the store's counts are only approximate, leave them out of the source."
            )

    def _check_members(self, facts: Facts) -> None:
        for v, _, entries in facts.neighbors:
            for w in entries:
                if w not in self._members:
                    raise StoreError(
                        f"Vertex {v!r} lists {w!r}, which is not in the index of vertices. "
                        "The index must hold both ends of every edge."
                    )
