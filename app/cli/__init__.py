"""The `coverprobe` command. Each subcommand imports what is heavy itself, so --help is instant."""

from typing import Annotated

import typer

from app import __version__
from app.cli.demo import demo
from app.cli.estimate import estimate
from app.cli.flags import with_groups
from app.cli.load import load
from app.cli.mock_server import mock_server
from app.cli.output import fail
from app.cli.replay import replay
from app.cli.serve import serve
from app.cli.worker import worker
from app.errors import CoverprobeError, InvalidRequest

cli = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,  # they would print local variables, secrets among them
    context_settings={"help_option_names": ["-h", "--help"]},
)
cli.command(no_args_is_help=True)(with_groups(estimate))
cli.command(no_args_is_help=True)(with_groups(load))
cli.command(no_args_is_help=True)(replay)
cli.command()(demo)
cli.command()(serve)
cli.command()(worker)
cli.command()(mock_server)


def _show_version(asked: bool) -> None:
    if asked:
        typer.echo(f"coverprobe {__version__}")
        raise typer.Exit


@cli.callback()
def _coverprobe(
    version: Annotated[
        bool,
        typer.Option(
            "--version",
            metavar=" ",
            callback=_show_version,
            is_eager=True,
            help="Show the version.",
        ),
    ] = False,
) -> None:
    """Bound the minimum vertex cover of a graph without reading all of it."""


def main() -> None:
    try:
        cli(prog_name="coverprobe")
    except CoverprobeError as error:
        fail(error)
    except UnicodeEncodeError:  # bytes that the shell passed on, and that no request can carry
        fail(InvalidRequest("An argument is not valid text. Check the terminal's encoding."))
