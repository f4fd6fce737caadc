"""What the word SOURCE on the command line stands for."""

import os
import shutil
import sys
import tarfile
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, nullcontext, suppress
from pathlib import Path
from urllib.parse import quote

import orjson

from ..access.stores import Source, load_sources, parse_source
from ..errors import InvalidGraph, InvalidRequest, NotFound
from ..runtime.settings import load_settings
from .flags import FileFlags, RuleFlags, StoreFlags, refuse_unused
from .urls import source_fields


def written_source(text: str, flags: StoreFlags, file: FileFlags, rule: RuleFlags) -> Source | None:
    """The source that a URL, JSON or @FILE spells out; None for a name or a path."""
    is_json = text.lstrip().startswith(("{", "@")) and not os.path.exists(text)  # noqa: PTH110
    if _is_sqlite(text):
        if not flags.table:
            raise InvalidGraph(f"{text} is an SQLite database. Name its table with --table.")
        text = f"sqlite:///{quote(text)}"
    if "://" in text and not is_json:
        return parse_source(source_fields(text, flags, file, rule))
    refuse_unused(flags, "an HTTP store's URL; a file takes --header-row", "header")
    refuse_unused(flags, "a store that is given by its URL")
    if is_json:
        refuse_file_flags(file, rule)
    return parse_source(_from_json(text)) if is_json else None


def refuse_file_flags(file: FileFlags, rule: RuleFlags, why: str = "a file") -> None:
    for group in (file, rule):
        refuse_unused(group, why)


def named_source(name: str, config: Path | None) -> Source | None:
    """None for a path. A file comes before a source of the same name, and a folder after it."""
    if is_file(name):
        return None
    sources = load_sources(config) if config else {}
    if name not in sources and not is_folder(name):
        known = f", nor among the sources of {config} ({', '.join(sources)})" if config else ""
        raise NotFound(
            f"{name!r} is not a file{known}. Check the path, give a store's URL, or add --server "
            "for a graph that a service holds."
        )
    return sources.get(name)


def is_file(text: str) -> bool:
    # Unlike Path.exists, this takes a name of any length.
    return text == "-" or (os.path.exists(text) and not is_folder(text))  # noqa: PTH110


def is_folder(text: str) -> bool:
    return os.path.isdir(text)  # noqa: PTH112


@contextmanager
def readable(text: str) -> Iterator[Path]:
    """A graph's file, or a folder of its parts."""
    with nullcontext(Path(text)) if is_folder(text) else seekable(text) as path:
        yield path


@contextmanager
def as_one_file(text: str) -> Iterator[Path]:
    """A graph's file, or an archive of a folder, which can be sent."""
    if not is_folder(text):
        with seekable(text) as path:
            yield path
        return
    limits = load_settings().file_limits
    with tempfile.NamedTemporaryFile() as packed:
        try:
            with tarfile.open(fileobj=packed, mode="w", dereference=True) as archive:
                for part in filter(Path.is_file, Path(text).rglob("*")):
                    if packed.tell() + part.stat().st_size > limits.upload_bytes:
                        raise limits.exceeded("upload_bytes", "The folder holds too many bytes")
                    archive.add(part, part.relative_to(text))
            packed.flush()
        except OSError as error:
            raise InvalidRequest(f"Cannot pack the folder {text}: {error.strerror}.") from None
        yield Path(packed.name)


@contextmanager
def seekable(text: str) -> Iterator[Path]:
    """The file itself or, for standard input and other pipes, a copy."""
    if not is_file(text):
        raise NotFound(f"{text!r} is not a file. Check the path.")
    if text != "-" and not os.access(text, os.R_OK):
        raise InvalidRequest(f"Cannot read {text}: permission denied.")
    if text != "-" and Path(text).is_file():
        yield Path(text)
        return
    with ExitStack() as stack:
        pipe = sys.stdin.buffer if text == "-" else stack.enter_context(Path(text).open("rb"))
        copy = stack.enter_context(tempfile.NamedTemporaryFile())
        shutil.copyfileobj(pipe, copy)
        copy.flush()
        yield Path(copy.name)


def file_name(text: str) -> str:
    """A hint at the format, and the graph's name in records, which hold only valid Unicode."""
    name = Path(text).name or Path(text).resolve().name
    return "stdin" if text == "-" else os.fsencode(name).decode(errors="replace")


def _is_sqlite(text: str) -> bool:
    if not os.path.isfile(text):  # noqa: PTH113
        return False
    with suppress(OSError), Path(text).open("rb") as file:
        return file.read(16) == b"SQLite format 3\0"
    return False


def _from_json(text: str) -> object:
    try:
        data = Path(text[1:]).read_text("utf-8-sig") if text.startswith("@") else text
        return orjson.loads(data)
    except OSError as error:
        raise InvalidRequest(f"Cannot read the source {text[1:]}: {error.strerror}.") from None
    except ValueError as error:
        raise InvalidRequest(f"The source is not valid JSON: {error}.") from None
