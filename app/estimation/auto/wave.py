"""One gauge put to a set of fresh draws, under terms that were fixed before they were drawn.

Only a share of each class is examined. A draw of class c returns

    predicted[c] + (reading − predicted[c]) / rates[c]    if it is examined, and
    predicted[c]                                          if it is not.

On average that is its reading, whatever the prediction. A good one only makes it vary less.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import chain
from typing import NamedTuple

import numpy as np

from ...oracles.calls import Call
from ..rounds import Sample
from .draws import CLASSES, Drawn, Floats
from .experience import Experience
from .gauges import ISOLATED, NOTHING, Gauge, Reading
from .wealth import Returns

# The next wave is planned once no more than this share is open, at this age in rounds.
_AGES, _OPEN_SHARES = (10, 14, 18), (0.002, 0.1, 1)
_PATIENT_SHARE = 0.03
_USELESS = 0.15  # with more than this share open, a wave cannot narrow a bound yet
# Chains of dependent reads end here, at an effort of this many queries. Higher ones go further.
_ROUNDS, _AT_EFFORT = 45, 1024


class Terms(NamedTuple):
    gauge: Gauge
    level: int
    draws: int
    queries: float
    """About what they will cost."""
    rates: Floats = np.ones(CLASSES)
    predicted: Floats = np.zeros((CLASSES, 3))
    """By class and side."""

    def least(self, side: int) -> float:
        """The lowest value that a draw can return."""
        return float(np.min(self.predicted[:, side] * (1 - 1 / self.rates)))


@dataclass(slots=True)
class _Examined(Sample):
    group: int = 0
    level: int = 0
    answered: int = 0
    """What it had spent when it last saw answers."""
    entered: int = 0
    """What it had spent when it reached its level."""


class Wave:
    def __init__(
        self, terms: Terms, drawing: Call, own: range, experience: Experience, patient: bool
    ) -> None:
        """It takes its `own` draws. Unless `patient`, it also gives up samples for their rounds."""
        self.terms, self.examined, self._own = terms, 0, own
        self._drawing: Call | None = drawing
        self._experience, self._age = experience, 0
        self._effort = terms.gauge.efforts[terms.level]
        self._last_round = self._rounds_allowed = (
            math.inf if patient else _ROUNDS * max(1, self._effort / _AT_EFFORT) ** 0.25
        )
        self._open: list[_Examined] = []
        self._skipped = Counter[int]()
        self._readings: Counter[tuple[int, Reading]] = Counter()

    @property
    def drawn(self) -> bool:
        return self._drawing is None

    @property
    def open(self) -> int:
        return len(self._open) if self.drawn else len(self._own) + 1

    @property
    def telling(self) -> bool:
        return self.drawn and len(self._open) <= _USELESS * self.examined

    @property
    def surplus(self) -> float:
        """How many more samples are open than may be when the next wave is planned."""
        hasty = math.isfinite(self._last_round)
        share = float(np.interp(self._age, _AGES, _OPEN_SHARES)) if hasty else _PATIENT_SHARE
        return len(self._open) - share * self.examined if self.drawn else math.inf

    @property
    def committed(self) -> float:
        """What the open samples may still cost. Those that have cost much tend to cost more."""
        return sum(min(2 * each.spent, max(self._effort - each.spent, 0)) for each in self._open)

    def extend(self) -> None:
        """A later wave has started, so the job will take its rounds anyway."""
        self._last_round = self._age + self._rounds_allowed

    def under_way(self) -> list[tuple[int, int, float]]:
        return [(each.level, each.group, each.spent - each.entered) for each in self._open]

    def samples(self) -> tuple[list[_Examined], list[_Examined]]:
        """The open samples: those that may go on reading, and those that get a last try."""
        if self._drawing and self._drawing.answer:
            self._start(self._drawing.answer)
            self._drawing = None
        effort = self._effort if self._age < self._last_round else 0
        going = [each for each in self._open if each.spent < effort]
        return going, [each for each in self._open if each.spent >= effort]

    def collect(self) -> None:
        """Count the samples that have ended, and tell the experience of every level left."""
        efforts, note, still_open = self.terms.gauge.efforts, self._experience.note, []
        for each in self._open:
            reading = each.call.answer
            while reading is None and each.level <= self.terms.level:
                if each.answered < efforts[each.level]:
                    break
                note(each.level, each.group, each.answered - each.entered, None)
                each.level, each.entered = each.level + 1, each.answered
            if each.level > self.terms.level:
                self._readings[each.group, NOTHING] += 1
            elif reading is not None or self._age >= self._last_round:
                note(each.level, each.group, each.spent - each.entered, reading or NOTHING)
                self._readings[each.group, reading or NOTHING] += 1
            else:
                each.answered = each.spent
                still_open.append(each)
        self._open = still_open
        self._age += self.drawn

    def at_least(self, side: int) -> Returns:
        """With every open sample taken to read nothing."""
        if not self.drawn:
            return {self.terms.least(side): len(self._own)}
        return self._returns(side, Counter((each.group, 0.0) for each in self._open))

    def expected(self, side: int) -> Returns:
        """With open samples taken to end as those before them did from where they are."""
        chances = self._experience.profile.still_to_come(self.terms.level)[:, :, side]
        guessed: dict[tuple[int, float], float] = defaultdict(float)
        for (level, group), count in Counter((s.level, s.group) for s in self._open).items():
            guessed[group, 1.0] += count * chances[level, group]
            guessed[group, 0.0] += count * (1 - chances[level, group])
        return self._returns(side, guessed)

    def _returns(self, side: int, unfinished: Mapping[tuple[int, float], float]) -> Returns:
        predicted, rates = self.terms.predicted[:, side].tolist(), self.terms.rates.tolist()
        returns = defaultdict[float, float](float)
        for group, skipped in self._skipped.items():
            returns[predicted[group]] += skipped
        finished = (((group, each[side]), n) for (group, each), n in self._readings.items())
        for (group, reading), count in chain(finished, unfinished.items()):
            returns[predicted[group] + (reading - predicted[group]) / rates[group]] += count
        return returns

    def _start(self, drawn: Drawn) -> None:
        terms, own = self.terms, self._own
        classes, coins = drawn.classes[own], drawn.coins[own]
        chosen = coins < terms.rates[classes]
        self._skipped.update(classes[~chosen].tolist())
        self._readings[0, ISOLATED] = int(np.count_nonzero(chosen & (classes == 0)))
        for i in np.flatnonzero(chosen & (classes > 0)).tolist():
            steps = terms.gauge.ask(drawn.vertices[own[i]], self._effort, drawn.luck(own[i]))
            self._open.append(_Examined(Call(steps), group=int(classes[i])))
        self.examined = len(self._open)
