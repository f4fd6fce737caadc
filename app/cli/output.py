"""What commands print and how they exit. Answers go to standard output, all else to the other."""

import re
import sys
from enum import IntEnum
from typing import TYPE_CHECKING, NoReturn

import typer

from ..errors import CoverprobeError

if TYPE_CHECKING:
    from pydantic import BaseModel

    from ..errors.problem import Problem


class Exit(IntEnum):
    OTHER = 1
    BAD_REQUEST = 2
    BAD_GRAPH = 3
    STORE_FAILED = 4
    MISMATCH = 5
    INTERRUPTED = 130


class Refused(CoverprobeError):
    """A service answered with a problem document."""

    def __init__(self, problem: "Problem") -> None:
        super().__init__(problem.detail)
        self.problem = problem


# Messages name options as the HTTP API does: `header=true` for a file, `reuse` in backticks.
_FILE_OPTION = re.compile(
    r"(?<![\w'\"])(format|member|encoding|skip_lines|delimiter|header|comments|bipartite|missing"
    r"|(?:source|target|id)_column)=(?=\S)"
)
_FIELD = re.compile(r"`(reuse|relative_error|target_ratio|epsilon|id_column|budget\.\w+)`")


def say(text: str, err: bool = False) -> None:
    """Print text that may quote a file or a store, which must not get to control the terminal."""
    plain = "".join(c if c.isprintable() or c == "\n" else ascii(c)[1:-1] for c in text)
    encoding = (sys.stderr if err else sys.stdout).encoding
    typer.echo(plain.encode(encoding, "backslashreplace").decode(encoding), err=err)


def say_json(model: "BaseModel") -> None:
    import json

    typer.echo(json.dumps(model.model_dump(mode="json")))  # ASCII, with every control escaped


def warn(text: str) -> None:
    say(f"Warning: {with_flags(text)}", err=True)


def fail(error: CoverprobeError) -> NoReturn:
    from ..errors.problem import Problem

    problem = error.problem if isinstance(error, Refused) else Problem.of(error)
    say(f"Error: {with_flags(problem.detail)}", err=True)
    sys.exit(_exit_code(problem))


def _exit_code(problem: "Problem") -> Exit:
    if problem.type.endswith((":invalid-graph", ":too-large")):
        return Exit.BAD_GRAPH
    if problem.status == 429 or problem.status > 500:
        return Exit.STORE_FAILED
    return Exit.BAD_REQUEST if problem.status < 500 else Exit.OTHER


def flag(field: str) -> str:
    """`budget.round_trips` is set by `--budget-round-trips`."""
    return "--header-row" if field == "header" else "--" + re.sub("[._]", "-", field)


def with_flags(text: str) -> str:
    text = text.replace("drop_self_loops=true", flag("drop_self_loops"))
    text = _FIELD.sub(lambda field: flag(field[1]), text)
    return _FILE_OPTION.sub(lambda option: f"{flag(option[1])} ", text)
