"""What the word SOURCE on the command line stands for."""

import os
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import orjson

from ..access.stores import Source, load_sources, parse_source
from ..errors import InvalidRequest, NotFound
from .flags import StoreFlags, refuse_unused

_BACKENDS = {"redis": "redis", "rediss": "redis", "unix": "redis", "http": "http", "https": "http"}


def written_source(text: str, flags: StoreFlags) -> Source | None:
    """The source that a URL, JSON or @FILE spells out; None for a name or a path."""
    is_json = text.lstrip().startswith(("{", "@")) and not os.path.exists(text)  # noqa: PTH110
    if "://" in text and not is_json:
        return parse_source(_from_url(text, flags))
    refuse_unused(flags, "an HTTP store's URL; a file takes --header-row", "header")
    refuse_unused(flags, "a store that is given by its URL")
    return parse_source(_from_json(text)) if is_json else None


def named_source(name: str, config: Path | None) -> Source:
    sources = load_sources(config) if config else {}
    if name not in sources:
        known = f", nor among the sources of {config} ({', '.join(sources)})" if config else ""
        raise NotFound(
            f"{name!r} is not a file{known}. Check the path, give a store's URL, or add --server "
            "for a graph that a service holds."
        )
    return sources[name]


def is_file(text: str) -> bool:
    # Unlike Path.exists, this takes a name of any length.
    return text == "-" or (os.path.exists(text) and not os.path.isdir(text))  # noqa: PTH110, PTH112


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
    return "stdin" if text == "-" else os.fsencode(Path(text).name).decode(errors="replace")


def _from_json(text: str) -> object:
    try:
        data = Path(text[1:]).read_text("utf-8-sig") if text.startswith("@") else text
        return orjson.loads(data)
    except OSError as error:
        raise InvalidRequest(f"Cannot read the source {text[1:]}: {error.strerror}.") from None
    except ValueError as error:
        raise InvalidRequest(f"The source is not valid JSON: {error}.") from None


def _from_url(url: str, flags: StoreFlags) -> dict[str, Any]:
    backend = _BACKENDS.get(url.partition("://")[0].lower())
    if backend is None:
        raise InvalidRequest(f"A store's URL starts with one of {'://, '.join(_BACKENDS)}://.")
    fields = {
        "backend": backend,
        "url": url,
        "concurrency": flags.concurrency,
        "requests_per_second": flags.requests_per_second,
        "timeout": flags.timeout,
        **(_redis_fields(flags) if backend == "redis" else _http_fields(flags)),
    }
    return {name: value for name, value in fields.items() if value is not None}


def _redis_fields(flags: StoreFlags) -> dict[str, Any]:
    refuse_unused(flags, "an HTTP store", "header")
    if not flags.key or (flags.vertices is None) == (flags.vertices_key is None):
        raise InvalidRequest(
            "Say how the graph is laid out in Redis: --key 'adj:{v}' for a vertex's neighbours, "
            "and either --vertices N for integer ids or --vertices-key KEY for a key of all ids."
        )
    if flags.vertices_key is None:
        return {"key": flags.key, "vertices": {"count": flags.vertices, "first": flags.first or 0}}
    refuse_unused(flags, "the integer ids of --vertices", "first")
    return {"key": flags.key, "vertices": {"key": flags.vertices_key}}


def _http_fields(flags: StoreFlags) -> dict[str, Any]:
    refuse_unused(flags, "a Redis store", "key", "vertices", "first", "vertices_key")
    headers = [header.partition(":") for header in flags.header or []]
    if not all(colon for _, colon, _ in headers):
        raise InvalidRequest("Write each --header as 'Name: value'.")
    return {"headers": {name.strip(): value.strip() for name, _, value in headers}}
