"""One small entry for each sampling algorithm, and which stores can serve which."""

import math
from collections.abc import Awaitable, Callable
from typing import get_args

from ..access.backend import GraphInfo
from ..errors import InvalidRequest
from ..oracles.calls import Steps, wait_for
from ..oracles.eager_ranks import EagerRanks
from ..oracles.keyed import Keyed
from ..oracles.matching import MatchingOracle, Role
from ..oracles.views import AverageDegree, BoundedDegree, Dense, View, more_loops
from .degrees import find_degrees, likely_share
from .greedy import Greedy, LazyGreedy, Plan
from .method import Method
from .options import Algorithm, Options
from .pace import MAX_SAMPLES
from .rounds import Rounds
from .survey import Sampler

_SHADOWS = 0.13  # of ε: shadows take up to εn/8 vertices


async def greedy(rounds: Rounds, options: Options) -> Method:
    plan = Plan(await likely_share(rounds, options.seed))
    return LazyGreedy(rounds, options, View(rounds.known), plan)


async def greedy_eager(rounds: Rounds, options: Options) -> Method:
    oracle = MatchingOracle(View(rounds.known), EagerRanks(rounds.known, options.seed))
    role = Sampler(rounds.known, options.seed).asking(oracle.role)
    return Greedy(rounds, options, role, Plan(await likely_share(rounds, options.seed)))


async def max_degree(rounds: Rounds, options: Options) -> Method:
    degree = options.max_degree
    if degree is None:
        degree = (await find_degrees(rounds, options)).high
    view = BoundedDegree(rounds.known, degree, options.epsilon, _more_loops(rounds, options))
    plan = Plan(await likely_share(rounds, options.seed), extra=_SHADOWS)
    return LazyGreedy(rounds, options, view, plan)


async def average_degree(rounds: Rounds, options: Options) -> Method:
    average = options.average_degree
    if average is None:
        found = await find_degrees(rounds, options)
        average = max(found.average, found.high * options.epsilon / 8)
    view = AverageDegree(
        rounds.known, max(1, math.ceil(average)), options.epsilon, _more_loops(rounds, options)
    )
    plan = Plan(await likely_share(rounds, options.seed), extra=_SHADOWS)
    return LazyGreedy(rounds, options, view, plan)


async def vertex_pair(rounds: Rounds, options: Options) -> Method:
    view = Dense(rounds.known, options.epsilon, _more_loops(rounds, options))
    return LazyGreedy(rounds, options, view, Plan(extra=_SHADOWS))


async def edge_sampling(rounds: Rounds, options: Options) -> Method:
    """Approx-VC-I: a sample is one of d slots of a vertex, and asks if its edge is matched."""
    known, slots = rounds.known, options.max_degree
    slots = max(1, (await find_degrees(rounds, options)).high if slots is None else slots)
    if slots / options.epsilon**2 > MAX_SAMPLES and not rounds.pace.hurried:
        raise InvalidRequest(
            f"With degrees up to {slots}, `edge_sampling` would need over {MAX_SAMPLES:,} samples "
            "for this epsilon. Raise epsilon, lower max_degree, or use `greedy`."
        )
    oracle = MatchingOracle(View(known), ranks := EagerRanks(known, options.seed, slots))
    sampler, random = Sampler(known, options.seed), Keyed(options.seed, "slots")

    def role(index: int) -> Steps[Role]:
        v, slot = (yield from wait_for(sampler.vertex, index)), random.bits(index) % slots
        degree = yield from wait_for(known.degree, v)
        if degree > slots:
            return Role.EXTRA if slot == 0 else Role.FREE
        if slot >= degree:
            return Role.FREE
        neighbors = yield from wait_for(known.neighbors, v, 0, degree)
        w = neighbors[slot]
        # Of parallel edges, the first slot stands for all.
        if neighbors.index(w) < slot or not (yield from oracle.matched(v, w, ranks.rank(v, w))):
            return Role.FREE
        return Role.LOOPED if w == v else Role.MATCHED

    return Greedy(rounds, options, role, Plan(expect=0.2, extra=0.2, scale=slots))


def _more_loops(rounds: Rounds, options: Options) -> float:
    return more_loops(rounds.known.vertices, options.epsilon, (1 - options.confidence) / 100)


SAMPLING: dict[str, Callable[[Rounds, Options], Awaitable[Method]]] = {
    entry.__name__: entry
    for entry in (
        greedy,
        greedy_eager,
        max_degree,
        average_degree,
        vertex_pair,
        edge_sampling,
    )
}


def has_lists(info: GraphInfo) -> bool:
    return "list" in info.queries or {"degree", "neighbor"} <= set(info.queries)


def check_algorithm(info: GraphInfo, algorithm: Algorithm) -> None:
    """Refuse an algorithm that the store cannot serve, naming those that it can."""
    lists, pairs = has_lists(info), "pair" in info.queries
    serves = {"auto": lists or pairs, "vertex_pair": pairs}
    served = [name for name in get_args(Algorithm) if serves.get(name, lists)]
    if algorithm not in served:
        needs = "pair queries" if algorithm == "vertex_pair" else "degree and neighbor queries"
        remedy = f"Use one of: {', '.join(served)}." if served else "No algorithm can run on it."
        raise InvalidRequest(
            f"`{algorithm}` needs {needs}, and this store answers only: "
            f"{', '.join(info.queries) or 'nothing'}. {remedy}"
        )
