"""Keeps long lists, which take a while to find and are asked for again and again.

*Twins* are rows that agree in every column of the rules, and so share one list. A table with very
many conflicts tends to have few kinds of row.
"""

from collections import OrderedDict
from itertools import pairwise

import numpy as np

from .closeness import Ints, Mask
from .search import Conflicts

_LONG = 512  # candidates; rows with fewer are searched many at a time, for less than this costs
_MOST_ENTRIES = 25_000_000  # 100 MB


class Lists:
    """The degrees and lists of `Conflicts`, with a memory for the long ones."""

    def __init__(self, conflicts: Conflicts) -> None:
        self._conflicts = conflicts
        self._degrees: dict[bytes, int] = {}
        self._lists: OrderedDict[bytes, tuple[Ints, bool]] = OrderedDict()
        self._entries = 0

    def degrees(self, rows: Ints) -> Ints:
        long, kinds = self._long(rows)
        degrees = np.zeros(len(rows), np.int64)
        degrees[~long] = self._conflicts.degrees(rows[~long])
        examples = dict(zip(kinds, rows[long].tolist(), strict=True))
        new = {kind: row for kind, row in examples.items() if kind not in self._degrees}
        counted = self._conflicts.degrees(np.array([*new.values()], np.int64))
        self._degrees.update(zip(new, counted.tolist(), strict=True))
        degrees[long] = [self._degrees[kind] for kind in kinds]
        return degrees

    def ranges(self, rows: Ints, spans: list[slice]) -> list[Ints]:
        """A part of each row's list."""
        long, kinds = self._long(rows)
        offsets, targets = self._conflicts.lists(rows[~long])
        short = (targets[start:stop] for start, stop in pairwise(offsets.tolist()))
        kind = iter(kinds)
        return [
            self._range(next(kind), row, span) if is_long else next(short)[span]
            for row, span, is_long in zip(rows.tolist(), spans, long.tolist(), strict=True)
        ]

    def _long(self, rows: Ints) -> tuple[Mask, list[bytes]]:
        long = self._conflicts.candidates[rows] >= _LONG
        return long, [ranks.tobytes() for ranks in self._conflicts.ranks(rows[long])]

    def _range(self, kind: bytes, row: int, span: slice) -> Ints:
        if kind not in self._lists:
            self._keep(kind, row)
        self._lists.move_to_end(kind)
        entries, has_twins = self._lists[kind]
        places = np.arange(*span.indices(len(entries) - has_twins))
        if has_twins:
            places += places >= np.searchsorted(entries, np.int32(row))  # step over the row itself
        return entries[places]

    def _keep(self, kind: bytes, row: int) -> None:
        """Where twins conflict with each other, the list that they share holds them all."""
        entries = self._conflicts.lists(np.array([row]))[1]
        if has_twins := self._conflicts.twins_conflict(row):
            entries = np.insert(entries, np.searchsorted(entries, row), row)
        self._entries += len(entries) + _LONG
        while self._lists and self._entries > _MOST_ENTRIES:
            self._entries -= len(self._lists.popitem(last=False)[1][0]) + _LONG
        self._lists[kind] = entries, has_twins
