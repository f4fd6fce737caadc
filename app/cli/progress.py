"""The progress bar: all the vertices from left to right, and the bracket narrowing among them."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from .output import warn

if TYPE_CHECKING:
    from ..jobs.model import Job

_WIDTH = 24


@contextmanager
def busy(label: str) -> Iterator[Callable[["Job"], None]]:
    """Show `label` until a job is shown, and erase the line afterwards. Only on a terminal."""
    if not sys.stderr.isatty():
        yield _stalls_only()
        return

    from rich.console import Console
    from rich.live import Live
    from rich.spinner import Spinner
    from rich.text import Text

    from ..jobs.report import closeness

    console = Console(stderr=True)
    spinner = Spinner("line" if console.options.ascii_only else "dots", label, style="cyan")

    def show(job: "Job") -> None:
        spent = f"{job.cost.queries:,} queries"
        if job.stalled:
            spinner.text = Text(f"Held up: {job.stalled.detail}", "yellow")
            return
        if job.progress is None or job.graph_info is None:
            spinner.text = Text(f"{job.status.capitalize()}: {spent}")
            return
        lower, upper = job.progress.lower_bound, job.progress.estimate
        below, between, above = _cells(lower, upper, max(job.graph_info.vertices, upper, 1))
        thin, thick = "-#" if console.options.ascii_only else "─█"
        spinner.text = Text.assemble(
            (thin * below, "dim"),
            (thick * between, "cyan"),
            (thin * above, "dim"),
            (f" {lower:,} to {upper:,}", "bold"),
            f" after {spent}",
            f", {closeness(lower, upper)}" if 0 < lower < upper else "",
        )

    with Live(spinner, console=console, transient=True, refresh_per_second=12):
        yield show


def _stalls_only() -> Callable[["Job"], None]:
    """A script sees no progress, but is told once why a job stands still."""
    told = set()

    def show(job: "Job") -> None:
        if job.stalled and job.stalled.detail not in told:
            told.add(job.stalled.detail)
            warn(f"The job is held up. {job.stalled.detail}")

    return show


def _cells(lower: int, upper: int, vertices: int) -> tuple[int, int, int]:
    below = min(_WIDTH * lower // vertices, _WIDTH - 1)
    between = max(round(_WIDTH * upper / vertices) - below, 1)
    return below, between, _WIDTH - below - between
