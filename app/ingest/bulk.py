"""A block of lines at a time, without a Python step per line.

Each function answers None for input that is at all irregular. The caller then goes line by line,
which is also where errors get their line numbers.
"""

import numpy as np
from numpy.typing import NDArray

MAX_DIGITS = 18
"""Any number of this many digits fits in 64 bits."""

_POWERS_OF_TEN = 10 ** np.arange(1, MAX_DIGITS + 1)


def split_columns(text: str, delimiter: str, wanted: tuple[int, ...]) -> list[list[str]] | None:
    """The wanted columns, if all lines have the same number of cells.

    Line ends become cells of their own. In "a,b\\nc,d\\n" they must then be every third cell.
    """
    if "\0" in text:
        return None
    marked = text.replace("\n", f"{delimiter}\0{delimiter}")
    cells = marked.split() if delimiter == " " else marked.split(delimiter)[:-1]
    step, rows = cells.index("\0") + 1, text.count("\n")
    if step <= max(wanted) + 1 or len(cells) != step * rows:
        return None
    if cells[step - 1 :: step].count("\0") != rows:
        return None
    return [cells[column::step] for column in wanted]


def plain_integers(tokens: list[str]) -> NDArray[np.int64] | None:
    """The tokens' values, if each is the one plain way to write its value: 7, not 007 or +7."""
    if not (tokens and tokens[0].isdigit()):
        return None
    joined = " ".join(tokens).encode()
    if joined.translate(None, b"0123456789") != b" " * (len(tokens) - 1):
        return None
    values = np.fromstring(joined, dtype=np.int64, sep=" ")
    if len(values) != len(tokens) or values.max() >= _POWERS_OF_TEN[-1]:
        return None
    digits = np.searchsorted(_POWERS_OF_TEN, values, side="right").sum() + len(values)
    return values if digits == len(joined) - (len(tokens) - 1) else None
