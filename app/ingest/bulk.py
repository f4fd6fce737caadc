"""A block of lines at a time, split by Arrow without a Python step per line.

Input that is at all irregular gives None. The caller then goes line by line, which is also where
errors get their line numbers.
"""

import re
from collections.abc import Sequence

import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from .arrow import TEXT, texts

_RARE_SPACES = "\v\f\x1c\x1d\x1e\x1f"
_RARE_SPACE = re.compile(r"[^\S \t\n]")


def split_words(block: str, wanted: Sequence[int]) -> list[pa.Array] | None:
    """The wanted columns, if all lines have the same number of words."""
    rare = any(map(block.__contains__, _RARE_SPACES))
    if not (rare or (not block.isascii() and _RARE_SPACE.search(block))):
        columns = _split(block.replace("\t", " "), " ", False, range(max(wanted) + 1))
        if columns and all(map(is_filled, columns)):
            return [columns[at] for at in wanted]
    tidy = "\n".join(map(" ".join, map(str.split, block.split("\n"))))
    return _split(tidy, " ", False, wanted)


def split_cells(
    block: str, delimiter: str, quote: str, wanted: Sequence[int]
) -> list[pa.Array] | None:
    """The wanted columns, if all lines have the same number of cells."""
    if not delimiter.isascii() or (quote in block and not _is_well_quoted(block, delimiter, quote)):
        return None
    return _split(block, delimiter, quote, wanted)


def is_filled(column: pa.Array) -> bool:
    return bool(pc.min(pc.binary_length(column)).as_py())


def _is_well_quoted(block: str, delimiter: str, quote: str) -> bool:
    """Arrow reads on past a stray quote, where the user is to be told."""
    ends = rf"\x{ord(delimiter):02x}\n"
    bare = rf"[^{quote}\t{ends}]+" if delimiter == " " else rf"[^{quote}{ends}]*"
    cell = rf"{quote}(?:[^{quote}\n]|{quote}{quote})*{quote}|{bare}"
    return bool(pc.match_substring_regex(texts([block]), rf"^(?:(?:{cell})[{ends}])*$")[0].as_py())


def _split(
    block: str, delimiter: str, quote: str | bool, wanted: Sequence[int]
) -> list[pa.Array] | None:
    data, names = block.encode(), [f"f{at}" for at in wanted]
    try:
        table = csv.read_csv(
            pa.BufferReader(data),
            csv.ReadOptions(
                use_threads=False, block_size=len(data) + 1, autogenerate_column_names=True
            ),
            csv.ParseOptions(delimiter=delimiter, quote_char=quote),
            csv.ConvertOptions(
                check_utf8=False, include_columns=names, column_types=dict.fromkeys(names, TEXT)
            ),
        )
    except (pa.ArrowInvalid, pa.ArrowKeyError):
        return None
    return [column.combine_chunks() for column in table.columns]
