"""The progress bar: all the vertices from left to right, and the bracket narrowing among them."""

import math
import time

from rich.console import Console
from rich.spinner import Spinner
from rich.text import Text

from ..jobs.model import Job
from ..jobs.report import closeness
from ..solver.loops import compiling

_WIDTH = 24
_LOADING_SECONDS = 2  # what numba may take to load the solver from its cache


class Bar:
    def __init__(self, label: str, console: Console) -> None:
        self.job: Job | None = None
        self._ascii = console.options.ascii_only
        self._spinner = Spinner("line" if self._ascii else "dots", label, style="cyan")
        self._compiling_since = math.inf

    def __rich__(self) -> Spinner:
        now = time.monotonic()
        self._compiling_since = min(self._compiling_since, now) if compiling() else math.inf
        if now - self._compiling_since > _LOADING_SECONDS:
            self._spinner.text = Text("Compiling the solver, which is needed only once")
        elif self.job:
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
