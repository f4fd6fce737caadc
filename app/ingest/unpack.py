"""Compression and archives, known by their first bytes and taken off one layer at a time.

Each layer is written out whole before any of it is parsed, so a cut or oversized file is refused
at the speed of decompression.
"""

import bz2
import errno
import gzip
import lzma
import re
import tarfile
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from io import BufferedIOBase
from pathlib import Path, PurePosixPath
from typing import IO

from ..errors import InvalidGraph, InvalidRequest, TooLarge
from .options import Limits, Reading, ReadOptions

_MAGIC = {
    "gzip": rb"\x1f\x8b",
    "bzip2": rb"BZh[1-9](1AY&SY|\x17rE8P\x90)",
    "xz": rb"\xfd7zXZ\x00",
    "zip": rb"PK(\x03\x04|\x05\x06)",
    "tar": rb"(?s).{257}ustar(\x00|  \x00)",
}
_STREAMS: dict[str, Callable[[IO[bytes]], BufferedIOBase]] = {
    "gzip": gzip.open,
    "bzip2": bz2.open,
    "xz": lzma.open,
}
_DAMAGE = (EOFError, OSError, ValueError, zlib.error, lzma.LZMAError)
_ARCHIVE_DAMAGE = (zipfile.BadZipFile, tarfile.TarError, RuntimeError)
_MAX_LAYERS = 4
_HARMLESS_BYTES = 2**22
"""Up to this size, a file may have been packed at any ratio."""

_CLUTTER = re.compile(r"(?i)(^|/)(__MACOSX/|\.[^./]|readme|licen[cs]e|meta\.|thumbs\.db)")
_LIKELY = re.compile(
    r"(?i)(^|/)out\.[^/]*$|(edge|link)[^/]{0,99}$|\.(mtx|graphml|gml|net|gr|graph)$"
)


@contextmanager
def unpacked(
    path: Path, options: ReadOptions, limits: Limits, reading: Reading
) -> Iterator[IO[bytes]]:
    """The plain content of `path`. The layers taken off are noted in `reading`."""
    if path.stat().st_size > limits.upload_bytes:
        raise limits.exceeded("upload_bytes", "The file has too many bytes")
    with ExitStack() as stack:
        content: IO[bytes] = stack.enter_context(path.open("rb"))
        layers: list[str] = []
        ratio = 1.0
        while kind := _packing(content):
            layers.append(kind)
            if len(layers) > _MAX_LAYERS:
                raise InvalidGraph(f"The file is packed over {_MAX_LAYERS} times. Unpack it first.")
            # The file has no name, so not even a killed load leaves it behind.
            plain = stack.enter_context(tempfile.TemporaryFile())
            with _damage_explained(kind), _opened(kind, content, options, reading) as inner:
                ratio = _copy(inner, content, plain, ratio, limits)
            content = plain
        reading.compression = "+".join(layers) or None
        yield content


def _packing(content: IO[bytes]) -> str | None:
    content.seek(0)
    start = content.read(512)
    content.seek(0)
    return next((kind for kind, magic in _MAGIC.items() if re.match(magic, start)), None)


def _copy(
    inner: IO[bytes] | BufferedIOBase,
    packed: IO[bytes],
    plain: IO[bytes],
    outer_ratio: float,
    limits: Limits,
) -> float:
    """Write a layer out within the limits. Returns the ratio of all the layers so far."""
    ratio = outer_ratio
    while chunk := inner.read(2**20):
        plain.write(chunk)
        ratio = outer_ratio * plain.tell() / max(packed.tell(), 1)
        if plain.tell() > limits.unpacked_bytes:
            raise limits.exceeded("unpacked_bytes", "The file unpacks to too many bytes")
        if plain.tell() > _HARMLESS_BYTES and ratio > limits.unpacked_ratio:
            raise limits.exceeded("unpacked_ratio", "The file unpacks to too many times its size")
    return ratio


@contextmanager
def _damage_explained(kind: str) -> Iterator[None]:
    try:
        yield
    except _DAMAGE + _ARCHIVE_DAMAGE as error:
        if isinstance(error, OSError) and error.errno == errno.ENOSPC:
            raise TooLarge("There is no room to unpack the file. Make room in TMPDIR.") from error
        if "password" in str(error):
            raise InvalidGraph("The zip file is encrypted. Unpack it first.") from error
        raise InvalidGraph(
            f"The {kind} file is truncated or damaged ({error}). Download or pack it again."
        ) from error


@contextmanager
def _opened(
    kind: str, packed: IO[bytes], options: ReadOptions, reading: Reading
) -> Iterator[IO[bytes] | BufferedIOBase]:
    if kind == "zip":
        with zipfile.ZipFile(packed) as folder:
            names = [entry.filename for entry in folder.infolist() if not entry.is_dir()]
            entry = folder.getinfo(_choose(names, options.member, reading))
            # Python unpacks zip's other methods without a bound on memory.
            if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise InvalidGraph(
                    "The zip file uses a rare method. Pack it with Deflate, or gzip."
                )
            yield folder.open(entry)
    elif kind == "tar":
        with tarfile.open(fileobj=packed, mode="r:", errors="replace") as tape:
            files = {entry.name: entry for entry in tape if entry.isfile()}
            member = tape.extractfile(files[_choose(list(files), options.member, reading)])
            assert member is not None
            yield member
    else:
        with _STREAMS[kind](packed) as stream:
            yield stream


def _choose(names: list[str], wanted: str | None, reading: Reading) -> str:
    """The member that holds the graph."""
    if "[Content_Types].xml" in names or "META-INF/manifest.xml" in names:
        raise InvalidGraph("The file is a spreadsheet or an office document. Save it as CSV.")
    files = [name for name in names if not _CLUTTER.search(name)]
    if not files and wanted is None:
        raise InvalidGraph("The archive holds no graph file. Pack it again.")
    if wanted is not None:
        chosen = [name for name in names if wanted in (name, PurePosixPath(name).name)]
    else:
        chosen = files if len(files) == 1 else [name for name in files if _LIKELY.search(name)]
    listing = ", ".join(repr(name[:100]) for name in files[:10])
    if len(chosen) != 1:
        raise InvalidRequest(f"The archive holds {listing}. Choose one with member=NAME.")
    if wanted is None and len(files) > 1:
        reading.warnings.append(
            f"Of {listing}, only {chosen[0]!r} was read. Choose another with member=NAME."
        )
    reading.member = chosen[0]
    return chosen[0]
