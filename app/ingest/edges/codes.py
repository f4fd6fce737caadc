"""Ids as integers, while a file is read. A plain integer is its own code; any other id, a name,
gets -1, -2, … in the order first seen."""

import re

import numpy as np
from numpy.typing import NDArray

from ..bulk import MAX_DIGITS, plain_integers

_PLAIN_INTEGER = re.compile(rf"0|[1-9][0-9]{{0,{MAX_DIGITS - 1}}}")
_MANY_NAMES = 2**16
_SLOTS = 2**22
_WIDEST_CACHED = 56


class Codes(dict[str, int]):
    def __init__(self) -> None:
        self.names: list[str] = []
        self._cache: NDArray[np.void] | None = None

    def __missing__(self, label: str) -> int:
        if _PLAIN_INTEGER.fullmatch(label):
            code = int(label)
        else:
            self.names.append(label)
            code = -len(self.names)
        self[label] = code
        return code

    def known(self, label: str) -> int | None:
        """The code of an id, without making one for a new name."""
        return int(label) if _PLAIN_INTEGER.fullmatch(label) else self.get(label)

    def of_all(self, labels: list[str]) -> NDArray[np.int64]:
        """The codes of many ids, none of them empty."""
        if (numbers := plain_integers(labels)) is not None:
            return numbers
        if len(self.names) < _MANY_NAMES or "\0" in "".join(labels):
            return np.fromiter(map(self.__getitem__, labels), np.int64, len(labels))
        return self._through_cache(labels)

    def _through_cache(self, labels: list[str]) -> NDArray[np.int64]:
        """A look-up in a large dict waits for memory four times in a row. One array of
        (id, code), indexed by hash, answers most of a block at once, three times as fast."""
        if self._cache is None:
            width = min(max(map(len, self.names)) + 8, _WIDEST_CACHED)
            self._cache = np.zeros(_SLOTS, [("label", f"S{width}"), ("code", np.int64)])
        spelled = np.array(list(map(str.encode, labels)), self._cache.dtype["label"])
        slots = np.fromiter(map(hash, labels), np.int64, len(labels)) & (_SLOTS - 1)
        entries = self._cache.take(slots)
        # An id that fills the whole width may have been cut, so it never counts as found.
        cut = np.strings.str_len(spelled) == spelled.itemsize
        missed = np.flatnonzero((entries["label"] != spelled) | cut)
        entries["label"][missed] = spelled[missed]
        entries["code"][missed] = [self[labels[at]] for at in missed.tolist()]
        self._cache[slots[missed]] = entries[missed]
        return entries["code"]
