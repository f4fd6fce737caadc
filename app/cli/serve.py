"""`coverprobe serve`."""

from typing import Annotated

import typer


def serve(
    host: Annotated[
        str,
        typer.Option(
            metavar="ADDRESS", help="The address to listen on. Beyond loopback, set API keys."
        ),
    ] = "127.0.0.1",
    port: Annotated[
        int, typer.Option(metavar="N", min=0, max=65535, help="0 picks a free port.")
    ] = 8000,
    workers: Annotated[
        int,
        typer.Option(
            metavar="N", min=0, help="Worker processes. 0 leaves jobs to `coverprobe worker`."
        ),
    ] = 2,
) -> None:
    """Run the service: the API, its workers and, unless one is configured, its store."""
    from ..api.server import running_service
    from ..runtime.settings import load_settings

    with running_service(load_settings(), host, port, workers) as service:
        service.wait()
