"""What `import coverprobe` offers. docs/python.md is its manual."""

import asyncio
import os
from collections.abc import (
    AsyncIterator,
    Callable,
    Coroutine,
    Hashable,
    Iterable,
    Iterator,
    Mapping,
)
from concurrent.futures import ThreadPoolExecutor
from contextlib import asynccontextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypedDict, TypeVar, Unpack

from pydantic import Field, PrivateAttr

from ..access.backend import GraphBackend, Vertex
from ..access.cost import Budget, Cost
from ..access.log import Record
from ..access.reader import Reader
from ..access.stores import parse_source
from ..errors import InvalidRequest
from ..estimation.cover import cover as in_cover
from ..estimation.options import Algorithm, Minimize, Options
from ..estimation.result import Progress, Result
from ..ingest.options import Format, ReadOptions
from ..jobs.model import Job
from ..jobs.report import caveats, summary
from .fields import checked
from .graphs import (
    NetworkXGraph,
    NodeGraph,
    Subject,
    of_backend,
    of_source,
    read_file,
    with_nodes,
)
from .job import LocalJob
from .logfile import EarlierJob, LogFile

T = TypeVar("T")
FilePath = str | os.PathLike[str]
Graph = GraphBackend | NetworkXGraph | FilePath | Mapping[str, Any]


class Estimate(Result):
    """With the confidence asked for, `lower_bound ≤ optimum ≤ estimate`. Prints as sentences."""

    seed: int
    cost: Cost
    share: float | None = Field(description="The part of the graph that was read, from 0 to 1.")

    _text: str = PrivateAttr()
    _as_earlier: EarlierJob = PrivateAttr()
    _nodes: Mapping[Vertex, Hashable] | None = PrivateAttr()

    def log(self) -> Iterator[dict[str, Any]]:
        """Every query that was paid for, with its answer, in the order asked."""
        lines = (line for record in self._as_earlier.records for line in record.lines())
        return (with_nodes(line, self._nodes) for line in lines) if self._nodes else lines

    def __str__(self) -> str:
        return self._text


@dataclass(frozen=True)
class Membership:
    """`in_cover` has one answer for each vertex asked about, in order."""

    in_cover: list[bool]
    seed: int
    cost: Cost
    warnings: list[str]


class EstimateOptions(TypedDict, total=False):
    epsilon: float
    confidence: float
    seed: int | None
    algorithm: Algorithm
    minimize: Minimize
    target_ratio: float | None
    budget: Budget | Mapping[str, float] | None
    max_degree: int | None
    average_degree: float | None
    reuse: Estimate | FilePath | None
    log: FilePath | None
    on_progress: Callable[[Progress], object] | None


class FileOptions(TypedDict, total=False):
    format: Format
    member: str
    encoding: str
    skip_lines: int
    delimiter: str
    header: bool
    comments: bool
    source_column: str | int
    target_column: str | int
    drop_self_loops: bool


def estimate(graph: Graph, **options: Unpack[EstimateOptions]) -> Estimate:
    """Bound the size of the minimum vertex cover.

    `graph` is a NetworkX graph, a file's path, a source as a dict, or a `GraphBackend`. The options
    are those of `POST /estimate`, and three more: `log` is a file to save the queries in, `reuse`
    is such a file or an earlier `Estimate`, and `on_progress` is called as the bounds narrow.
    """
    return _wait_for(estimate_async(graph, **options))


async def estimate_async(graph: Graph, **options: Unpack[EstimateOptions]) -> Estimate:
    """`estimate`, on the running event loop. Cancel its task to stop it."""
    reuse, path = options.pop("reuse", None), options.pop("log", None)
    on_change = _on_new_progress(options.pop("on_progress", None))
    if for_files := sorted(options.keys() & ReadOptions.model_fields):
        raise InvalidRequest(f"Give `{for_files[0]}` to `read_graph`, and its graph to `estimate`.")
    request = checked(Options, options)
    log = LogFile(Path(path)) if path else None
    earlier = await _earlier(reuse) if reuse else None
    records: list[Record] = []
    async with _opened(graph) as subject:
        local = LocalJob(subject, request, earlier, log, on_change, records.append)
        await local.run()
    return _estimate_of(local, subject, records)


