"""Checks that hubs list the vertices that list them.

Samples seldom open a hub's list, yet lean on it: its length puts the hub late in the order.
"""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterable
from itertools import chain, islice, zip_longest

from ..oracles.calls import Call, Steps, advance, wait_for
from ..oracles.keyed import Keyed
from ..oracles.knowledge import Knowledge, Vertex
from .symmetry import check_known

_SHORT = 31  # entries: lists up to this length are read whole by many samples
_HUBS, _PROBES = 40, 3  # lists that are searched, and entries that a step of a search reads
_ENTRIES, _SHARE = 1000, 0.015  # for lists that are not sorted: this many, or this share of a job


def hub_check(known: Knowledge, queries: float, allowance: float) -> Steps[bool]:
    """Look for an edge in each of a few long lists, for a job of about `queries`."""
    pointing = defaultdict[Vertex, list[Vertex]](list)
    for v, entries in known.entries.items():
        for w in entries.values():
            if len(known.entries.get(w, ())) < known.degrees.get(w, 0) > _SHORT:
                pointing[w].append(v)
    shuffled, degrees = Keyed(0, "hub check").bits, known.degrees
    in_turn = _by_magnitude(sorted(pointing, key=lambda w: (-len(pointing[w]), shuffled(w))), known)
    hubs = list(islice(in_turn, int(min(_HUBS, allowance / 500))))
    searches = [Call(_search(known, w, min(pointing[w], key=shuffled))) for w in hubs]
    yield from _side_by_side(searches)
    verdicts = {w: search.answer for w, search in zip(hubs, searches, strict=True)}

    # Only a whole list proves that an edge is missing.
    suspects = sorted((w for w in hubs if verdicts[w] == "missing"), key=degrees.__getitem__)
    chosen = [w for w in suspects[:1] if degrees[w] <= allowance / 4]
    edges = Counter({w: len(each) for w, each in pointing.items() if degrees[w] > _ENTRIES})
    # Where most edges lead to very long lists, one of those is worth as much as the job.
    leaning = edges.total() / max(sum(map(len, known.entries.values())), 1)
    room = min(max(_ENTRIES, (_SHARE + leaning) * queries), allowance / 20)
    for w in hubs:
        if verdicts[w] == "unsorted" and degrees[w] <= room:
            room -= degrees[w]
            chosen.append(w)
    yield from _side_by_side([Call(wait_for(known.neighbors, w, 0, degrees[w])) for w in chosen])
    check_known(known)
    return True


def _by_magnitude(hubs: list[Vertex], known: Knowledge) -> Iterable[Vertex]:
    """So that lists of every length get a turn, the longest first."""
    magnitudes = defaultdict[int, list[Vertex]](list)
    for w in hubs:
        magnitudes[known.degrees[w].bit_length()].append(w)
    turns = zip_longest(*(magnitudes[each] for each in sorted(magnitudes, reverse=True)))
    return (w for w in chain.from_iterable(turns) if w is not None)


def _search(known: Knowledge, hub: Vertex, v: Vertex) -> Steps[str]:
    """Most stores keep their lists sorted, and then a few entries show that v is there."""
    start, stop, seen = 0, known.degrees[hub], dict[int, Vertex]()
    while start < stop:
        at = sorted({start + (stop - start) * i // (_PROBES + 1) for i in range(1, _PROBES + 1)})
        while None in (found := [known.neighbor(hub, i) for i in at]):
            yield None
        entries = [w for w in found if w is not None]
        if v in entries:
            return "there"
        seen.update(zip(at, entries, strict=True))
        if (in_order := [seen[i] for i in sorted(seen)]) != sorted(in_order):
            return "unsorted"
        place = bisect_left(entries, v)
        start, stop = [start, *(i + 1 for i in at)][place], [*at, stop][place]
    return "missing"


def _side_by_side(calls: list[Call]) -> Steps[None]:
    turn = 0
    while calls := [call for call in calls if call.answer is None]:
        if turn:
            yield None
        turn += 1
        for call in calls:
            advance(call, turn, [])
