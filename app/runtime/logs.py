"""Structured logs on standard error: JSON lines, or plain columns on a terminal."""

import logging
import sys
import time
import traceback

import structlog
from structlog.typing import EventDict, Processor

log: structlog.stdlib.BoundLogger = structlog.stdlib.get_logger("coverprobe")


def configure_logs(level: str) -> None:
    """Write our events from `level` up, and only warnings of libraries: they log whole URLs."""
    common: list[Processor] = [
        structlog.contextvars.merge_contextvars,
        structlog.stdlib.add_log_level,
        structlog.processors.TimeStamper(fmt="iso"),
        _frames_only,
    ]
    formatter = structlog.stdlib.ProcessorFormatter
    structlog.configure(
        processors=[structlog.stdlib.filter_by_level, *common, formatter.wrap_for_formatter],
        logger_factory=structlog.stdlib.LoggerFactory(),
    )
    renderer: Processor = structlog.processors.JSONRenderer()
    if sys.stderr.isatty():
        renderer = structlog.dev.ConsoleRenderer(repr_native_str=True, pad_event_to=16)
    handler = logging.StreamHandler()
    handler.setFormatter(formatter(renderer, foreign_pre_chain=common))
    handler.addFilter(_Seldom("docket"))
    logging.basicConfig(handlers=[handler], level=logging.WARNING, force=True)
    logging.getLogger("coverprobe").setLevel(level.upper())


class _Seldom(logging.Filter):
    """Lets a library say each thing once a minute. In an outage it would every time it tries."""

    def __init__(self, library: str) -> None:
        super().__init__(library)
        self._quiet_until: dict[tuple[str, int], float] = {}

    def filter(self, record: logging.LogRecord) -> bool:
        if super().filter(record):
            place, now = (record.pathname, record.lineno), time.monotonic()
            if now < self._quiet_until.get(place, now):
                return False
            self._quiet_until[place] = now + 60
        return True


def _frames_only(_logger: object, _method: str, event: EventDict) -> EventDict:
    """Show an exception's type and where it arose. Its message might quote a secret."""
    if raised := event.pop("exc_info", None):
        kind, _, trace = raised if isinstance(raised, tuple) else sys.exc_info()
        event["error"] = kind.__name__ if kind else None
        event["frames"] = [f"{at.filename}:{at.lineno}" for at in traceback.extract_tb(trace)]
    return event
