"""Cuts batches to the size that a store takes."""

from collections.abc import Iterator
from dataclasses import fields

from .backend import Batch

_KINDS = [field.name for field in fields(Batch) if field.name != "part"]
MAX_ENTRIES = 100_000  # in one reply, which keeps it to a few megabytes


def count_queries(batch: Batch) -> int:
    """What the batch costs, but for pages, whose size only their reply tells."""
    entries = sum(limit for _, _, limit in batch.neighbors)
    return len(batch.degree) + entries + len(batch.pair) + len(batch.vertex)


def split(batch: Batch, max_probes: int, max_range: int) -> Iterator[Batch]:
    """As few batches as hold the same probes within the limits."""
    ranges = [
        (v, start, min(max_range, offset + limit - start))
        for v, offset, limit in batch.neighbors
        for start in range(offset, offset + limit, max_range)
    ]
    piece, entries = Batch(part=batch.part), 0
    for probe in ranges:
        if len(piece.neighbors) == max_probes or entries + probe[2] > MAX_ENTRIES:
            yield piece
            piece, entries = Batch(part=batch.part), 0
        piece.neighbors.append(probe)
        entries += probe[2]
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
