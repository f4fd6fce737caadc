"""The library's keyword arguments: their types, and what they come to once checked."""

import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TypedDict

from ..access.cost import Budget
from ..access.stores import Rule
from ..errors import InvalidRequest
from ..estimation.options import Algorithm, Minimize, Options
from ..estimation.result import Progress
from ..ingest.options import Format, ReadOptions
from ..jobs.model import Job
from .answers import Estimate
from .fields import checked, with_shares
from .logfile import EarlierJob, LogFile

FilePath = str | os.PathLike[str]


class FileOptions(TypedDict, total=False):
    format: Format
    member: str
    encoding: str
    skip_lines: int
    delimiter: str
    header: bool
    comments: bool
    source_column: str | int
    target_column: str | int
    bipartite: bool
    missing: str
    drop_self_loops: bool


class EstimateOptions(FileOptions, total=False):
    relative_error: float | str | None
    epsilon: float | str
    confidence: float | str
    seed: int | None
    algorithm: Algorithm
    minimize: Minimize
    target_ratio: float | None
    budget: Budget | Mapping[str, float] | None
    max_degree: int | None
    average_degree: float | None
    reuse: Estimate | FilePath | None
    log: FilePath | None
    on_progress: Callable[[Progress], object] | None


class Arguments:
    """Those of one estimate. A wrong one is found before the graph is read."""

    def __init__(self, given: EstimateOptions) -> None:
        reuse, log = given.pop("reuse", None), given.pop("log", None)
        self._on_progress = given.pop("on_progress", None)
        self._shown: Progress | None = None
        if not (self._on_progress is None or callable(self._on_progress)):
            raise InvalidRequest("`on_progress` takes a function.")
        if for_rule := sorted(given.keys() & {*Rule.model_fields, "id_column"}):
            raise InvalidRequest(
                f"Give `{for_rule[0]}` to `conflicts`, and its graph to `estimate`."
            )
        for_files = {k: v for k, v in given.items() if k in ReadOptions.model_fields}
        request = {k: v for k, v in given.items() if k not in for_files}
        self.reading = checked(ReadOptions, for_files)
        self.options = checked(Options, with_shares(request))
        self.log = LogFile(_path(log, "log")) if log else None
        self.earlier = _earlier(reuse) if reuse else None

    def on_change(self, job: Job) -> None:
        if self._on_progress and job.progress and job.progress != self._shown:
            self._shown = job.progress
            self._on_progress(job.progress)


def _earlier(reuse: Estimate | FilePath) -> EarlierJob:
    if isinstance(reuse, Estimate):
        return reuse._as_earlier
    return EarlierJob.read(_path(reuse, "reuse"))


def _path(value: object, option: str) -> Path:
    if not isinstance(value, str | os.PathLike):
        raise InvalidRequest(f"`{option}` takes a file's path, not a {type(value).__name__}.")
    return Path(value)
