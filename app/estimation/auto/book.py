"""All of a job's bets, and the bounds that they have won."""

from collections.abc import Mapping, Sequence

from .draws import Floats
from .evidence import Evidence
from .experience import Profile
from .frontier import Standing
from .gauges import MATCHED, SIDES, Gauge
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
        self._backed: list[set[Gauge]] = [set() for _ in SIDES]
        for wealth, saved in zip(self._wealth, earlier.wealth if earlier else (), strict=False):
            wealth.restore(saved)

    def bet(self, waves: Sequence[Wave], prospects: Mapping[int, Prospect]) -> None:
        for side, prospect in prospects.items():
            self._wealth[side].bet(waves, prospect)
            self._backed[side].add(waves[0].terms.gauge)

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
        outlooks = [wealth.outlook() for wealth in self._wealth]
        lower, beyond, _ = map(max, self.shares(), (each.bound for each in outlooks))
        measured = []
        for side, (bound, mean) in enumerate(outlooks):
            # A few draws may say more, by luck, than their gauges read at the highest effort.
            best = (seen @ profiles[g].mean[-1, :, side] for g in self._backed[side])
            most = float(max(best, default=0) / max(seen.sum(), 1)) if any(self._backed) else 1
            measured.append(max(min(mean, most), bound))
        inside, outside, matched = measured
        undecided = min(max(1 - inside - outside, 0), 1 - beyond - lower)
        return Standing(lower, 1 - beyond, undecided, matched - outlooks[MATCHED].bound)
