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
from contextlib import ExitStack, closing, contextmanager
from functools import partial
from pathlib import Path
from typing import IO, Any, NamedTuple

import pyarrow as pa

from ..errors import InvalidGraph, TooLarge
from .context import Context
from .file import GraphFile
from .members import choose

_MAGIC = {
    "gzip": rb"\x1f\x8b",
    "bzip2": rb"BZh[1-9](1AY&SY|\x17rE8P\x90)",
    "xz": rb"\xfd7zXZ\x00",
    "zstd": rb"\x28\xb5\x2f\xfd",
    "lz4": rb"\x04\x22\x4d\x18",
    "zip": rb"PK(\x03\x04|\x05\x06)",
    "tar": rb"(?s).{257}ustar(\x00|  \x00)",
}
_DAMAGE = (EOFError, OSError, ValueError, zlib.error, lzma.LZMAError)
_ARCHIVE_DAMAGE = (zipfile.BadZipFile, tarfile.TarError, RuntimeError)
_MAX_LAYERS = 4
_MAX_PARTS = 500
"""Each is held open, and a process may have only so many open files."""

Opener = Callable[[], Any]


class Unpacked(NamedTuple):
    file: GraphFile
    vertices: GraphFile | None
    """The archive's list of vertices, if it has one."""


@contextmanager
def unpacked(path: Path, context: Context) -> Iterator[Unpacked]:
    """The plain content of a file or a folder. The layers taken off are noted in the reading."""
    with ExitStack() as stack:
        unpacker = _Unpacker(context, stack)
        name = context.options.filename or path.name
        if path.is_dir():
            files = {str(p.relative_to(path)): p for p in path.rglob("*") if p.is_file()}
            plain = unpacker.members("folder", {n: partial(p.open, "rb") for n, p in files.items()})
        else:
            plain = unpacker.plain(unpacker.sent(stack.enter_context(path.open("rb"))))
        context.reading.compression = "+".join(unpacker.layers) or None
        aside = Context(limits=context.limits)
        listing, parts = unpacker.vertices
        yield Unpacked(
            GraphFile(context, context.reading.member or name, plain, unpacker.ratio),
            GraphFile(aside, listing, parts, unpacker.ratio) if parts else None,
        )


class _Unpacker:
    """The limits hold for all the members of an archive together."""

    def __init__(self, context: Context, stack: ExitStack) -> None:
        self._context, self._stack = context, stack
        self.layers: list[str] = []
        self.vertices: tuple[str, list[IO[bytes]]] = "", []
        self._sent = 0
        self._written = [0] * (_MAX_LAYERS + 1)

    @property
    def ratio(self) -> float:
        return max(1, max(self._written) / max(self._sent, 1))

    def sent(self, content: IO[bytes]) -> IO[bytes]:
        self._sent += content.seek(0, 2)
        if self._sent > self._context.limits.upload_bytes:
            raise self._context.limits.exceeded("upload_bytes", "The file has too many bytes")
        return content

    def plain(self, content: IO[bytes], depth: int = 0) -> list[IO[bytes]]:
        if not (kind := _packing(content)):
            return [content]
        if depth >= _MAX_LAYERS:
            raise InvalidGraph(f"The file is packed over {_MAX_LAYERS} times. Unpack it first.")
        with _damage_explained(kind):
            if kind == "zip":
                folder = self._stack.enter_context(zipfile.ZipFile(content))
                entries = [entry for entry in folder.infolist() if not entry.is_dir()]
                openers = {e.filename: partial(_open_member, folder, e) for e in entries}
                return self.members(kind, dict(openers), depth)
            if kind == "tar":
                tape = tarfile.TarFile(fileobj=content, errors="replace")
                files = {e.name: partial(tape.extractfile, e) for e in tape if e.isfile()}
                return self.members(kind, dict(files), depth)
            self.layers[depth:] = [kind]
            return self._unpacked(partial(_open_stream, kind, content), depth)

    def members(self, kind: str, openers: dict[str, Opener], depth: int = 0) -> list[IO[bytes]]:
        if "[Content_Types].xml" in openers or "META-INF/manifest.xml" in openers:
            raise InvalidGraph("The file is an office document. Save it as CSV or xlsx.")
        if any(name.endswith("/data.pkl") for name in openers):
            raise InvalidGraph("The file is a PyTorch pickle. Save its edge_index as npy.")

        def start_of(name: str) -> bytes:
            with closing(openers[name]()) as member:
                return bytes(member.read(2**14))

        edges, vertices = choose(self._context, list(openers), start_of)
        if len(edges) + len(vertices) > _MAX_PARTS:
            raise InvalidGraph(f"The table has over {_MAX_PARTS} parts. Join them into fewer.")

        def parts(names: list[str]) -> list[IO[bytes]]:
            self.layers[depth:] = [kind]
            if kind == "folder":
                opened = [self.sent(self._stack.enter_context(openers[n]())) for n in names]
                return [part for content in opened for part in self.plain(content, depth + 1)]
            return [part for name in names for part in self._unpacked(openers[name], depth)]

        if vertices:
            self.vertices = vertices[0], parts(vertices)
        if len(edges) > 1:
            self._context.note(f"the table is in {len(edges)} parts")
        self._context.reading.member = edges[0]
        return parts(edges)

    def _unpacked(self, opener: Opener, depth: int) -> list[IO[bytes]]:
        # The file has no name, so not even a killed load leaves it behind.
        plain = self._stack.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
        with closing(opener()) as inner:
            while chunk := inner.read(2**20):
                self._written[depth] += plain.write(chunk)
                self._context.limits.check_unpacked(self._written[depth], self._sent)
        return self.plain(plain, depth + 1)


def zip_names(content: IO[bytes]) -> list[str]:
    """Nothing for a file that is no zip."""
    content.seek(0)
    if not re.match(_MAGIC["zip"], content.read(4)):
        return []
    with _damage_explained("zip"), zipfile.ZipFile(content) as folder:
        return folder.namelist()


def zip_members(file: GraphFile) -> Iterator[tuple[str, bytes]]:
    """For the formats that are a zip themselves."""
    with _damage_explained("zip"), zipfile.ZipFile(file.parts[0]) as folder:
        entries = folder.infolist()
        file.limits.check_unpacked(sum(entry.file_size for entry in entries), file.size)
        for entry in entries:
            with _open_member(folder, entry) as member:
                yield entry.filename, member.read(entry.file_size + 1)


def _packing(content: IO[bytes]) -> str | None:
    names = zip_names(content)
    content.seek(0)
    start = content.read(512)
    content.seek(0)
    if "xl/workbook.xml" in names or (names and all(name.endswith(".npy") for name in names)):
        return None
    return next((kind for kind, magic in _MAGIC.items() if re.match(magic, start)), None)


def _open_stream(kind: str, content: IO[bytes]) -> Any:
    if kind in ("zstd", "lz4"):
        return pa.CompressedInputStream(content, kind)
    return {"gzip": gzip, "bzip2": bz2, "xz": lzma}[kind].open(content)


def _open_member(folder: zipfile.ZipFile, entry: zipfile.ZipInfo) -> IO[bytes]:
    # Python unpacks zip's other methods without a bound on memory.
    if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise InvalidGraph("The zip file uses a rare method. Pack it with Deflate, or gzip.")
    return folder.open(entry)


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
