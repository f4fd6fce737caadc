"""Known ids, found a column at a time.

A hash table waits for memory three times for each id, one id after another. Two array look-ups for
a whole column wait for many ids at once, and are four times as fast. They may miss, but never err.
"""

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

_MAX_WORDS = 8
"""Of 8 bytes each. Longer ids are always missed."""
_SLOTS_AN_ID = 8
"""Two ids that want one slot cannot both have it. This leaves about 1 in 20 without."""
_MIX = np.uint64(0x9E3779B97F4A7C15)
_PADDING = np.array([2**64 - 2 ** (8 * filled) for filled in range(9)], np.uint64)
"""Fills a word after its first 0 to 8 bytes with 0xff, which is never part of UTF-8."""


class Lookup:
    def __init__(self, known: pa.Array) -> None:
        self._width = min(int(np.diff(_offsets(known)).max()) // 8 + 1, _MAX_WORDS)
        self._bits = (_SLOTS_AN_ID * len(known)).bit_length()
        self._ids = self._words(known)
        self._slots = np.zeros(2**self._bits, np.int32)
        # Ids that came early are the frequent ones, so they are written last.
        self._slots[self._slot(self._ids)[::-1]] = np.arange(len(known))[::-1]

    def find(self, column: pa.Array) -> tuple[NDArray[np.int32], NDArray[np.intp]]:
        """Each id's index among the known ones, and the rows for which that is not so."""
        words = self._words(column)
        found = self._slots.take(self._slot(words))
        missed = np.diff(_offsets(column)) >= 8 * self._width
        for difference in (self._ids.take(found, axis=0) ^ words).T:
            missed |= difference != 0
        return found, np.flatnonzero(missed)

    def _words(self, column: pa.Array) -> NDArray[np.uint64]:
        offsets = _offsets(column)
        starts, lengths = offsets[:-1] - offsets[0], np.diff(offsets)
        data = column.buffers()[2][offsets[0] : offsets[-1]].to_pybytes() + bytes(8 * _MAX_WORDS)
        from_each_byte = np.ndarray(len(data) - 7, "<u8", data, strides=(1,))
        words = np.empty((len(column), self._width), np.uint64)
        for at in range(self._width):
            padding = _PADDING.take(lengths - 8 * at, mode="clip")
            words[:, at] = from_each_byte[starts + 8 * at] | padding
        return words

    def _slot(self, words: NDArray[np.uint64]) -> NDArray[np.int64]:
        mixed = np.zeros(len(words), np.uint64)
        for word in words.T:
            mixed = (mixed ^ word) * _MIX
            mixed ^= mixed >> np.uint64(32)
        return (mixed * _MIX >> np.uint64(64 - self._bits)).view(np.int64)


def _offsets(column: pa.Array) -> NDArray[np.int64]:
    return np.frombuffer(column.buffers()[1], np.int64)[column.offset :][: len(column) + 1]
