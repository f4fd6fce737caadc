"""Lines into cells, for a known delimiter."""

import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from ..bulk import split_columns
from ..file import Block, Line

_NUMBER = re.compile(r"[+-]?(\d[\d.,]*|\.\d+)([eE][+-]?\d+)?")
DATE = re.compile(r"\d{4}-\d\d-\d\d.*|\d\d?[/.]\d\d?[/.]\d{4}.*")
COMMENT_MARKS = ("#", "%")

# The default, 128 kB a cell, is no limit of ours: `line_length` is.
csv.field_size_limit(2**31 - 1)


class Row(NamedTuple):
    line: Line
    cells: list[str]
    """Trimmed, and without empty ones at the end."""


@dataclass(frozen=True)
class Dialect:
    """A space as the delimiter stands for any run of white space."""

    delimiter: str
    quote: str = '"'

    def split(self, text: str) -> list[str]:
        if self.quote not in text:
            return text.split() if self.delimiter == " " else _trimmed(text.split(self.delimiter))
        if self.delimiter == " ":
            q = self.quote
            words = re.findall(rf"{q}((?:[^{q}]|{q}{q})*+){q}(?!\S)|(\S+)", text)
            return _trimmed([name.replace(q + q, q) or word for name, word in words])
        return _trimmed(next(self._reader([text], strict=False)))

    def rows(self, block: Block) -> Iterator[Row]:
        """A row goes on over several lines where a quoted cell does."""
        lines = block.lines()
        for line in lines:
            if self.delimiter == " " or not self._leaves_quote_open(line.text):
                yield Row(line, self.split(line.text))
                continue
            try:
                cells = next(self._reader(_continued(line, lines), strict=True))
            except csv.Error:
                raise line.error(
                    "opens a quote that is not closed where its cell ends. Close it, and write a "
                    "quote within a quoted cell twice."
                ) from None
            yield Row(line, _trimmed(cells))

    def columns(self, text: str, wanted: tuple[int, int]) -> list[list[str]] | None:
        """Two columns of a block at once, or None if its lines are not all alike."""
        if self.quote not in text:
            columns = split_columns(text, self.delimiter, wanted)
        elif self.delimiter == " ":
            return None
        else:
            columns = self._quoted_columns(text[:-1].split("\n"), wanted)
        if columns is None or self.delimiter == " ":
            return columns
        columns = [list(map(str.strip, column)) for column in columns]
        return columns if all(map(all, columns)) else None

    def _quoted_columns(self, lines: list[str], wanted: tuple[int, int]) -> list[list[str]] | None:
        try:
            rows = list(self._reader(lines, strict=True))
        except csv.Error:
            return None
        widths = set(map(len, rows))
        if len(rows) != len(lines) or len(widths) > 1 or widths.pop() <= max(wanted):
            return None
        return [[row[column] for row in rows] for column in wanted]

    def _leaves_quote_open(self, text: str) -> bool:
        if self.quote not in text or text.startswith(COMMENT_MARKS):
            return False
        return next(self._reader([text + "\n"], strict=False))[-1].endswith("\n")

    def _reader(self, lines: Iterator[str] | list[str], strict: bool) -> Iterator[list[str]]:
        return csv.reader(
            lines,
            delimiter=self.delimiter,
            quotechar=self.quote,
            skipinitialspace=True,
            strict=strict,
        )


def _continued(first: Line, rest: Iterator[Line]) -> Iterator[str]:
    yield first.text + "\n"
    yield from (line.text + "\n" for line in rest)


def _trimmed(cells: list[str]) -> list[str]:
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(cell) is not None


def starts_with_integers(cells: list[str]) -> bool:
    return len(cells) >= 2 and cells[0].isdecimal() and cells[1].isdecimal()
