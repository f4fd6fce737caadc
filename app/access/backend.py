"""`GraphBackend`: all that a store has to do to be estimated.

An adapter turns one `Batch` into one request and tries it once. Splitting, waves, pacing, retries,
short pages, checking of answers, accounting and the log are the same for every store, and live in
`reader.py` and what it wraps.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import Literal, Self

Vertex = int | str
"""The user's own id. An `int` where the ids are a range, otherwise a `str`; never a mix."""

Query = Literal["degree", "neighbor", "list", "pair", "vertex", "index"]


@dataclass(frozen=True)
class GraphInfo:
    """What a store holds and which questions it answers.

    `queries` names the probes of a `Batch` that the store takes:

    - `degree`: the length of a vertex's list.
    - `neighbor`: any range of a list. Needs `degree`.
    - `list`: a list from its start to its end, page by page, where there is no random access.
    - `pair`: whether two vertices are adjacent.
    - `vertex`: the id of the i-th vertex.
    - `index`: all ids, page by page, where there is no i-th. `vertices` may then be 0 for unknown.

    With neither `vertex` nor `index`, the ids are `first` to `first + vertices - 1`.
    """

    vertices: int
    queries: tuple[Query, ...] = ("degree", "neighbor")
    first: int = 0
    lists: int = 1
    """Lists per vertex, such as out-edges and in-edges. Joined, they are its adjacency."""
    max_batch: int = 10_000
    """Probes per request; 1 where the store has no batches."""
    page_size: int | None = None
    """The most entries that one range or page returns, if there is such a limit."""
    edges: int | None = None
    max_degree: int | None = None
    version: str | None = None
    """Changes when the graph does. If given, it is read again at the end of a job."""
    at_hand: bool = False
    """Whether reading all of it burdens nobody's store, as with a file or an upload."""
    rows: bool = False
    """Whether the vertices are a table's rows and the edges their conflicts."""
    warnings: tuple[str, ...] = ()
    """What the store wants its user to know, such as a missing index. Joins the result's."""

    @property
    def labelled(self) -> bool:
        """Whether the ids are strings that have to be looked up."""
        return "vertex" in self.queries or "index" in self.queries


@dataclass
class Batch:
    """The probes of one request."""

    degree: list[Vertex] = field(default_factory=list)
    neighbors: list[tuple[Vertex, int, int]] = field(default_factory=list)
    """(vertex, offset, limit), always within the vertex's degree."""
    pair: list[tuple[Vertex, Vertex]] = field(default_factory=list)
    vertex: list[int] = field(default_factory=list)
    """Positions, from 0."""
    page: list[tuple[Vertex | None, str | None]] = field(default_factory=list)
    """(vertex, cursor). No vertex means the index of all ids; no cursor means the first page."""
    part: int = 0
    """Which of a vertex's lists every probe here is about."""

    def __len__(self) -> int:
        lists = len(self.neighbors) + len(self.page)
        return len(self.degree) + lists + len(self.pair) + len(self.vertex)


@dataclass
class Answers:
    """One answer for each probe of a `Batch`, in its order."""

    degree: list[int] = field(default_factory=list)
    neighbors: list[list[Vertex]] = field(default_factory=list)
    """A range may come back short; the rest is then asked for."""
    pair: list[bool] = field(default_factory=list)
    vertex: list[Vertex] = field(default_factory=list)
    page: list[tuple[list[Vertex], str | None]] = field(default_factory=list)
    """(entries, the next page's cursor or None at the end)."""


class GraphBackend(ABC):
    """A read-only store of an undirected graph: if v lists w, then w lists v.

    Raise `StoreUnavailable` for a fault that may pass, `BatchTooLarge` to have the batch split, and
    `StoreError` for anything else.
    """

    concurrency: int = 8
    """How many requests may be in flight at once."""
    requests_per_second: float | None = None
    describe_requests: int = 1
    """The most requests that `describe` makes, in a row. It may correct this as it goes."""
    snapshot: bool = False
    """Whether the backend sees to it that all answers come from the version that it described."""

    @abstractmethod
    async def describe(self) -> GraphInfo:
        """Say what the store holds."""

    @abstractmethod
    async def fetch(self, batch: Batch) -> Answers:
        """Answer the probes with one request."""

    def requests_for(self, batch: Batch) -> int:
        """How many requests `fetch` sends side by side: on a cluster, one for each node."""
        return 1

    async def expect_scan(self) -> None:  # noqa: B027 (optional for adapters)
        """Every list is about to be read. A store may fetch them at once, and answer from that."""

    async def close(self) -> None:  # noqa: B027 (optional for adapters)
        """Release connections."""

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *exc_info: object) -> None:
        await self.close()
