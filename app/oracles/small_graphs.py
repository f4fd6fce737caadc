"""Three classic computations on a graph of a few hundred vertices at most, held as sets."""

from collections.abc import Mapping, Sequence, Set
from functools import cache

Beside = Mapping[int, Set[int]]


def crown_heads(closed: Sequence[int], beside: Beside) -> set[int]:
    """The neighbours of an independent set among `closed`, such that they match into that set.

    Some smallest cover holds them all. The set comes from a largest matching of `closed` to a copy
    of its neighbours: what no alternating path from an unmatched neighbour reaches has the greatest
    surplus over its neighbours, and so has its independent part (Zhang 1990).
    """
    owner: dict[int, int] = {}
    for v in closed:
        _augment(v, beside, owner)
    partner = {v: head for head, v in owner.items()}
    crown = set(closed)
    spoilt = list({w for v in closed for w in beside[v]} - owner.keys())
    for head in spoilt:  # which grows on the way
        for v in crown & beside[head]:
            crown.remove(v)
            spoilt.append(partner[v])
    return {w for v in crown if crown.isdisjoint(beside[v]) for w in beside[v]}


def _augment(start: int, beside: Beside, owner: dict[int, int]) -> None:
    """Match `start` along a shortest alternating path, if there is one."""
    came_from: dict[int, tuple[int, int | None]] = {}
    queue: list[tuple[int, int | None]] = [(start, None)]
    for step in queue:  # which grows on the way
        for head in beside[step[0]]:
            if head in came_from:
                continue
            came_from[head] = step
            if head in owner:
                queue.append((owner[head], head))
                continue
            freed: int | None = head
            while freed is not None:
                owner[freed], freed = came_from[freed]
            return


def is_unconfined(v: int, closed: Set[int], beside: Beside) -> bool:
    """Whether it is absurd that every smallest cover leaves v out (Xiao and Nagamochi 2013).

    Take a closed u with just one neighbour among those left out. It needs a second one outside
    each cover, or it could swap with the first. If only one can be that, it is left out too.
    """
    left_out, covered = {v}, set(beside[v])
    while True:
        forced = None
        for u in covered & closed:
            if len(beside[u]) > len(covered) + 2:
                continue
            free = beside[u] - covered
            if len(free) == 1:
                return True
            if len(free) == 2 and not free <= left_out:
                [forced] = free - left_out
        if forced is None:
            return False
        left_out.add(forced)
        covered |= beside[forced]


def is_in_a_smallest_cover(v: int, component: Sequence[int], beside: Beside) -> bool:
    bits = {w: 1 << i for i, w in enumerate(component)}
    masks = {bits[w]: sum(bits[x] for x in beside[w]) for w in component}

    @cache
    def independence(left: int) -> int:
        if not left:
            return 0
        degrees = {bit: (mask & left).bit_count() for bit, mask in masks.items() if bit & left}
        lowest, highest = (
            min(degrees, key=degrees.__getitem__),
            max(degrees, key=degrees.__getitem__),
        )
        if degrees[lowest] <= 1 or degrees[highest] == 2:  # a leaf, or nothing but cycles
            return 1 + independence(left & ~lowest & ~masks[lowest])
        left &= ~highest
        return max(independence(left), 1 + independence(left & ~masks[highest]))

    everything = sum(masks)
    return independence(everything) == independence(everything & ~bits[v])
