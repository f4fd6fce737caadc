"""When `auto` reads the whole graph instead of sampling it."""

from statistics import fmean

from .degrees import sample_degrees
from .options import Options
from .rounds import Rounds
from .scan import read_degrees

# Sampling takes about 4/ε² samples. Up to this many queries for each, it would read most of the
# graph anyway, in more round trips and for a looser answer.
_SCAN_QUERIES_A_SAMPLE = 40


async def should_scan(rounds: Rounds, options: Options) -> bool:
    """Whether reading the whole graph is the better buy. Sampling can use all that this asks."""
    known, n = rounds.known, rounds.known.vertices
    limit = min(_SCAN_QUERIES_A_SAMPLE * 4 / options.epsilon**2, rounds.pace.allowance / 2)
    if rounds.pace.frugal or options.target_ratio:
        limit = min(limit, 2000)  # sampling never asks more than a scan does
    if n > limit:
        return False
    if (
        n > 200
        and n * (1 + fmean(await sample_degrees(rounds, options.seed, 100, "samples"))) > limit
    ):
        return False
    await read_degrees(rounds)
    return n + sum(known.degrees.values()) <= 2 * limit
