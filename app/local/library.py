"""What `import coverprobe` offers. docs/python.md is its manual."""

import asyncio
from collections.abc import Hashable, Iterable, Mapping
from contextlib import AbstractAsyncContextManager, nullcontext
from numbers import Integral
from typing import Any, Unpack

from ..access.backend import GraphBackend
from ..access.log import Record
from ..access.reader import Reader
from ..access.stores import parse_source
from ..errors import InvalidRequest
from ..estimation.cover import SIZE_SAMPLES
from ..estimation.cover import cover as in_cover
from ..estimation.options import Options
from ..ingest.options import ReadOptions
from .answers import Estimate, Membership
from .arguments import Arguments, EstimateOptions, FileOptions
from .blocking import wait_for
from .fields import checked
from .graphs import Subject, is_source, load, of_backend, of_source
from .job import LocalJob
from .tables import read_table, rules_of

Graph = Any
"""Too many libraries' types to name without importing them. docs/python.md lists them."""


def estimate(graph: Graph, **options: Unpack[EstimateOptions]) -> Estimate:
    """Bound the size of the minimum vertex cover.

    `graph` is a file, a table or an array of edges, another library's graph, a source as a dict,
    or a `GraphBackend`. The options are those of `POST /estimate`, those of `read_graph`, and three
    more: `log` is a file to save the queries in, `reuse` is such a file or an earlier `Estimate`,
    and `on_progress` is called as the bounds narrow.
    """
    arguments = Arguments(options)
    # The graph is read in the caller's thread: a database's cursor may work in no other.
    return wait_for(_estimate(graph, _subject(graph, arguments.reading), arguments))


async def estimate_async(graph: Graph, **options: Unpack[EstimateOptions]) -> Estimate:
    """`estimate`, on the running event loop. Cancel its task to stop it."""
    arguments = await asyncio.to_thread(Arguments, options)
    subject = await asyncio.to_thread(_subject, graph, arguments.reading)
    return await _estimate(graph, subject, arguments)


def cover(
    graph: Graph,
    vertices: Iterable[Hashable],
    *,
    seed: int | None = None,
    size_samples: int = SIZE_SAMPLES,
    **options: Unpack[FileOptions],
) -> Membership:
    """Say which vertices are in one fixed cover. The same seed always means the same cover."""
    asked = _question(vertices, seed, size_samples)
    return wait_for(_cover(graph, _subject(graph, checked(ReadOptions, options)), *asked))


async def cover_async(
    graph: Graph,
    vertices: Iterable[Hashable],
    *,
    seed: int | None = None,
    size_samples: int = SIZE_SAMPLES,
    **options: Unpack[FileOptions],
) -> Membership:
    """`cover`, on the running event loop."""
    asked = _question(vertices, seed, size_samples)
    subject = await asyncio.to_thread(_subject, graph, checked(ReadOptions, options))
    return await _cover(graph, subject, *asked)


def read_graph(path: Graph, **options: Unpack[FileOptions]) -> GraphBackend:
    """Read a file, a table or another library's graph once, to ask about it many times."""
    _check_path(path)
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
    _check_path(table)
    rule = {"same": same, "within": within, "differ": differ, "differ_by": differ_by}
    return read_table(table, rules_of(rule, rules), id_column, checked(ReadOptions, options))


def _subject(graph: Graph, reading: ReadOptions) -> Subject:
    _check_path(graph)
    if not (isinstance(graph, GraphBackend) or is_source(graph)):
        return of_backend(load(graph, reading))
    if unused := sorted(reading.model_fields_set):
        raise InvalidRequest(f"`{unused[0]}` is only for a file or a table that is yet to be read.")
    return of_source(parse_source(dict(graph))) if is_source(graph) else of_backend(graph)


def _check_path(graph: Graph) -> None:
    if isinstance(graph, str) and "://" in graph:
        raise InvalidRequest(
            'Give a store to `estimate` as a source: a dict with "backend" (redis, http or sql), '
            '"url", and for a database its "table" and "conflicts", or "source" and "target".'
        )
    if isinstance(graph, str) and not graph:
        raise InvalidRequest("The path is empty. Name a file.")


def _closing(graph: Graph, subject: Subject) -> AbstractAsyncContextManager[object]:
    """A caller's own backend stays the caller's to close."""
    return nullcontext() if subject.backend is graph else subject.backend


async def _estimate(graph: Graph, subject: Subject, given: Arguments) -> Estimate:
    records: list[Record] = []
    async with _closing(graph, subject):
        local = LocalJob(
            subject, given.options, given.earlier, given.log, given.on_change, records.append
        )
        await local.run()
    return Estimate._of(local, subject, records)


def _question(
    vertices: Iterable[Hashable], seed: int | None, size_samples: int
) -> tuple[list[Hashable], int, int]:
    if isinstance(vertices, str) or not isinstance(vertices, Iterable):
        raise InvalidRequest(f"`vertices` is one id. Put it in a list: [{vertices!r}].")
    if not isinstance(size_samples, Integral) or size_samples < 0:
        raise InvalidRequest(f"`size_samples` must be a whole number from 0, not {size_samples!r}.")
    return list(vertices), checked(Options, {"seed": seed}).seed, int(size_samples)


async def _cover(
    graph: Graph, subject: Subject, vertices: list[Hashable], seed: int, size_samples: int
) -> Membership:
    async with _closing(graph, subject):
        reader = Reader(subject.backend)
        found = await in_cover(reader, [*map(subject.id_of, vertices)], seed, size_samples)
    warnings = [*subject.warnings, *found.warnings]
    return Membership(found.in_cover, seed, reader.cost, warnings, subject.read_as, found.size)
