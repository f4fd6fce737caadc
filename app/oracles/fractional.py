"""Two fractional matchings: weights on the edges that add up to at most 1 at every vertex.

No cover is smaller than their total weight. Each function gives a random value between 0 and 1
whose mean is the part of that total which falls to v. `luck` is its randomness. They follow one
edge and no further, so they work where the other oracles fail: at any density, and where the cover
is a few hubs that no sample would hit.
"""

from bisect import bisect_right
from itertools import accumulate

from .calls import Steps, wait_for
from .knowledge import Knowledge, Vertex

READ_WHOLE = 256  # entries: repeats in a longer list have to be repeated at the other end too


def by_degrees(known: Knowledge, v: Vertex, luck: int) -> Steps[float]:
    """An edge weighs 1 over the larger degree of its ends, and falls mostly to the smaller end."""
    if not (own := (yield from wait_for(known.degree, v))):
        return 0.0
    index = luck % own
    start, stop = (0, own) if own <= READ_WHOLE else (index, index + 1)
    entries = yield from wait_for(known.neighbors, v, start, stop)
    w = entries[index - start]
    if w == v or entries.index(w) < index - start:
        return 0.0
    other = yield from wait_for(known.degree, w)
    return own / max(own, other) * other / (own + other)


def by_loads(known: Knowledge, v: Vertex, luck: int, longest: float) -> Steps[tuple[float, float]]:
    """Nearly perfect where degrees are alike. Returns the value, and the weight of its edge.

    An edge first gets 1 over the product of its ends' degrees. A vertex's *load* is the sum over
    its edges, and each edge is then divided by the larger load of its ends. Edges at a list
    beyond the `longest` are left out.
    """
    if (yield from wait_for(known.degree, v)) > longest:
        return 0.0, 0.0
    if not (shares := (yield from _first_weights(known, v))):
        return 0.0, 0.0
    sums = list(accumulate(shares.values()))
    load = sums[-1]
    w = list(shares)[bisect_right(sums, luck % 2**52 / 2**52 * load, hi=len(sums) - 1)]
    if known.degrees[w] > longest:
        return 0.0, 0.0
    larger = max(load, sum((yield from _first_weights(known, w)).values()))
    return load / larger / 2, shares[w] / larger


def _first_weights(known: Knowledge, v: Vertex) -> Steps[dict[Vertex, float]]:
    degrees = known.degrees
    entries = (yield from wait_for(known.neighbors, v, 0, degrees[v])) if degrees[v] else []
    while not known.knows_degrees(entries):
        yield None
    return {w: 1 / (degrees[v] * max(degrees[w], 1)) for w in entries if w != v}
