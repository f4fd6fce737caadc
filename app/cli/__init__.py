"""The `coverprobe` command. Each subcommand imports what is heavy itself, so --help is instant."""

import sys

import typer

from app.cli.mock_server import mock_server
from app.cli.serve import serve
from app.cli.worker import worker
from app.errors import CoverprobeError

cli = typer.Typer(
    help="Bound the minimum vertex cover of a graph without reading all of it.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,  # they would print local variables, secrets among them
)
cli.command()(serve)
cli.command()(worker)
cli.command()(mock_server)


def main() -> None:
    try:
        cli(prog_name="coverprobe")
    except CoverprobeError as error:
        sys.exit(f"Error: {error}")
