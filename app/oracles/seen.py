"""What the edges that happen to be known prove by themselves."""

from .knowledge import Knowledge, Vertex


def seen_matching(known: Knowledge) -> int:
    """The size of a matching among the edges seen so far, which is a certain lower bound.

    Where the cover is a few hubs, samples have led to all of them, and this counts them.
    """
    matched: set[Vertex] = set()
    for v in sorted(known.entries, key=lambda v: (known.degrees[v], v)):
        if v not in matched and (free := set(known.entries[v].values()) - matched - {v}):
            matched.update((v, min(free)))
    return len(matched) // 2
