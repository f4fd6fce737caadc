"""One question put to random vertices, for as long as its tallies need more answers."""

from bisect import bisect_right
from collections.abc import Callable
from typing import Any

from ..oracles.calls import Call, Steps, wait_for
from ..oracles.keyed import Keyed
from ..oracles.knowledge import Knowledge, Vertex
from .rounds import Sample
from .tally import Tally

_MOST_OPEN = 20_000  # bounds the memory, and the work between two looks at the clock
_USUAL_SAMPLES = 1700  # with fewer, the slowest take just as long, and need as much room


class Sampler:
    """Independent uniform vertices. The i-th is the same whoever asks for it, and whenever."""

    def __init__(self, known: Knowledge, seed: int, purpose: str = "samples") -> None:
        self._known, self._random = known, Keyed(seed, purpose)

    def vertex(self, index: int) -> Vertex | None:
        return self._known.vertex(self._random.bits(index) % self._known.vertices)

    def asking(self, oracle: Callable[[Vertex], Steps[Any]]) -> Callable[[int], Steps[Any]]:
        def ask(index: int) -> Steps[Any]:
            return (yield from oracle((yield from wait_for(self.vertex, index))))

        return ask


class Survey:
    def __init__(
        self, ask: Callable[[int], Steps[Any]], *tallies: Tally, look_ahead: float
    ) -> None:
        """A round is worth filling up to `look_ahead` queries for each sample drawn."""
        self.tallies = tallies
        self.drawn = self.finished = 0
        self._ask, self._look_ahead = ask, look_ahead
        self._open: list[Sample] = []

    @property
    def done(self) -> bool:
        return all(tally.done for tally in self.tallies)

    @property
    def room(self) -> float:
        return 0 if self.done else self._look_ahead * max(self.drawn, _USUAL_SAMPLES)

    def samples(self, ceiling: float) -> list[Sample]:
        """The open samples that are worth working on, with new ones up to about `ceiling`."""
        if self.done:
            return []
        tally = max((each for each in self.tallies if not each.done), key=lambda each: each.goal)
        sizes = tally.sizes
        # The next look goes ahead at any rate, or a low ceiling would stall the job.
        looks = max(bisect_right(sizes, ceiling) - 1, bisect_right(sizes, self.finished))
        wanted = min(sizes[min(tally.goal, looks)], self.finished + _MOST_OPEN)
        self._open += (Sample(Call(self._ask(i)), i) for i in range(self.drawn, wanted))
        self.drawn = max(self.drawn, wanted)
        return self._open

    def collect(self) -> None:
        """Tally the samples that have finished."""
        answers = [(s.index, s.call.answer) for s in self._open if s.call.answer is not None]
        self._open = [sample for sample in self._open if sample.call.answer is None]
        self.finished += len(answers)
        for tally in self.tallies if answers else ():
            tally.record(answers)
            tally.update(self.drawn)

    def close(self) -> None:
        for tally in self.tallies:
            tally.close(self.drawn)
