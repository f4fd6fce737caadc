"""The adapter for other people's APIs, read through a mapping. A request answers one probe."""

from ....errors import StoreError
from ...backend import Answers, Batch, GraphBackend, GraphInfo, Query, Vertex
from ..fields import VertexRange
from ..guard import Guard
from ..sources import HttpSource
from .client import Client
from .listing import ListReader, as_integer, as_name
from .mapping import Listing, Mapping
from .place import Place
from .status import Missing
from .template import Template


class MappedBackend(GraphBackend):
    _index: ListReader

    def __init__(self, source: HttpSource, mapping: Mapping, guard: Guard) -> None:
        self.concurrency = source.concurrency
        self.requests_per_second = source.requests_per_second
        self._source, self._mapping = source, mapping
        self._client = client = Client(source, guard)
        self._may_lack = mapping.not_found == "empty"
        to_id = as_name if isinstance(mapping.vertices, Listing) else as_integer
        self._lists = [
            ListReader(client, each, to_id, self._may_lack) for each in mapping.neighbors
        ]
        self.describe_requests = 0
        if isinstance(mapping.vertices, Listing):
            self._index = ListReader(client, mapping.vertices, as_name, may_lack=False)
            self.describe_requests = int(mapping.vertices.random_access)
        if mapping.pair:
            self._pair_url, self._pair_place = Template(mapping.pair.url), Place(mapping.pair.at)

    async def describe(self) -> GraphInfo:
        vertices, lists = self._mapping.vertices, self._mapping.neighbors
        queries: set[Query] = {"pair"} if self._mapping.pair else set()
        if lists:
            queries.add("neighbor" if all(each.random_access for each in lists) else "list")
            if all(each.countable for each in lists):
                queries.add("degree")
        sizes = [each.page_size for each in lists if each.paging != "none"]
        count = first = 0
        if isinstance(vertices, VertexRange):
            count, first = vertices.count, vertices.first
        elif vertices.random_access:
            count = await self._index.count(None)
            queries.add("vertex")
        else:
            queries.add("index")
        return GraphInfo(
            count,
            self._source.narrow(queries),
            first=first,
            lists=max(len(lists), 1),
            max_batch=1,
            page_size=(min if "neighbor" in queries else max)(sizes, default=None),
        )

    async def fetch(self, batch: Batch) -> Answers:
        lists, part = self._lists, batch.part
        return Answers(
            degree=[await lists[part].count(v) for v in batch.degree],
            neighbors=[await lists[part].range(*probe) for probe in batch.neighbors],
            pair=[await self._adjacent(u, v) for u, v in batch.pair],
            vertex=[await self._vertex(position) for position in batch.vertex],
            page=[
                await (self._index if v is None else lists[part]).page(v, cursor)
                for v, cursor in batch.page
            ],
        )

    async def close(self) -> None:
        await self._client.close()

    async def _vertex(self, position: int) -> Vertex:
        found = await self._index.range(None, position, 1)
        if len(found) != 1:
            raise StoreError(
                f"{self._client.name} gave {len(found)} vertices for position {position}, not one. "
                "Check the `url` of `vertices` in the mapping, or leave out its `count`."
            )
        return found[0]

    async def _adjacent(self, u: Vertex, v: Vertex) -> bool:
        what = f"a request about the pair {u!r}, {v!r}"
        try:
            reply = await self._client.ask(
                self._client.urls.route(self._pair_url.fill(u=u, v=v)), what
            )
        except Missing:
            if self._may_lack:
                return False
            raise
        answer = True if reply.status == 204 else self._pair_place.find(reply)
        if not isinstance(answer, int) or answer < 0:
            raise StoreError(
                f"{self._client.name} answered {what} without true, false or a count at "
                f"{self._pair_place.text!r}. Check `pair` in the mapping."
            )
        return answer > 0
