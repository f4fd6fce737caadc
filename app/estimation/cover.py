"""Membership in one fixed cover, without computing the rest of it."""

import math
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from pydantic import BaseModel, Field
from scipy.special import betaincinv

from ..access.backend import GraphInfo, Vertex
from ..access.meter import OutOfBudget
from ..access.reader import Reader
from ..errors import InvalidRequest, TooLarge
from ..oracles.calls import Call
from ..oracles.independent_set import IndependentSetOracle
from ..oracles.order import DegreeOrder
from . import symmetry
from .algorithms import has_lists
from .degrees import no_edges
from .options import Options
from .rounds import Rounds, Sample
from .survey import Sampler

SIZE_SAMPLES = 64  # which tell a share to about ±12%
_QUERIES_A_SAMPLE, _ROUNDS = 60, 30  # for the size; what is open then counts against both bounds
_ERROR = 0.05


class CoverSize(BaseModel):
    """How many vertices this cover has in all. The smallest cover may have far fewer."""

    estimate: int
    lower_bound: int = Field(description="With `upper_bound`, at 95% confidence.")
    upper_bound: int
    samples: int


class Cover(NamedTuple):
    in_cover: list[bool]
    warnings: list[str]
    size: CoverSize | None


async def cover(
    reader: Reader, vertices: Sequence[Vertex], seed: int, size_samples: int = 0
) -> Cover:
    """Whether each vertex is outside the greedy independent set in degree order.

    That cover depends on the edges, the ids and the seed alone, so separate calls agree.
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
    warnings, size = no_edges(rounds.known), None
    # An index without random access would have to be read whole.
    if size_samples and info.vertices and "index" not in info.queries:
        rounds.known.vertices = info.vertices
        size = await _size(rounds, oracle, seed, size_samples)
    return Cover(answers, warnings + await reader.finish(), size)


async def _size(rounds: Rounds, oracle: IndependentSetOracle, seed: int, count: int) -> CoverSize:
    ask = Sampler(rounds.known, seed).asking(oracle.in_cover)
    samples, limit = [Sample(Call(ask(i))) for i in range(count)], rounds.asked
    limit += _QUERIES_A_SAMPLE * count
    with suppress(OutOfBudget):
        for _ in range(_ROUNDS):
            await rounds.advance(samples)
            if not 0 < rounds.known.wishes.queries <= limit - rounds.asked:
                break
            await rounds.fetch()
    answers = Counter(sample.call.answer for sample in samples)
    inside, outside, n = answers[True], answers[False], rounds.known.vertices
    least, beyond = (
        float(betaincinv(hits, count - hits + 1, _ERROR / 2)) if hits else 0
        for hits in (inside, outside)
    )
    return CoverSize(
        estimate=round(n * (count - outside) / count),  # costly vertices are mostly in the cover
        lower_bound=math.floor(n * least),
        upper_bound=math.ceil(n * (1 - beyond)),
        samples=count,
    )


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
