"""Membership in one fixed cover, without computing the rest of it."""

from collections.abc import Sequence
from typing import NamedTuple

from ..access.backend import GraphInfo, Vertex
from ..access.meter import OutOfBudget
from ..access.reader import Reader
from ..errors import InvalidRequest, TooLarge
from ..oracles.independent_set import IndependentSetOracle
from ..oracles.order import DegreeOrder
from . import symmetry
from .algorithms import has_lists
from .degrees import no_edges
from .options import Options
from .rounds import Rounds


class Cover(NamedTuple):
    in_cover: list[bool]
    warnings: list[str]


async def cover(reader: Reader, vertices: Sequence[Vertex], seed: int) -> Cover:
    """Whether each vertex is in the cover that `auto` measures.

    The cover depends on the edges, the ids and the seed alone, so separate calls agree.
    """
    info = await reader.open()
    if not has_lists(info):
        raise InvalidRequest("Membership needs neighbour lists, and this store answers only pairs.")
    ids = [_as_stored(v, info) for v in vertices]
    rounds = await Rounds.open(reader, Options(seed=seed), count=False)
    oracle = IndependentSetOracle(DegreeOrder(rounds.known, seed))
    try:
        answers = await rounds.finish(*map(oracle.in_cover, ids))
        await rounds.finish(symmetry.spot_check(rounds.known, allowance=5 * rounds.asked + 100))
    except OutOfBudget:
        raise TooLarge(
            f"The answers were still open when the limit was reached, after {reader.cost.queries} "
            "queries. Ask about fewer vertices at once."
        ) from None
    return Cover(answers, no_edges(rounds.known) + await reader.finish())


def _as_stored(v: Vertex, info: GraphInfo) -> Vertex:
    if info.labelled:
        return str(v)
    ids = range(info.first, info.first + info.vertices)
    if (
        len(text := str(v)) < 20
        and text.removeprefix("-").isdecimal()
        and str(int(text)) == text
        and int(text) in ids
    ):
        return int(text)
    known = f"its ids run from {ids[0]} to {ids[-1]}" if ids else "it is empty"
    raise InvalidRequest(f"The graph has no vertex {v!r}: {known}.")
