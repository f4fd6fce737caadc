"""graph6, digraph6 and sparse6, from nauty: a graph on one line, six bits to a character."""

import re
from array import array

import numpy as np
from numpy.typing import NDArray

from ...access.adjacency import Adjacency
from ...errors import InvalidGraph, InvalidRequest
from ..edges.build import build
from ..file import GraphFile

_LINE = re.compile(r"(>>(?:di)?(?:graph|sparse)6<<)?([:&]?)([?-~]+)")
_SUFFIXES = (".g6", ".s6", ".d6", ".graph6", ".sparse6")
_BYTES_AN_EDGE = 8
"""What an edge counts towards the limits on unpacking, though it takes one bit."""

Sixes = NDArray[np.uint8]
Pairs = tuple[NDArray[np.int64], NDArray[np.int64]]


def recognises(file: GraphFile) -> bool:
    """A bare line could be any word, unless its length fits the number of vertices."""
    if not (found := _LINE.fullmatch(file.opening.lstrip().partition("\n")[0].rstrip())):
        return False
    if found[1] or found[2] or file.name.suffix in _SUFFIXES:
        return True
    return all(map(_fits, file.sample(10) or [found[3]]))


def _fits(line: str) -> bool:
    if not (found := _LINE.fullmatch(line)):
        return False
    vertices, rest = _split(found[3])
    return vertices > 62 or (vertices > 1 and len(rest) == _length(vertices, directed=False))


def read(file: GraphFile) -> Adjacency:
    if not (found := _LINE.fullmatch(_chosen_line(file))):
        raise InvalidGraph("A graph6 line has only the characters ? to ~. Get the file again.")
    vertices, sixes = _split(found[3])
    if found[2] == ":":
        file.limits.check_isolated(vertices, 6 * len(sixes))
        tails, heads = _sparse(vertices, sixes)
    elif len(sixes) == _length(vertices, directed := found[2] == "&"):
        file.limits.check_unpacked(_BYTES_AN_EDGE * int(np.bitwise_count(sixes).sum()), file.size)
        tails, heads = _dense(vertices, sixes, directed)
    else:
        raise InvalidGraph(
            f"The graph6 line is truncated, or too long for {vertices:,} vertices. Get it again."
        )
    file.limits.check_isolated(vertices, len(tails))
    return build(file, range(vertices), tails.astype(np.int32), heads.astype(np.int32))


def _chosen_line(file: GraphFile) -> str:
    wanted = None if file.reading.member else file.options.member
    chosen, count = [], 0
    for count, text in enumerate(filter(None, (line.text.strip() for line in file.lines())), 1):
        if str(count) == (wanted or "1"):
            chosen.append(text)
    if not chosen or (count > 1 and not wanted):
        raise InvalidRequest(
            f"The graph6 file holds {count:,} graphs. Choose one by its number, as in member=1."
        )
    return chosen[0]


def _split(text: str) -> tuple[int, Sixes]:
    """The number of vertices takes one character, or three after ~, or six after ~~."""
    sixes = np.frombuffer(text.encode(), np.uint8) - 63
    start, end = (2, 8) if text.startswith("~~") else (1, 4) if text.startswith("~") else (0, 1)
    digits = sixes[start:end].tolist()
    return sum(digit << 6 * place for place, digit in enumerate(digits[::-1])), sixes[end:]


def _length(vertices: int, directed: bool) -> int:
    return -(-(vertices**2 if directed else vertices * (vertices - 1) // 2) // 6)


def _bits(sixes: Sixes) -> NDArray[np.uint8]:
    return np.unpackbits(sixes[:, None], axis=1)[:, 2:].ravel()


def _dense(vertices: int, sixes: Sixes, directed: bool) -> Pairs:
    """A bit for each pair: the whole matrix by rows, or its upper triangle by columns."""
    if directed:
        return np.divmod(np.flatnonzero(_bits(sixes)[: vertices**2]), max(vertices, 1))
    starts = np.arange(vertices + 1) * np.arange(-1, vertices) // 2
    ones = np.flatnonzero(_bits(sixes)[: starts[-1]])
    columns = np.searchsorted(starts, ones, side="right") - 1
    return ones - starts[columns], columns


def _sparse(vertices: int, sixes: Sixes) -> Pairs:
    """Groups of a bit, which moves on to the next vertex, and a number: a later vertex to jump
    to, or else a neighbour."""
    width, bits = max((vertices - 1).bit_length(), 1), _bits(sixes)
    groups = bits[: len(bits) - len(bits) % (width + 1)].reshape(-1, width + 1)
    numbers = np.zeros(len(groups), np.int64)
    for column in groups.T[1:]:
        numbers = numbers << 1 | column
    tails, heads, vertex = array("q"), array("q"), 0
    for step, number in zip(groups[:, 0].tobytes(), numbers.data, strict=True):
        vertex += step
        if max(vertex, number) >= vertices:
            break  # padding
        if number > vertex:
            vertex = number
        else:
            tails.append(number)
            heads.append(vertex)
    return np.asarray(tails), np.asarray(heads)