def cover(graph: Graph, vertices: Iterable[Hashable], *, seed: int | None = None) -> Membership:
    """Say which vertices are in one fixed cover. The same seed always means the same cover."""
    return _wait_for(cover_async(graph, vertices, seed=seed))


async def cover_async(
    graph: Graph, vertices: Iterable[Hashable], *, seed: int | None = None
) -> Membership:
    """`cover`, on the running event loop."""
    if isinstance(vertices, str) or not isinstance(vertices, Iterable):
        raise InvalidRequest(f"`vertices` is one id. Put it in a list: [{vertices!r}].")
    seed = checked(Options, {"seed": seed}).seed
    async with _opened(graph) as subject:
        backend, reader = subject.backend, Reader(subject.backend)
        id_of: Callable[[Hashable], Vertex]
        id_of = backend.id_of if isinstance(backend, NodeGraph) else str
        found = await in_cover(reader, [*map(id_of, vertices)], seed)
    return Membership(found.in_cover, seed, reader.cost, [*subject.warnings, *found.warnings])


def read_graph(path: FilePath, **options: Unpack[FileOptions]) -> GraphBackend:
    """Read a file once, to ask about it many times or to say how it is to be read."""
    return read_file(Path(path), checked(ReadOptions, options))


@asynccontextmanager
async def _opened(graph: Graph) -> AsyncIterator[Subject]:
    """Closes only what it opened: a caller's backend stays the caller's."""
    if isinstance(graph, GraphBackend):
        yield of_backend(graph)
    elif isinstance(graph, NetworkXGraph):
        yield of_backend(await asyncio.to_thread(NodeGraph, graph))
    elif isinstance(graph, str) and "://" in graph:
        raise InvalidRequest('Give a store as a source, such as {"backend": "http", "url": …}.')
    elif isinstance(graph, str | os.PathLike):
        yield of_backend(await asyncio.to_thread(read_graph, graph))
    elif isinstance(graph, Mapping) and graph.keys() & {"backend", "url"}:
        subject = of_source(parse_source(dict(graph)))
        async with subject.backend:
            yield subject
    else:
        raise InvalidRequest(
            f"A {type(graph).__name__} is not a graph. Give a NetworkX graph, a file's path, a "
            "source as a dict with `backend` and `url`, or a GraphBackend."
        )


async def _earlier(reuse: Estimate | FilePath) -> EarlierJob:
    if isinstance(reuse, Estimate):
        return reuse._as_earlier
    return await asyncio.to_thread(EarlierJob.read, Path(reuse))


def _on_new_progress(on_progress: Callable[[Progress], object] | None) -> Callable[[Job], None]:
    shown: Progress | None = None

    def on_change(job: Job) -> None:
        nonlocal shown
        if on_progress and job.progress and job.progress != shown:
            on_progress(shown := job.progress)

    return on_change


def _estimate_of(local: LocalJob, subject: Subject, records: list[Record]) -> Estimate:
    job, whole, backend = local.job, local.whole_cost, subject.backend
    assert job.result
    share = min(1.0, job.cost.queries / whole) if whole else None
    found = Estimate(**dict(job.result), seed=job.request.seed, cost=job.cost, share=share)
    found.warnings = [*subject.warnings, *found.warnings]
    found._text = "\n".join([summary(job, whole), *caveats(found)])
    found._as_earlier = EarlierJob(job, subject.identity, records)
    found._nodes = backend.nodes if isinstance(backend, NodeGraph) else None
    return found


def _wait_for(work: Coroutine[Any, Any, T]) -> T:
    """Run a coroutine to its end, even where a loop is already running, as in a notebook."""
    if not _in_a_loop():
        return asyncio.run(work)
    runner = asyncio.Runner(loop_factory=asyncio.new_event_loop)
    loop = runner.get_loop()
    task = loop.create_task(work)
    with ThreadPoolExecutor(1) as thread:
        try:
            return thread.submit(loop.run_until_complete, task).result()
        finally:
            loop.call_soon_threadsafe(task.cancel)  # for when we were interrupted
            thread.submit(runner.close)


def _in_a_loop() -> bool:
    try:
        return bool(asyncio.get_running_loop())
    except RuntimeError:
        return False
