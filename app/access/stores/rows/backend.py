"""Columns in memory as a graph: the rows are its vertices, and two that conflict are an edge."""

import asyncio
import hashlib
from collections.abc import AsyncIterator, Mapping, Sequence
from functools import cached_property
from itertools import islice

import numpy as np
import pyarrow as pa

from ...backend import Answers, Batch, GraphBackend, GraphInfo, Query, Vertex
from .closeness import Closeness, Ints, equality, finite, nearness
from .ids import Ids
from .rule import Rule
from .search import Conflicts, Test
from .twins import Lists

_MOST_CANDIDATES_AT_HAND = 10**8  # a second or two


class RowsBackend(GraphBackend):
    """Answers each probe from sorted columns, in memory that grows with the rows alone."""

    concurrency = 1
    describe_requests = 0

    def __init__(self, ids: Ids, values: Mapping[str, pa.Array], rules: Sequence[Rule]) -> None:
        """`values` are the `plain` columns behind the rules' names, in the order of the ids."""
        self._ids, self._rules = ids, [_compile(rule, values) for rule in rules]
        self._conflicts = Conflicts(len(ids), self._rules)
        self._lists = Lists(self._conflicts)

    @cached_property
    def identity(self) -> str:
        """Equal for two tables only if they are the same graph."""
        shapes = [(len(same), len(rest.near), len(rest.far)) for same, rest in self._rules]
        digest = hashlib.sha256(repr((shapes, self._ids.digest())).encode())
        for same, rest in self._rules:
            for column in (*same, *rest.near, *rest.far):
                digest.update(f"{column.values},".encode())
                digest.update(column.rank.tobytes() + column.high.tobytes())
        return digest.hexdigest()

    async def describe(self) -> GraphInfo:
        queries: tuple[Query, ...] = ("degree", "neighbor", "pair")
        return GraphInfo(
            len(self._ids),
            (*queries, "vertex") if self._ids.first is None else queries,
            first=self._ids.first or 0,
            max_batch=100_000,
            version=self.identity[:16],
            at_hand=int(self._conflicts.candidates.sum()) <= _MOST_CANDIDATES_AT_HAND,
            rows=True,
        )

    async def fetch(self, batch: Batch) -> Answers:
        ids, answers = self._ids, Answers()
        async for rows, _ in self._in_blocks(batch.degree):
            answers.degree += self._lists.degrees(rows).tolist()
        async for rows, block in self._in_blocks([v for v, _, _ in batch.neighbors]):
            spans = [slice(offset, offset + limit) for _, offset, limit in batch.neighbors[block]]
            ranges = self._lists.ranges(rows, spans)
            entries = iter(ids.at(np.concatenate(ranges)))
            answers.neighbors += [list(islice(entries, len(each))) for each in ranges]
        ends = (ids.positions([pair[end] for pair in batch.pair]) for end in (0, 1))
        answers.pair = self._conflicts.adjacent(*ends).tolist()
        answers.vertex = ids.at(np.array(batch.vertex, np.int64))
        return answers

    async def _in_blocks(self, ids: Sequence[Vertex]) -> AsyncIterator[tuple[Ints, slice]]:
        rows = self._ids.positions(ids)
        for block in self._conflicts.blocks(rows):
            await asyncio.sleep(0)  # so that a deadline or Ctrl-C can end a long batch
            yield rows[block], block


def _compile(rule: Rule, values: Mapping[str, pa.Array]) -> tuple[list[Closeness], Test]:
    same = [equality(values[name]) for name in rule.same]
    near = [nearness(finite(values[name]), most) for name, most in rule.within.items()]
    far = [equality(values[name]) for name in rule.differ]
    far += [nearness(values[name], most) for name, most in rule.differ_by.items()]
    return same, Test(near, far)
