"""`--cover-out`: the cover's vertices, in a file or on standard output."""

import os
import sys
from collections.abc import Iterable
from pathlib import Path

from ..errors import InvalidRequest
from ..estimation.options import Options
from ..local.outfile import OutFile


class CoverOut:
    def __init__(
        self, path: Path, options: Options, as_json: bool, in_use: Iterable[Path | str | None]
    ) -> None:
        """Refuses what cannot work before anything is spent. `in_use` must not be replaced."""
        if options.algorithm not in ("auto", "full_scan", "exact"):
            raise InvalidRequest(
                f"{options.algorithm} only samples, so it has no cover for --cover-out. Leave "
                "out --algorithm, or use exact."
            )
        self.path, self.on_stdout = path, path == Path("-")
        if self.on_stdout and as_json:
            raise InvalidRequest("--json takes standard output. Give --cover-out a file's name.")
        taken = {os.path.realpath(str(each).removeprefix("@")) for each in in_use if each}
        if not self.on_stdout and os.path.realpath(path) in taken:
            raise InvalidRequest(f"--cover-out would replace {path}. Choose another name.")
        self._file = None if self.on_stdout else OutFile(path, "cover")

    def write(self, csv: Iterable[bytes]) -> None:
        if self._file is None:
            sys.stdout.buffer.writelines(csv)
            sys.stdout.flush()
            return
        with self._file.replaced() as file:
            file.writelines(csv)
