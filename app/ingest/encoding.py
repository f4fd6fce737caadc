"""Bytes into text: by option, byte-order mark or XML declaration, else as UTF-8."""

import codecs
import re

from ..errors import InvalidGraph
from .options import is_encoding

# UTF-32's marks begin like UTF-16's, so they go first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_DECLARATION = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""")
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19]")

STRAY_BYTE = re.compile(r"[\udc80-\udcff]")
"""What `errors="surrogateescape"` makes of a byte that does not decode."""

AS_CP1252 = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 256)
}
"""Stray bytes as Western Windows means them. Distinct bytes stay distinct, so a wrong guess
misspells names but leaves the graph as it is."""


def detect(start: bytes) -> str:
    """The encoding that a file's first bytes point to."""
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    if declared := _DECLARATION.match(start):
        encoding = declared[1].decode().lower()
        # Editors save a file in another encoding and leave "UTF-16" standing in it.
        if is_encoding(encoding) and "<?xml".encode(encoding) == b"<?xml":
            return encoding
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 8 and min(even, odd) < max(even, odd) / 4:
        return "utf-16-le" if odd > even else "utf-16-be"
    return "utf-8"


def check_is_text(opening: str) -> None:
    if len(_CONTROL.findall(opening)) > len(opening) / 50:
        raise InvalidGraph(
            "The file is not text. Export the graph as CSV or another text format, plain or as "
            "gz, bz2, xz, zip or tar. If it is text, name its encoding with encoding=NAME."
        )
