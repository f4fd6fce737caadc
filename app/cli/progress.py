"""What is shown while a command works: a line on a terminal, and what cannot wait for the end."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from .output import warn

if TYPE_CHECKING:
    from ..jobs.model import Job


class Notices:
    """Warnings that should not wait for a job's end, such as a missing index. Each is told once."""

    def __init__(self) -> None:
        self._told: set[str] = set()

    def due(self, job: "Job") -> list[str]:
        texts = [*(job.graph_info.warnings if job.graph_info else ())]
        if job.stalled:
            texts.append(f"The job is held up. {job.stalled.detail}")
        return [text for text in texts if text not in self._told]

    def tell(self, texts: list[str]) -> None:
        for text in texts:
            if text not in self._told:
                self._told.add(text)
                warn(text)


@contextmanager
def busy(label: str, notices: Notices | None = None) -> Iterator[Callable[["Job"], None]]:
    """Show `label` until a job is shown, and erase the line afterwards. Only on a terminal."""
    told = notices or Notices()
    if not sys.stderr.isatty():
        yield lambda job: told.tell(told.due(job))
        return

    from rich.console import Console
    from rich.live import Live

    from .bar import Bar

    bar = Bar(label, console := Console(stderr=True))

    def show(job: "Job") -> None:
        bar.job = job
        if due := told.due(job):
            live.stop()
            told.tell(due)
            live.start()

    with Live(bar, console=console, transient=True, refresh_per_second=12) as live:
        yield show
