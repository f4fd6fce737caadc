"""Cuts batches to the size that a store takes."""

from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import fields
from itertools import accumulate
from operator import itemgetter

from .backend import Batch

_KINDS = [field.name for field in fields(Batch) if field.name != "part"]
_LIMIT = itemgetter(2)
MAX_ENTRIES = 100_000  # in one reply, which keeps it to a few megabytes


def count_queries(batch: Batch) -> int:
    """What the batch costs, but for pages, whose size only their reply tells."""
    entries = sum(map(_LIMIT, batch.neighbors))
    return len(batch.degree) + entries + len(batch.pair) + len(batch.vertex)


def split(batch: Batch, max_probes: int, max_range: int) -> Iterator[Batch]:
    """As few batches as hold the same probes within the limits."""
    ranges = batch.neighbors
    if max(map(_LIMIT, ranges), default=0) > max_range:
        ranges = [
            (v, start, min(max_range, offset + limit - start))
            for v, offset, limit in ranges
            for start in range(offset, offset + limit, max_range)
        ]
    before = [0, *accumulate(map(_LIMIT, ranges))]
    piece, start = Batch(part=batch.part), 0
    while start < len(ranges):
        if piece:
            yield piece
        end = min(bisect_right(before, before[start] + MAX_ENTRIES) - 1, start + max_probes)
        piece, start = Batch(neighbors=ranges[start:end], part=batch.part), end
    for kind in _KINDS:
        probes, start = [] if kind == "neighbors" else getattr(batch, kind), 0
        while start < len(probes):
            if len(piece) == max_probes:
                yield piece
                piece = Batch(part=batch.part)
            end = start + max_probes - len(piece)
            setattr(piece, kind, probes[start:end])
            start = end
    if piece:
        yield piece


def truncate(batch: Batch, queries: int) -> Batch:
    """The probes that fit within a number of queries. A range is kept whole or not at all."""
    kept = Batch(part=batch.part)
    for kind in ("vertex", "degree", "pair"):
        setattr(kept, kind, getattr(batch, kind)[: max(0, queries - len(kept))])
    queries -= len(kept)
    for probe in batch.neighbors:
        if probe[2] <= queries:
            kept.neighbors.append(probe)
            queries -= probe[2]
    return kept
