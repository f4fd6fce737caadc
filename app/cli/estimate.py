"""`coverprobe estimate`: its flags. `estimating.py` does the work."""

import os
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from ..errors import InvalidRequest
from .flags import FileFlags, RequestFlags, RuleFlags, ServiceFlags, StoreFlags


def estimate(
    source: Annotated[
        str,
        Argument(
            metavar="SOURCE",
            help="A file, or - for standard input; the URL of Redis, PostgreSQL, SQLite or an HTTP "
            "API; a source as JSON, or @FILE; or a name from --config or on --server.",
        ),
    ],
    request: RequestFlags,
    store: StoreFlags,
    file: FileFlags,
    rule: RuleFlags,
    service: ServiceFlags,
    as_json: Annotated[bool, Option("--json", help="Print the job, as the service does.")] = False,
    cover_out: Annotated[
        Path | None,
        Option(metavar="FILE", help="Read the graph, and save the cover's vertices as CSV."),
    ] = None,
    log: Annotated[
        Path | None, Option(metavar="FILE", help="Save the job and its queries, however it ends.")
    ] = None,
    reuse: Annotated[
        str | None,
        Option(metavar="LOG", help="Ask nothing that this log answers. With --server, a job's id."),
    ] = None,
    config: Annotated[
        Path | None,
        Option(metavar="FILE", envvar="COVERPROBE_CONFIG", help="A TOML file of named sources."),
    ] = None,
) -> None:
    """Bound a graph's minimum vertex cover, or the rows to delete so that a rule holds."""
    from .cover_out import CoverOut
    from .estimating import Estimation

    if cover_out and request.algorithm is None:
        request.algorithm = "full_scan"  # `auto` might sample, and then have no cover to give
    options = request.options()
    cover = CoverOut(cover_out, options, as_json, (source, log, reuse)) if cover_out else None
    estimation = Estimation(source, options, store, file, rule, log, reuse, cover, as_json)
    if service.server is None:
        if service.api_key and service.api_key != os.environ.get("COVERPROBE_API_KEY"):
            raise InvalidRequest(
                "--api-key is only for --server; a store takes its key as --header. See --help."
            )
        estimation.here(config)
    else:
        estimation.on_server(service.server, service.api_key)
