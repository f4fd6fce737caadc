"""What `import coverprobe` offers. docs/python.md is its manual."""

import asyncio
import os
from collections.abc import AsyncIterator, Callable, Coroutine, Hashable, Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import asynccontextmanager
from pathlib import Path
from typing import Any, TypedDict, TypeVar, Unpack

from ..access.backend import GraphBackend
from ..access.cost import Budget
from ..access.log import Record
from ..access.reader import Reader
from ..access.stores import parse_source
from ..errors import InvalidRequest
from ..estimation.cover import cover as in_cover
from ..estimation.options import Algorithm, Minimize, Options
from ..estimation.result import Progress
from ..ingest.options import Format, ReadOptions
from ..jobs.model import Job
from .answers import Estimate, Membership
from .fields import checked, with_shares
from .graphs import LoadedGraph, Subject, is_source, load, of_backend, of_source
from .job import LocalJob
from .logfile import EarlierJob, LogFile
from .tables import read_table, rules_of

T = TypeVar("T")
FilePath = str | os.PathLike[str]
Graph = Any
"""Too many libraries' types to name without importing them. docs/python.md lists them."""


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
    bipartite: bool
    missing: str
    drop_self_loops: bool


class EstimateOptions(FileOptions, total=False):
    relative_error: float | str | None
    epsilon: float | str
    confidence: float | str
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


def estimate(graph: Graph, **options: Unpack[EstimateOptions]) -> Estimate:
    """Bound the size of the minimum vertex cover.

    `graph` is a file, a table or an array of edges, another library's graph, a source as a dict,
    or a `GraphBackend`. The options are those of `POST /estimate`, those of `read_graph`, and three
    more: `log` is a file to save the queries in, `reuse` is such a file or an earlier `Estimate`,
    and `on_progress` is called as the bounds narrow.
    """
    return _wait_for(estimate_async(graph, **options))


async def estimate_async(graph: Graph, **options: Unpack[EstimateOptions]) -> Estimate:
    """`estimate`, on the running event loop. Cancel its task to stop it."""
    reuse, path = options.pop("reuse", None), options.pop("log", None)
    on_change = _on_new_progress(options.pop("on_progress", None))
    reading = {k: v for k, v in options.items() if k in ReadOptions.model_fields}
    asked = {k: v for k, v in options.items() if k not in reading}
    request = checked(Options, with_shares(asked))
    log = LogFile(_path(path, "log")) if path else None
    earlier = await _earlier(reuse) if reuse else None
    records: list[Record] = []
    async with _opened(graph, reading) as subject:
        local = LocalJob(subject, request, earlier, log, on_change, records.append)
        await local.run()
    return Estimate._of(local, subject, records)


def cover(
    graph: Graph,
    vertices: Iterable[Hashable],
    *,
    seed: int | None = None,
    **options: Unpack[FileOptions],
) -> Membership:
    """Say which vertices are in one fixed cover. The same seed always means the same cover."""
    return _wait_for(cover_async(graph, vertices, seed=seed, **options))


async def cover_async(
    graph: Graph,
    vertices: Iterable[Hashable],
    *,
    seed: int | None = None,
    **options: Unpack[FileOptions],
) -> Membership:
    """`cover`, on the running event loop."""
    if isinstance(vertices, str) or not isinstance(vertices, Iterable):
        raise InvalidRequest(f"`vertices` is one id. Put it in a list: [{vertices!r}].")
    seed = checked(Options, {"seed": seed}).seed
    async with _opened(graph, options) as subject:
        backend, reader = subject.backend, Reader(subject.backend)
        ids = [backend.id_of(v) if isinstance(backend, LoadedGraph) else str(v) for v in vertices]
        found = await in_cover(reader, ids, seed)
    warnings = [*subject.warnings, *found.warnings]
    return Membership(found.in_cover, seed, reader.cost, warnings, subject.read_as)


def read_graph(path: Graph, **options: Unpack[FileOptions]) -> GraphBackend:
    """Read a file, a table or another library's graph once, to ask about it many times."""
    return load(path, checked(ReadOptions, options))


def conflicts(
    table: Any,
    *rules: Mapping[str, Any],
    same: str | Iterable[str] | None = None,
    within: Mapping[str, float] | None = None,
    differ: str | Iterable[str] | None = None,
    differ_by: Mapping[str, float] | None = None,
    id_column: str | None = None,
    **options: Unpack[FileOptions],
) -> GraphBackend:
    """The rows of a file or a data frame as a graph, whose cover is the rows to delete.

    Two rows conflict if every `same` column is equal, every `within` column differs by at most its
    number, and some `differ` column is unequal or some `differ_by` column differs by more than its
    number. With neither of the last two, the first two decide. More `rules` are dicts with these
    keys. Rows are named by `id_column`, or else counted from 1.
    """
    rule = {"same": same, "within": within, "differ": differ, "differ_by": differ_by}
    return read_table(table, rules_of(rule, rules), id_column, checked(ReadOptions, options))


@asynccontextmanager
async def _opened(graph: Graph, options: Mapping[str, object]) -> AsyncIterator[Subject]:
    """Closes only what it opened: a caller's backend stays the caller's."""
    reading = checked(ReadOptions, options)
    if isinstance(graph, str) and "://" in graph:
        raise InvalidRequest('Give a store as a source, such as {"backend": "http", "url": …}.')
    if not (isinstance(graph, GraphBackend) or is_source(graph)):
        yield of_backend(await asyncio.to_thread(load, graph, reading))
    elif unused := sorted(reading.model_fields_set):
        raise InvalidRequest(f"`{unused[0]}` is only for a file or a table that is yet to be read.")
    elif isinstance(graph, GraphBackend):
        yield of_backend(graph)
    else:
        subject = of_source(parse_source(dict(graph)))
        async with subject.backend:
            yield subject


def _path(value: object, option: str) -> Path:
    if not isinstance(value, str | os.PathLike):
        raise InvalidRequest(f"`{option}` takes a file's path, not a {type(value).__name__}.")
    return Path(value)


async def _earlier(reuse: Estimate | FilePath) -> EarlierJob:
    if isinstance(reuse, Estimate):
        return reuse._as_earlier
    return await asyncio.to_thread(EarlierJob.read, _path(reuse, "reuse"))


def _on_new_progress(on_progress: Callable[[Progress], object] | None) -> Callable[[Job], None]:
    shown: Progress | None = None

    def on_change(job: Job) -> None:
        nonlocal shown
        if on_progress and job.progress and job.progress != shown:
            on_progress(shown := job.progress)

    return on_change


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
