"""`coverprobe mock-server`."""

from functools import partial
from typing import Annotated

import typer
from typer import Option

from ..errors import InvalidRequest
from ..mock.behaviour import Behaviour, Fault

_fault = partial(Option, rich_help_panel="Faults")


def mock_server(
    graph: Annotated[
        str,
        typer.Argument(
            metavar="GRAPH",
            help="A graph file; power-law-1M, uniform-1M or uniform-200k; or a recipe: "
            "power-law:VERTICES:DRAWS, uniform:VERTICES:DRAWS, stars:COUNT:LEAVES.",
        ),
    ] = "power-law:100000:800000",
    host: Annotated[str, Option(metavar="ADDRESS", help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, Option(metavar="N", min=0, max=65535, help="0 picks a free port.")] = 9000,
    copies: Annotated[int, Option(metavar="N", min=1, help="Serve this many disjoint copies.")] = 1,
    latency_ms: Annotated[
        float, Option(metavar="X", min=0, help="The wait before each reply.")
    ] = 0,
    max_batch: Annotated[
        int, Option(metavar="N", min=0, help="Items per batch; 0 for no batch route.")
    ] = Behaviour.max_batch,
    page_size: Annotated[
        int | None, Option(metavar="N", min=1, help="Cut longer ranges short.")
    ] = None,
    pair_only: Annotated[bool, Option("--pair-only", help="Answer only pair queries.")] = False,
    token: Annotated[str | None, Option(metavar="TEXT", help="Require this bearer token.")] = None,
    fault: Annotated[
        list[Fault] | None, _fault(metavar="NAME", help=f"{', '.join(Fault)}. Repeatable.")
    ] = None,
    fault_rate: Annotated[
        float, _fault(metavar="X", min=0, max=1, help="The share of requests hit.")
    ] = Behaviour.fault_rate,
    retry_after: Annotated[
        float, _fault(metavar="X", min=0, help="Seconds that a rate limit asks for.")
    ] = Behaviour.retry_after,
    reject_above: Annotated[
        int | None, _fault(metavar="N", min=1, help="Answer 413 to larger batches.")
    ] = None,
    seed: Annotated[int, _fault(metavar="N", help="Decides where faults fall.")] = 0,
) -> None:
    """Serve a graph by the neighbour-query protocol, and count the queries at /stats."""
    import asyncio
    import signal
    from contextlib import suppress

    from ..access.memory import Copies
    from ..mock.graphs import graph_named
    from ..mock.server import MockServer, listening

    served = Copies(graph_named(graph), copies)
    if served.vertices >= 2**53:
        raise InvalidRequest("So many copies would have ids beyond 2^53. Lower --copies.")
    behaviour = Behaviour(
        latency=latency_ms / 1000,
        max_batch=max_batch,
        page_size=page_size,
        queries=("pair",) if pair_only else Behaviour.queries,
        token=token,
        reject_above=reject_above,
        faults=tuple(fault or ()),
        fault_rate=fault_rate,
        retry_after=retry_after,
        seed=seed,
    )

    async def run() -> None:
        async with listening(MockServer(served, behaviour).handle, host, port) as url:
            typer.echo(f"Serving {served.vertices:,} vertices and {served.edges:,} edges at {url}")
            await asyncio.Event().wait()

    # The first process of a container ignores SIGTERM unless it has a handler.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with suppress(KeyboardInterrupt):
        asyncio.run(run())
