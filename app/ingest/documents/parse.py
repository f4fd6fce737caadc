"""Text into lists and dicts. Numbers stay text, so that long ids stay exact."""

import json
import re
import sys
from collections.abc import Iterator
from typing import Any

import numpy as np

from ...errors import InvalidGraph
from ..file import GraphFile

_NOT_STRUCTURE = bytes(set(range(256)) - set(b'[]{}"'))
_DECODER = json.JSONDecoder(
    parse_int=sys.intern, parse_float=sys.intern, parse_constant=lambda name: None
)
_PRINTED = re.compile(r"[\[{\s]*+[(']|\s*+\{\s*+\d|\s*+\[++ *+\d[\d.]*+ +\d")
_COMMENTS = re.compile(r"\A(?:\s*//.*\n)++")
_TOKEN = re.compile(
    r"""([(\[{])|([)\]}])|'((?:[^'\\]|\\.)*+)'|"((?:[^"\\]|\\.)*+)"|np\.\w{1,9}\('?([^()']*)'?\)"""
    r"""|([^\s,:()\[\]{}'"]++)|([:'"])"""
)


def is_one_a_line(file: GraphFile) -> bool:
    """Whether the first line is a whole value, and more follow: JSON Lines."""
    lines = file.sample(2, "/")
    try:
        return len(lines) == 2 and _value(file, lines[0]) is not None
    except (ValueError, RecursionError):
        return False


def values(file: GraphFile) -> Iterator[Any]:
    """The value on each line."""
    for line in file.lines():
        if (text := line.text.strip().removesuffix(",")) and not text.startswith("//"):
            try:
                yield _value(file, text)
            except (ValueError, RecursionError) as error:
                raise line.error("is truncated or malformed. Export it again.") from error


def document(file: GraphFile) -> Any:
    try:
        return _value(file, _COMMENTS.sub(_line_ends, "".join(file.chunks())))
    except (ValueError, RecursionError) as error:
        raise InvalidGraph(
            f"The JSON is truncated or malformed ({error}). JSON has no comments, and no comma "
            "after a last item. Mend it, or export the graph again."
        ) from error


def _line_ends(comments: re.Match[str]) -> str:
    return "\n" * comments[0].count("\n")


def _value(file: GraphFile, text: str) -> Any:
    if _PRINTED.match(text):
        return _printed(file, text)
    return _DECODER.decode(text)


def _printed(file: GraphFile, text: str) -> Any:
    """What Python and NumPy print: tuples, sets, single quotes, bare keys. Nothing is evaluated."""
    open_lists: list[list[Any]] = [[]]
    keyed = [False]
    for token in _TOKEN.finditer(text):
        opening, closing, *_, bare, mark = token.groups()
        if opening:
            open_lists.append([])
            keyed.append(False)
            if len(open_lists) > file.limits.nesting + 1:
                raise file.limits.exceeded("nesting", "The brackets are nested too deeply")
        elif mark == ":":
            keyed[-1] = True
        elif closing and len(open_lists) > 1:
            items = open_lists.pop()
            pairs = zip(map(cell, items[::2]), items[1::2], strict=True)
            open_lists[-1].append(dict(pairs) if keyed.pop() else items)
        elif closing or mark or bare == "...":
            raise ValueError(f"{token[0]} is out of place")
        else:
            word = re.sub(r"\\(['\"\\])", r"\1", token[token.lastindex or 0])
            open_lists[-1].append(None if bare in ("None", "nan") else word)
    if len(open_lists) > 1 or len(open_lists[0]) != 1:
        raise ValueError("its brackets do not hold one value")
    return open_lists[0][0]


def cell(value: Any) -> str:
    """A value as a table's cell. An object stands for its id, and a missing value is empty."""
    if isinstance(value, str):
        return value
    if isinstance(value, dict):
        fields = {str(key).lower(): field for key, field in value.items()}
        keys = ("id", "key", "name", "label", "index", "node", "to", "target")
        return next((cell(fields[key]) for key in keys if key in fields), "")
    if isinstance(value, list | tuple):
        # NetworkX writes a tuple, such as a grid's (0, 1), as an array.
        return f"({', '.join(map(cell, value))})"
    if isinstance(value, float | np.floating):
        return "" if np.isnan(value) else str(int(value) if value.is_integer() else value)
    return "" if value is None else str(value)


def check_nesting(file: GraphFile) -> None:
    depth, in_string, escape = 0, False, b""
    for chunk in file.chunks():
        data = (escape + chunk.encode()).replace(b"\\\\", b"").replace(b'\\"', b"")
        escape = b"\\" if data.endswith(b"\\") else b""
        marks = np.frombuffer(b" " + data.translate(None, _NOT_STRUCTURE), np.uint8)
        within = np.logical_xor.accumulate(marks == ord('"')) ^ in_string
        steps = np.isin(marks, list(b"[{")).astype(int) - np.isin(marks, list(b"]}"))
        depths = depth + np.cumsum(steps * ~within)
        if depths.max() > file.limits.nesting:
            raise file.limits.exceeded("nesting", "The JSON is nested too deeply")
        depth, in_string = depths[-1], within[-1]
