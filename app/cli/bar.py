"""The progress bar: all the vertices from left to right, and the bracket narrowing among them."""

from rich.console import Console
from rich.spinner import Spinner
from rich.text import Text

from ..jobs.model import Job
from ..jobs.report import closeness

_WIDTH = 24


class Bar:
    def __init__(self, label: str, console: Console) -> None:
        self.job: Job | None = None
        self._ascii = console.options.ascii_only
        self._spinner = Spinner("line" if self._ascii else "dots", label, style="cyan")

    def __rich__(self) -> Spinner:
        if self.job:
            self._spinner.text = self._line(self.job)
        return self._spinner

    def _line(self, job: Job) -> Text:
        spent = f"{job.cost.queries:,} queries"
        if job.progress is None or job.graph_info is None:
            return Text(f"{job.status.capitalize()}: {spent}")
        lower, upper = job.progress.lower_bound, job.progress.estimate
        below, between, above = _cells(lower, upper, max(job.graph_info.vertices, upper, 1))
        thin, thick = "-#" if self._ascii else "─█"
        return Text.assemble(
            (thin * below, "dim"),
            (thick * between, "cyan"),
            (thin * above, "dim"),
            (f" {lower:,} to {upper:,}", "bold"),
            f" after {spent}",
            f", {closeness(lower, upper)}" if 0 < lower < upper else "",
        )


def _cells(lower: int, upper: int, vertices: int) -> tuple[int, int, int]:
    below = min(_WIDTH * lower // vertices, _WIDTH - 1)
    between = max(round(_WIDTH * upper / vertices) - below, 1)
    return below, between, _WIDTH - below - between
