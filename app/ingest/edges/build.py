"""The last step of every reader: oddities are reported, and repeated edges merged."""

import unicodedata
from itertools import islice

import numpy as np

from ...access.adjacency import Adjacency
from ..context import Context, counted
from .ends import MISSING, Ends, Positions

_NAMES_COMPARED = 100_000


def build(
    context: Context, labels: range | list[str], tails: Positions, heads: Positions
) -> Adjacency:
    loops = np.flatnonzero(tails == heads)
    if count := len(set(tails[loops].tolist())):
        found = counted(count, "vertex has a self-loop", "vertices have self-loops")
        if context.options.drop_self_loops:
            context.warn(f"{found} in the file. Self-loops were dropped, as asked.")
            tails, heads = np.delete(tails, loops), np.delete(heads, loops)
        else:
            context.warn(
                f"{found}. A self-loop puts its vertex in every cover; to leave them out, load "
                "with drop_self_loops=true."
            )
    graph = Adjacency.from_edges(labels, tails, heads)
    if not graph.edges:
        context.warn("The graph has no edges.")
    return graph


def build_named(context: Context, ends: Ends) -> Adjacency:
    """A row with one end missing leaves its other end as a vertex."""
    numbers, names, tails, heads = ends.numbers, ends.names, ends.tails, ends.heads
    undeclared = ~ends.among(ends.declared)
    if (gap := ends.position(MISSING)) is not None:
        undeclared[gap] = False
        if halves := np.count_nonzero((tails == gap) != (heads == gap)):
            context.note(f"{counted(int(halves), 'row has', 'rows have')} one end, and so no edge")
        whole = (tails != gap) & (heads != gap)
        tails, heads = (column[whole] - (column[whole] > gap) for column in (tails, heads))
        names = names[1:]
    if len(ends.declared) and undeclared.any():
        context.warn(f"Edges name {undeclared.sum():,} undeclared vertices, which were added.")
    _warn_of_lookalikes(context, names)
    first, last = (int(numbers[0]), int(numbers[-1])) if len(numbers) else (0, -1)
    # JSON readers round integers above 2^53, so such ids travel as strings.
    if not names and last - first + 1 == len(numbers) and last < 2**53:
        return build(context, range(first, last + 1), tails, heads)
    return build(context, [*map(str, numbers.tolist()), *names], tails, heads)


def _warn_of_lookalikes(context: Context, names: list[str]) -> None:
    seen: dict[str, str] = {}
    for name in islice(names, _NAMES_COMPARED):
        look = unicodedata.normalize("NFKC", name).casefold().strip().rstrip(".")
        if (twin := seen.setdefault(look, name)) != name:
            context.warn(
                f"The ids {twin[:60]!a} and {name[:60]!a} look alike but are two vertices. "
                "If they are one, spell them the same way."
            )
            return
