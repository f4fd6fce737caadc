"""What the paper's constructions need to know about degrees: found by sampling, or checked.

No bound rests on these figures. A poor one costs queries, or leaves the guarantee unproved.
"""

import math
from statistics import fmean, stdev
from typing import NamedTuple

from ..oracles.calls import wait_for
from ..oracles.knowledge import Knowledge
from .options import Options
from .rounds import Rounds
from .survey import Sampler

_IN_USE = 20  # vertices with an edge: enough to tell a sparse graph from a dense one


class Degrees(NamedTuple):
    high: int
    """Only about ε/8 of the vertices have more neighbours (the footnote of section 5.2)."""
    average: float
    """With no degree counted as more than `high`."""


async def sample_degrees(rounds: Rounds, seed: int, count: int, purpose: str) -> list[int]:
    ask = Sampler(rounds.known, seed, purpose).asking(lambda v: wait_for(rounds.known.degree, v))
    return await rounds.finish(*map(ask, range(count)))


async def first_degrees(rounds: Rounds, seed: int) -> list[int]:
    """A first look at the graph, for a small part of the budget."""
    count = int(min(100, 12 + rounds.pace.allowance / 200))
    return await sample_degrees(rounds, seed, count, "samples")


async def degrees_in_use(rounds: Rounds, seed: int) -> list[int]:
    """The same, looking further where most ids have no edge."""
    degrees = await first_degrees(rounds, seed)
    if (found := sum(map(bool, degrees))) >= _IN_USE / 2:
        return degrees
    count = min(len(degrees) * _IN_USE / max(found, 1), rounds.pace.allowance / 20)
    return await sample_degrees(rounds, seed, max(int(count), len(degrees)), "samples")


async def likely_share(rounds: Rounds, seed: int) -> float:
    """A cautious guess at the smaller of the shares in and outside a cover, to size the first draw.

    On a dense graph that calls for few samples, which is well, as each is costly.
    """
    # A vertex of degree d has a chance of about 1/(d + 1) to stay outside.
    outside = fmean(1 / (1 + d) for d in await first_degrees(rounds, seed))
    return min(outside, 1 - outside, 0.18)


async def find_degrees(rounds: Rounds, options: Options) -> Degrees:
    # Vertices of their own: the view that is built on them must not depend on the samples.
    count = int(min(32 / options.epsilon, 32 + rounds.pace.allowance / 10))
    degrees = sorted(await sample_degrees(rounds, options.seed, count, "degrees"))
    high = degrees[-1 - int(count * options.epsilon / 8)]
    return Degrees(high, fmean(min(degree, high) for degree in degrees))


def contradicted_hints(known: Knowledge, options: Options, samples: int) -> list[str]:
    warnings = []
    if options.max_degree is not None and known.degrees:
        v = max(known.degrees, key=lambda v: (known.degrees[v], v))
        if known.degrees[v] > options.max_degree:
            warnings.append(
                f"The hint max_degree = {options.max_degree} is wrong: vertex {v!r} has degree "
                f"{known.degrees[v]}. The bounds do not rest on it. Leave it out."
            )
    if options.average_degree is not None:
        sampler, hint = Sampler(known, options.seed), options.average_degree
        seen = (sampler.vertex(i) for i in range(samples))
        # Cutting hubs short only lowers the mean, and keeps them from hiding it in the spread.
        most = 8 * max(hint, 1) / options.epsilon
        degrees = [min(known.degrees[v], most) for v in seen if v in known.degrees]
        if (
            len(degrees) > 1
            and fmean(degrees) - 4 * stdev(degrees) / math.sqrt(len(degrees)) > hint
        ):
            warnings.append(
                f"The hint average_degree = {hint:g} is too low: the sampled vertices average at "
                f"least {fmean(degrees):.3g}. The bounds do not rest on it. Leave it out."
            )
    return warnings


def no_edges(known: Knowledge) -> list[str]:
    """A warning if all is as it would be with a mistyped source."""
    if not known.degrees or any(known.degrees.values()):
        return []
    return [
        f"None of the {len(known.degrees)} vertices that were asked about has a neighbour. If the "
        "graph has edges, check the source's key template or URL, and its vertex ids."
    ]
