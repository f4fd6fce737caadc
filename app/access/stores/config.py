"""Named sources, from a TOML file. Only here does `${NAME}` read the environment."""

import os
import re
import tomllib
from pathlib import Path
from typing import Any
from urllib.parse import quote

from ...errors import InvalidRequest
from .sources import Source, parse_source

_VARIABLE = re.compile(r"\$\{([A-Za-z_]\w*)\}")


def load_sources(path: Path) -> dict[str, Source]:
    """The file's `[sources.NAME]` tables, by name."""
    try:
        document = tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except (OSError, ValueError) as error:
        raise InvalidRequest(
            f"The configuration file {path} cannot be read: {error}. It must be TOML in UTF-8."
        ) from error
    tables = document.pop("sources", {})
    if document or not isinstance(tables, dict):
        raise InvalidRequest(
            f"The configuration file {path} has an entry {min(document, default='sources')!r} "
            "that is not a source. Start each source with a line [sources.NAME]."
        )
    sources = {}
    for name, table in tables.items():
        title = f"The source {name!r} in {path}"
        try:
            sources[name] = parse_source(_expand(table), title)
        except KeyError as missing:
            raise InvalidRequest(
                f"{title} needs the environment variable {missing.args[0]}. Set it."
            ) from None
    return sources


def _expand(value: Any, field: str = "") -> Any:
    if isinstance(value, dict):
        return {name: _expand(item, name) for name, item in value.items()}
    if isinstance(value, list):
        return [_expand(item, field) for item in value]
    if isinstance(value, str):
        return _VARIABLE.sub(_url_part if field == "url" else lambda m: os.environ[m[1]], value)
    return value


def _url_part(variable: re.Match[str]) -> str:
    """A secret in a URL's login or query is percent-encoded, so it may hold any character."""
    before, after = variable.string[: variable.start()], variable.string[variable.end() :]
    value = os.environ[variable[1]]
    return quote(value, safe="") if "?" in before or ("//" in before and "@" in after) else value
