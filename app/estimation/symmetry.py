"""Checks that edges are listed at both ends. Lists of out-edges alone void every guarantee."""

from collections import Counter
from heapq import nsmallest
from operator import countOf

from ..errors import InvalidGraph
from ..oracles.calls import Steps, wait_for
from ..oracles.keyed import Keyed
from ..oracles.knowledge import Knowledge, Vertex

_EDGES = 24
_ENTRIES = 500  # for all of them together; the shortest lists go first
_ENTRIES_FOR_ONE = 2000  # so that a dense graph is checked too


def one_sided(v: Vertex, w: Vertex) -> InvalidGraph:
    return InvalidGraph(
        f"Vertex {v!r} lists {w!r} as a neighbour, but {w!r} does not list {v!r}. Every edge must "
        "be stored at both ends. If the store keeps in-edges and out-edges apart, name both lists "
        'in the source, as in "key": ["following:{v}", "followers:{v}"].'
    )


def worth_checking(known: Knowledge) -> bool:
    return len(known.entries) >= _EDGES or sum(known.pairs.values()) >= _EDGES


def spot_check(known: Knowledge, allowance: float) -> Steps[bool]:
    """Read the lists at both ends of a few of the edges seen so far."""
    edges = int(min(_EDGES, 1 + allowance / 100))
    # By hash, as the order in which answers arrived depends on retries and batch sizes.
    shuffled = Keyed(0, "spot check").bits
    pairs = nsmallest(edges, (pair for pair, edge in known.pairs.items() if edge), key=shuffled)
    while False in [known.knows_pair(v, u) for u, v in pairs]:
        yield None
    owners = nsmallest(edges, known.entries, key=shuffled)
    ends = owners + [known.entries[v][min(known.entries[v])] for v in owners]
    while not known.knows_degrees(ends):
        yield None
    chosen, total = list[Vertex](), 0
    for w in sorted(dict.fromkeys(ends), key=known.degrees.__getitem__):
        total += known.degrees[w]
        if total <= min(_ENTRIES if chosen else _ENTRIES_FOR_ONE, allowance / 20):
            chosen.append(w)
            known.neighbors(w, 0, known.degrees[w])
    for w in chosen:
        yield from wait_for(known.neighbors, w, 0, known.degrees[w])
    check_known(known)
    return True


def check_known(known: Knowledge) -> None:
    """Hold every edge seen against every list that happens to be known whole. Costs no query."""
    for (u, v), edge in known.pairs.items():
        if edge and known.pairs.get((v, u)) is False:
            raise one_sided(u, v)
    degrees = known.degrees
    whole = {v: set(own.values()) for v, own in known.entries.items() if len(own) == degrees[v]}
    whole.update((v, set()) for v, degree in degrees.items() if not degree)
    for v, entries in known.entries.items():
        for w in entries.values():
            if w in whole and v not in whole[w]:
                raise one_sided(v, w)


def check_repeats(known: Knowledge, longer_than: int = 0) -> None:
    """Lazy ranks also need an edge to stand equally often at its two ends.

    Otherwise its clock runs at the rate of the end that is sampled, and samples steer the ranks.
    """
    for v, entries in known.entries.items():
        if known.degrees[v] <= longer_than or len(set(entries.values())) == len(entries):
            continue
        for w, times in Counter(entries.values()).items():
            back = known.entries.get(w, {})
            if (
                times > 1
                and len(back) == known.degrees.get(w)
                and countOf(back.values(), v) < times
            ):
                raise InvalidGraph(
                    f"Vertex {v!r} lists {w!r} {times} times, more often than {w!r} lists {v!r}. "
                    "A repeated edge must be repeated at both ends. Remove the repeats, or use "
                    "`greedy_eager`, which ignores them."
                )
