"""The `coverprobe` command. Each subcommand imports what is heavy itself, so --help is instant."""

import os
from typing import Annotated

import typer

from .. import __version__
from ..errors import CoverprobeError, InvalidRequest, TooLarge
from .demo import demo
from .estimate import estimate
from .groups import with_groups
from .help import Command, Group
from .load import load
from .mock_server import mock_server
from .output import fail
from .replay import replay
from .serve import serve
from .worker import worker

cli = typer.Typer(
    cls=Group,
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,  # they would print local variables, secrets among them
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in (estimate, load, replay):
    cli.command(cls=Command, no_args_is_help=True)(with_groups(command))
for server in (demo, serve, worker, mock_server):
    cli.command(cls=Command)(server)


def _show_version(asked: bool) -> None:
    if asked:
        typer.echo(f"coverprobe {__version__}")
        raise typer.Exit


@cli.callback()
def _coverprobe(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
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
    except MemoryError:
        fail(TooLarge("This machine ran out of memory. A graph in a database need not fit in it."))
    except Exception as error:
        if os.environ.get("COVERPROBE_LOG_LEVEL") == "debug":
            raise
        fail(
            CoverprobeError(
                f"coverprobe did not expect this: {type(error).__name__}: {error}. If the fault "
                "is its own, please report it, with what COVERPROBE_LOG_LEVEL=debug prints."
            )
        )
