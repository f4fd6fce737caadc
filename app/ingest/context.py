"""What every reader is given, whether it reads a file or an object."""

from dataclasses import dataclass, field

from .options import Limits, Reading, ReadOptions

_MAX_WARNINGS = 20


@dataclass
class Context:
    """What the caller said, the limits to keep, and the `reading`, which grows on the way."""

    options: ReadOptions = field(default_factory=ReadOptions)
    limits: Limits = field(default_factory=Limits)
    reading: Reading = field(default_factory=Reading)

    def note(self, decision: str) -> None:
        """Add a phrase to the line that says how the graph was read."""
        self.reading.notes.append(decision)

    def warn(self, message: str) -> None:
        warnings = self.reading.warnings
        if len(warnings) < _MAX_WARNINGS and message not in warnings:
            warnings.append(message)


def with_article(noun: str) -> str:
    return f"{'an' if noun[0] in 'aeiouAEIOU' or noun == 'ndarray' else 'a'} {noun}"


def counted(count: int, one: str, many: str) -> str:
    return f"{count:,} {one if count == 1 else many}"
