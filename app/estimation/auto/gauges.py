"""The oracles that `auto` can bet on, each made to answer in the same terms."""

import math
from bisect import bisect_left
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from statistics import median
from typing import NamedTuple, Self

from ...oracles import fractional
from ...oracles.calls import Steps
from ...oracles.cliques import CliqueOracle
from ...oracles.gains import Gain, gain, gains_both_ways
from ...oracles.independent_set import IndependentSetOracle
from ...oracles.knowledge import Vertex
from ...oracles.matching import MatchingOracle, Role
from ...oracles.order import DegreeOrder

INSIDE, OUTSIDE, MATCHED = SIDES = range(3)
Reading = tuple[float, float, float]
"""One number from 0 to 1 for each side. Over all vertices, they average at most the share inside a
smallest cover, the share outside it, and the edges of a largest matching for each vertex."""

Ask = Callable[[Vertex, float, int], Steps[Reading]]
"""Takes the vertex, the effort, and random bits."""

NOTHING: Reading = (0, 0, 0)
"""Always a safe answer, and so the one of a sample that is unfinished or given up."""
_IN: Reading = (1, 0, 0)
_OUT: Reading = (0, 1, 0)
ISOLATED = _OUT
"""Right for a vertex of degree 0 under every gauge."""

EFFORTS = tuple(32 << i for i in range(10))
_UNLIMITED = (math.inf,)
_GAINS = {Gain.ONE: _IN, Gain.ZERO: _OUT, Gain.UNDECIDED: NOTHING}
_ROLES = {Role.MATCHED: (0.5, 0, 0.5), Role.LOOPED: _IN, Role.FREE: _OUT}
_LONG, _LONGER = 256, 3  # `by loads` skips lists above this length, and this many usual ones
_MESH = 8  # with no degree in sight above this, a graph is taken for a mesh or a road map
_FREE_READS = 4  # times the effort: what is known already costs no query, but it does cost time


@dataclass(frozen=True, eq=False)
class Gauge:
    name: str
    ask: Ask
    sides: tuple[int, ...]
    """Those on which it can read more than 0."""
    usual: float
    """How close it comes to the optimum, as a ratio, on public graphs where gains are hard."""
    efforts: tuple[float, ...] = EFFORTS
    """The levels: queries after which a sample may be given up."""
    fading: float = 0.6
    """An untried level is expected to decide this part of the share that the one below does."""
    surprise: float = 0.25
    """The variance to expect of readings up to 1, before any is seen."""
    look_ahead: float = 0
    """Queries a round that are worth spending on guesses, for each sample of a wave."""

    def level_of(self, effort: float) -> int:
        """The nearest."""
        return bisect_left(self.efforts, effort / 2**0.5, hi=len(self.efforts) - 1)


class Gauges(NamedTuple):
    gains: Gauge
    independent_set: Gauge
    cliques: Gauge
    pairs: Gauge
    by_degrees: Gauge
    by_loads: Gauge
    greedy: Gauge
    """The paper's matching. Never given up, it proves the guarantee on any graph."""

    @classmethod
    def of(cls, order: DegreeOrder, matching: MatchingOracle, degrees: Sequence[int]) -> Self:
        """`degrees` are those of a few uniform vertices."""
        in_use = [degree for degree in degrees if degree] or [0]
        longest, mesh = max(_LONG, _LONGER * median(in_use)), max(in_use) <= _MESH

        def gains(v: Vertex, effort: float, luck: int) -> Steps[Reading]:
            if mesh:  # ties are everywhere, so the other way would read other lists
                return _GAINS[(yield from gain(order, v, _FREE_READS * effort))]
            both = yield from gains_both_ways(order, v, _FREE_READS * effort)
            return both.count(Gain.ONE) / 2, both.count(Gain.ZERO) / 2, 0

        def by_degrees(v: Vertex, effort: float, luck: int) -> Steps[Reading]:
            value = yield from fractional.by_degrees(order.known, v, luck)
            return value, 0, value * 2 / 3  # a triangle is the worst case

        def by_loads(v: Vertex, effort: float, luck: int) -> Steps[Reading]:
            value, weight = yield from fractional.by_loads(order.known, v, luck, longest)
            return value, 0, value / (1 + weight)  # which meets Edmonds' bound on every odd set

        def greedy(v: Vertex, effort: float, luck: int) -> Steps[Reading]:
            return _ROLES[(yield from matching.role(v))]

        outside = _yes_or_no(IndependentSetOracle(order).in_cover, NOTHING, _OUT)
        counts = _yes_or_no(CliqueOracle(order).counts, _IN, NOTHING)
        paired = _yes_or_no(CliqueOracle(order, pairs_only=True).accompanied, (0, 0, 0.5), NOTHING)
        fractional_sides = INSIDE, MATCHED
        return cls(
            Gauge("gains", gains, (INSIDE, OUTSIDE), 1, fading=0.85),
            Gauge("independent set", outside, (OUTSIDE,), 0.96, look_ahead=0.35),
            Gauge("cliques", counts, (INSIDE,), 0.95, look_ahead=0.35),
            Gauge("pairs", paired, (MATCHED,), 0.88, look_ahead=0.35),
            Gauge("by degrees", by_degrees, fractional_sides, 0.55, _UNLIMITED, surprise=0.03),
            Gauge("by loads", by_loads, fractional_sides, 0.8, _UNLIMITED, surprise=0.01),
            Gauge("greedy", greedy, tuple(SIDES), 0.7, _UNLIMITED, surprise=0.05, look_ahead=0.85),
        )


def _yes_or_no(oracle: Callable[[Vertex], Steps[bool]], yes: Reading, no: Reading) -> Ask:
    def ask(v: Vertex, effort: float, luck: int) -> Steps[Reading]:
        return yes if (yield from oracle(v)) else no

    return ask
