"""Finds a row's conflicts when they are asked for. They can number rows², so none are kept.

The rows are sorted by their `same` columns and one more column, the pivot. A row's *candidates* are
then one or two runs of that order, and the rest of the rule is tested on those alone.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from operator import and_, or_

import numpy as np

from .closeness import Closeness, Ints, Mask

_LONG_RUN = 512  # from here on, a slice for each row is quicker than one gather for all
_CANDIDATES_A_BLOCK = 2**20  # tens of megabytes, and of milliseconds


@dataclass(frozen=True)
class Test:
    """A rule: rows conflict if all of `near` are near and, if there is any `far`, one is far."""

    near: Sequence[Closeness]
    far: Sequence[Closeness]

    def ranks(self, rows: Ints) -> list[Ints]:
        return [column.rank[rows] for column in (*self.near, *self.far)]

    def holds(self, rows: Ints | int, others: Ints, ranks: Sequence[Ints]) -> Mask:
        """`ranks` are those of `others`."""
        each = iter(ranks)
        near = [column.near(rows, next(each)) for column in self.near]
        far = [column.far(rows, next(each)) for column in self.far]
        found: Mask = reduce(and_, near, reduce(or_, far) if far else others != rows)
        return found


class Search:
    """Among the rows of its `group`, a row's candidates are near it in `pivot`, or else far."""

    def __init__(self, group: Ints, pivot: Closeness, is_far: bool, rest: Test) -> None:
        rows = np.flatnonzero((group >= 0) & (pivot.rank >= 0)).astype(np.int32)
        keys = group[rows].astype(np.int64) * pivot.values + pivot.rank[rows]
        by_key = np.argsort(keys, kind="stable")
        self._order, keys, self._rest = rows[by_key], keys[by_key], rest
        own = pivot.rank[self._order]
        first = keys - own
        cuts = [first + pivot.low[own], first + pivot.high[own] + 1]
        cuts = [first, *cuts, first + pivot.values] if is_far else cuts
        runs = np.zeros((len(cuts), len(group)), np.int32)
        for run, cut in zip(runs, cuts, strict=True):
            run[self._order] = np.searchsorted(keys, cut)
        self._runs = list(zip(runs[::2], runs[1::2], strict=True))
        self.candidates: Ints = np.sum(runs[1::2] - runs[::2], axis=0)

    def count(self, rows: Ints) -> Ints:
        counts = np.zeros(len(rows), np.int64)
        for asker, _, found in self._tested(rows):
            if isinstance(asker, int):
                counts[asker] += np.count_nonzero(found)
            else:
                counts += np.bincount(asker[found], minlength=len(rows))
        return counts

    def arcs(self, rows: Ints) -> Iterator[Ints]:
        """i << 32 | w, for each conflict of `rows[i]` with w."""
        for asker, others, found in self._tested(rows):
            tails = asker if isinstance(asker, int) else asker[found]
            yield tails << 32 | others[found].astype(np.int64)

    @cached_property
    def _ranks(self) -> list[Ints]:
        return self._rest.ranks(self._order)

    def _tested(self, rows: Ints) -> Iterator[tuple[Ints | int, Ints, Mask]]:
        """(index into `rows`, candidate, whether they conflict), a run or many runs at a time."""
        for all_starts, all_stops in self._runs:
            starts, stops = all_starts[rows], all_stops[rows]
            long = stops - starts >= _LONG_RUN
            for i in np.flatnonzero(long).tolist():
                yield i, *self._test(int(rows[i]), slice(starts[i], stops[i]))
            lengths = np.where(long, 0, stops - starts)
            asker = np.repeat(np.arange(len(rows)), lengths)
            at = np.arange(len(asker)) + (starts + lengths - np.cumsum(lengths))[asker]
            yield asker, *self._test(rows[asker], at)

    def _test(self, rows: Ints | int, at: Ints | slice) -> tuple[Ints, Mask]:
        others = self._order[at]
        return others, self._rest.holds(rows, others, [ranks[at] for ranks in self._ranks])


class Conflicts:
    """The graph on rows 0 to `rows` - 1. A rule is given as its `same` columns and the rest."""

    def __init__(self, rows: int, rules: Sequence[tuple[Sequence[Closeness], Test]]) -> None:
        self._tests = [Test([*same, *rest.near], rest.far) for same, rest in rules]
        self._searches = [s for same, rest in rules for s in _cheapest(_groups(rows, same), rest)]
        self.candidates: Ints = reduce(np.add, (search.candidates for search in self._searches))

    def blocks(self, rows: Ints) -> Iterator[slice]:
        """Cuts `rows` into pieces that are each little work, to be asked about in turn."""
        block = np.cumsum(self.candidates[rows] + 1) // _CANDIDATES_A_BLOCK
        cuts = [*np.flatnonzero(np.diff(block, prepend=-1)).tolist(), len(rows)]
        return map(slice, cuts, cuts[1:])

    def degrees(self, rows: Ints) -> Ints:
        if len(self._searches) == 1:
            return self._searches[0].count(rows)
        return np.diff(self.lists(rows)[0])

    def lists(self, rows: Ints) -> tuple[Ints, Ints]:
        """(offsets, targets): the conflicts of `rows[i]`, in order, start at `offsets[i]`."""
        arcs = np.concatenate([arcs for search in self._searches for arcs in search.arcs(rows)])
        if len(rows) == 1:
            arcs = arcs.astype(np.int32)  # which sorts in half the time
        arcs.sort()
        if len(self._searches) > 1:
            arcs = arcs[np.diff(arcs, prepend=-1) != 0]
        return np.searchsorted(arcs, np.arange(len(rows) + 1) << 32), arcs.astype(np.int32)

    def ranks(self, rows: Ints) -> Ints:
        """For each row, all that the rules know of it."""
        return np.column_stack([ranks for test in self._tests for ranks in test.ranks(rows)])

    def twins_conflict(self, row: int) -> bool:
        """Whether the row would conflict with a copy of itself."""
        own, another = np.array([row]), np.array([-1])
        return any(test.holds(own, another, test.ranks(own))[0] for test in self._tests)

    def adjacent(self, rows: Ints, others: Ints) -> Mask:
        return reduce(or_, (test.holds(rows, others, test.ranks(others)) for test in self._tests))


def _groups(rows: int, same: Sequence[Closeness]) -> Ints:
    """Equal for rows that agree on all these columns; -1 where one of them is missing."""
    group = np.zeros(rows, np.int64)
    missing = np.zeros(rows, np.bool_)
    for column in same:
        missing |= column.rank < 0
        group = np.unique(group * column.values + column.rank, return_inverse=True)[1]
    return np.where(missing, -1, group)


def _cheapest(group: Ints, rule: Test) -> list[Search]:
    """The searches that together find the rule's conflicts among the fewest candidates."""

    def plans() -> Iterator[list[Search]]:
        for pivot in rule.near:
            others = [column for column in rule.near if column is not pivot]
            yield [Search(group, pivot, False, Test(others, rule.far))]
        if rule.far:
            yield [Search(group, pivot, True, Test(rule.near, [])) for pivot in rule.far]
        elif not rule.near:
            constant = Closeness.of(np.zeros_like(group), np.arange(1))
            yield [Search(group, constant, False, rule)]

    return min(plans(), key=lambda plan: sum(int(search.candidates.sum()) for search in plan))
