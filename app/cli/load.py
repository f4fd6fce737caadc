"""`coverprobe load`."""

import re
from collections.abc import Awaitable, Callable
from contextlib import closing, nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from ..errors import InvalidRequest
from .flags import FileFlags, RuleFlags, ServiceFlags, given
from .output import say, say_json, warn, with_flags
from .progress import busy

if TYPE_CHECKING:
    from ..catalog.catalog import Catalog, StoredGraph
    from ..runtime.settings import Settings

Store = Callable[["Catalog"], Awaitable["StoredGraph"]]


def load(
    source: Annotated[str, Argument(metavar="FILE", help="A graph file, or - for standard input.")],
    file: FileFlags,
    rule: RuleFlags,
    service: ServiceFlags,
    name: Annotated[
        str | None, Option(metavar="TEXT", help="What to call it, if not by the file's name.")
    ] = None,
    as_json: Annotated[bool, Option("--json", help="Print what the service replies.")] = False,
) -> None:
    """Store a graph, or a table's conflicts, on --server or where `coverprobe serve` will look."""
    from ..catalog.catalog import NAME_PATTERN
    from ..jobs.report import count
    from .client import Client
    from .source import as_one_file, file_name

    options, rows = file.options(file_name(source)), rule.rule()
    name = _name_for(file_name(source)) if name is None else name
    if not re.fullmatch(NAME_PATTERN, name):
        raise InvalidRequest(
            "Give the graph a --name of 1 to 128 letters, digits, dots, dashes and underscores "
            "that starts with a letter or digit."
        )
    with as_one_file(source) as path, busy("Loading the file"):
        if service.server is None:
            graph = _load_here(name, lambda to: to.load(name, path, options, rows, rule.id_column))
        else:
            with closing(Client(service.server, service.api_key)) as client:
                graph = client.upload(name, path, options, given(rule))
    if as_json:
        say_json(graph)
    else:
        vertex, edge = ("row", "conflict") if rows else ("vertex", "edge")
        say(f"Loaded {name}: {count(graph.vertices, vertex)} and {count(graph.edges, edge)}.")
        if graph.read_as:
            say(with_flags(graph.read_as.summary))
    for warning in graph.warnings:
        warn(warning)


def with_catalog(settings: "Settings", use: Store) -> "StoredGraph":
    import asyncio

    from ..catalog.catalog import Catalog
    from ..service.bootstrap import store_urls

    async def run() -> "StoredGraph":
        catalog = Catalog(store_urls(settings)[1], limits=settings.file_limits)
        try:
            return await use(catalog)
        finally:
            await catalog.close()

    return asyncio.run(run())


def _load_here(name: str, store: Store) -> "StoredGraph":
    from ..access.stores import load_sources
    from ..runtime.embedded import embedded_store, is_running
    from ..runtime.settings import load_settings

    settings = load_settings()
    if settings.config and name in load_sources(settings.config):
        raise InvalidRequest(f"{name} is a source in {settings.config}. Choose another --name.")
    idle = not (settings.graph_redis_url or settings.redis_url or is_running(settings.data_dir))
    with embedded_store(settings.data_dir) if idle else nullcontext():
        graph = with_catalog(settings, store)
    if idle:
        folder = settings.data_dir.resolve()
        say(f"Stored in {folder}, which no service is using. To reach one, use --server.", err=True)
    return graph


def _name_for(filename: str) -> str:
    """`My graph.v2.csv.gz` gives `My-graph.v2`."""
    stem = Path(re.sub(r"(?i)(\.(gz|bz2|xz|zip|tar|tgz))+$", "", filename)).stem
    return re.sub(r"[^\w.-]+", "-", stem, flags=re.ASCII).strip("._-")[:128]
