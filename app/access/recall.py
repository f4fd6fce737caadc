"""Answers probes from a log, so that what was paid for once is not asked again."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import groupby

from .backend import Batch, Vertex
from .facts import Facts


class _Part:
    def __init__(self) -> None:
        self.degrees: dict[Vertex, int] = {}
        self.entries: defaultdict[Vertex | None, dict[int, Vertex]] = defaultdict(dict)
        self.pairs: dict[tuple[Vertex, Vertex], bool] = {}
        self.ids: dict[int, Vertex] = {}
        self.cursors: dict[Vertex | None, str | None] = {}
        """Where each paged list goes on; None once it is whole."""

    def add(self, facts: Facts) -> None:
        self.degrees.update(facts.degree)
        self.ids.update(facts.vertex)
        self.pairs.update(((u, v), edge) for u, v, edge in facts.pair)
        for v, offset, entries in facts.neighbors:
            self.entries[v].update(enumerate(entries, offset))
        for owner, offset, entries, cursor in facts.page:
            self.entries[owner].update(enumerate(entries, offset))
            if self.cursors.get(owner, "") is not None:
                self.cursors[owner] = cursor


class Recall:
    def __init__(self, log: Iterable[Facts]) -> None:
        self._parts: defaultdict[int, _Part] = defaultdict(_Part)
        for facts in log:
            self._parts[facts.part].add(facts)

    def answer(self, batch: Batch) -> tuple[Facts, Batch]:
        """What the log says about the batch, and the probes that are left."""
        found, rest = Facts(batch.part), Batch(part=batch.part)
        if batch.part not in self._parts:
            return found, batch
        known = self._parts[batch.part]
        found.degree = [(v, known.degrees[v]) for v in batch.degree if v in known.degrees]
        rest.degree = [v for v in batch.degree if v not in known.degrees]
        found.vertex = [(i, known.ids[i]) for i in batch.vertex if i in known.ids]
        rest.vertex = [i for i in batch.vertex if i not in known.ids]
        found.pair = [(*pair, known.pairs[pair]) for pair in batch.pair if pair in known.pairs]
        rest.pair = [pair for pair in batch.pair if pair not in known.pairs]
        for v, offset, limit in batch.neighbors:
            entries = known.entries.get(v, {})
            for logged, indexes in groupby(range(offset, offset + limit), entries.__contains__):
                run = list(indexes)
                if logged:
                    found.neighbors.append((v, run[0], [entries[i] for i in run]))
                else:
                    rest.neighbors.append((v, run[0], len(run)))
        for owner, cursor in batch.page:
            if cursor is None and owner in known.cursors:
                listed = [w for _, w in sorted(known.entries[owner].items())]
                found.page.append((owner, 0, listed, known.cursors[owner]))
            else:
                rest.page.append((owner, cursor))
        return found, rest
