"""All of a job's bets, and the bounds that they have won."""

from collections.abc import Mapping, Sequence

from .draws import Floats
from .evidence import Evidence
from .experience import Profile
from .frontier import Standing
from .gauges import INSIDE, MATCHED, OUTSIDE, SIDES, Gauge
from .wave import Wave
from .wealth import Prospect, Wealth

# The allowed error goes to the two bounds, the matching, and early bounds from the pilot alone.
_ERRORS, _PILOT_ERROR = (0.475, 0.475, 0.03), 0.02


class Book:
    def __init__(self, error: float, earlier: Evidence | None) -> None:
        self.errors = [part * error for part in _ERRORS]
        self._error, self._earlier = error, earlier
        self._wealth = [Wealth(side, self.errors[side]) for side in SIDES]
        self._early: list[Wealth] = []
        self._backed: list[set[tuple[Gauge, int]]] = [set() for _ in SIDES]
        for wealth, saved in zip(self._wealth, earlier.wealth if earlier else (), strict=False):
            wealth.restore(saved)

    def bet(self, waves: Sequence[Wave], prospects: Mapping[int, Prospect]) -> None:
        for side, prospect in prospects.items():
            self._wealth[side].bet(waves, prospect)
            self._backed[side].add((waves[0].terms.gauge, waves[0].terms.level))

    def bet_on_pilot(self, waves: Sequence[Wave]) -> None:
        """Blind bets would cost the main gamblers dearly, so others make them."""
        if self._earlier:
            return  # which has used their part of the error
        bets = [(wave, side) for wave in waves for side in wave.terms.gauge.sides]
        for wave, side in bets:
            self._early.append(wealth := Wealth(side, _PILOT_ERROR * self._error / len(bets)))
            wealth.bet([wave], Prospect(0, wave.terms.draws))

    def update(self, thorough: bool = False) -> None:
        for wealth in self._wealth + self._early:
            wealth.update(thorough)

    def shares(self) -> list[float]:
        """The bound on each side."""
        shares = list(self._earlier.bounds) if self._earlier else [0.0] * len(SIDES)
        for wealth in self._wealth + self._early:
            shares[wealth.side] = max(shares[wealth.side], wealth.bound)
        return shares

    def save(self) -> list[list[float]]:
        return [wealth.save() for wealth in self._wealth]

    def ahead(self, profiles: Mapping[Gauge, Profile], seen: Floats) -> Standing:
        """Where the open bets are heading."""
        bounds = list(map(max, self.shares(), map(Wealth.outlook, self._wealth)))
        weights, unknown = seen / max(seen.sum(), 1), 0 if any(self._backed) else 1
        measured = []
        for side, backed in enumerate(self._backed):
            means = (float(weights @ profiles[g].mean[level, :, side]) for g, level in backed)
            measured.append(max(bounds[side], unknown, *means))
        inside, outside, matched = measured
        undecided = max(1 - inside - outside, 0)
        return Standing(bounds[INSIDE], 1 - bounds[OUTSIDE], undecided, matched - bounds[MATCHED])
