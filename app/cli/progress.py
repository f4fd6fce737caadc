"""The progress bar: all the vertices from left to right, and the bracket narrowing among them."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from .output import warn

if TYPE_CHECKING:
    from ..jobs.model import Job

_WIDTH = 24


class Notices:
    """What should not wait for a job's end, such as a missing index. Each is told once."""

    def __init__(self) -> None:
        self._told: set[str] = set()

    def check(self, job: "Job") -> None:
        for warning in job.graph_info.warnings if job.graph_info else ():
            self.warn(warning)
        if job.stalled:
            self.warn(f"The job is held up. {job.stalled.detail}")

    def warn(self, text: str) -> None:
        if text not in self._told:
            self._told.add(text)
            warn(text)


@contextmanager
def busy(label: str, notices: Notices | None = None) -> Iterator[Callable[["Job"], None]]:
    """Show `label` until a job is shown, and erase the line afterwards. Only on a terminal."""
    notices = notices or Notices()
    if not sys.stderr.isatty():
        yield notices.check
        return

    from rich.console import Console
    from rich.live import Live
    from rich.spinner import Spinner
    from rich.text import Text

    from ..jobs.report import closeness

    console = Console(stderr=True)
    spinner = Spinner("line" if console.options.ascii_only else "dots", label, style="cyan")

    def show(job: "Job") -> None:
        notices.check(job)
        spent = f"{job.cost.queries:,} queries"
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


def _cells(lower: int, upper: int, vertices: int) -> tuple[int, int, int]:
    below = min(_WIDTH * lower // vertices, _WIDTH - 1)
    between = max(round(_WIDTH * upper / vertices) - below, 1)
    return below, between, _WIDTH - below - between
