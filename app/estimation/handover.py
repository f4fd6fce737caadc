"""When `auto` reads the whole graph instead of sampling it."""

from statistics import fmean

from ..access.cost import Ceiling
from ..access.reader import Reader
from .degrees import sample_degrees
from .options import Options
from .reading import count_reads, read_degrees
from .rounds import Rounds

# A file or an upload of this size is read and solved within seconds.
_EDGES_AT_HAND = 2_200_000
# Sampling takes about 4/ε² samples, each of this many queries or, if more, this many lists.
_QUERIES_A_SAMPLE, _LISTS_A_SAMPLE = 40, 3
# A query of a sample takes as long as this many of a scan, where batches are large.
_BULK_DISCOUNT, _LARGE_BATCH = 16, 1000
_FINEST = 1e-9  # any finer error calls for a scan too, and its square may be 0
_TINY = 2000  # queries: too few to be worth saving
_PILOT = 100  # degrees, which sampling needs anyway


class Handover:
    """Weighs sampling against a scan. Neither asks again for what the other has read."""

    def __init__(self, reader: Reader, rounds: Rounds, options: Options) -> None:
        self._reader, self._rounds, self._options = reader, rounds, options
        self._budget = options.budget or Ceiling()
        self._free = not options.budgeted and not rounds.pace.frugal
        edges = reader.info.edges
        self._entries: float | None = None if edges is None else 2 * edges
        self._guessed = edges is None

    async def from_the_start(self) -> bool:
        """Whether to read the graph without trying samples first."""
        options, n = self._options, self._rounds.known.vertices
        if self._reader.info.at_hand and self._free and n <= 2 * _EDGES_AT_HAND:
            return await self._costs_at_most(n + 2 * _EDGES_AT_HAND)
        if self._rounds.pace.frugal or options.target_ratio:
            return await self._costs_at_most(_TINY)  # sampling never asks more than a scan does
        # About half of the vertices are in a cover.
        error = options.relative_error / 2 if options.relative_error else options.epsilon
        samples = 4 / min(max(error, _FINEST), 1) ** 2
        if n > samples * _QUERIES_A_SAMPLE:
            return False
        lists = _LISTS_A_SAMPLE * await self._count_entries() / max(n, 1)
        return await self._costs_at_most(samples * max(_QUERIES_A_SAMPLE, lists))

    async def due(self, forecast: float = 0) -> bool:
        """Whether to give up sampling, which is expected to take `forecast` queries in all.

        To be asked between rounds, when no wish is pending.
        """
        pace, budget = self._rounds.pace, self._budget
        if budget.requests or budget.round_trips or budget.seconds:
            return (
                False  # what is left of these may not buy a scan, and half of one is worth little
            )
        in_bulk = self._free and pace.minimize == "round_trips" and pace.max_batch >= _LARGE_BATCH
        price = _BULK_DISCOUNT if in_bulk else 1
        return await self._costs_at_most(price * max(self._rounds.asked, forecast))

    async def _costs_at_most(self, queries: float) -> bool:
        known, allowance = self._rounds.known, self._rounds.pace.allowance
        if self._reader.info.labelled:
            allowance -= known.vertices
        # A guess that was too low may cost all the degrees in vain, so it has to fit twice.
        limit = min(queries, allowance / 2 if self._guessed else allowance) - known.vertices
        if limit < 0 or await self._count_entries() > limit:
            return False
        reads = count_reads(known.vertices, await self._count_entries(), self._reader.info.labelled)
        if reads > min(self._budget.requests or reads, self._budget.round_trips or reads):
            return False
        if self._guessed:
            await read_degrees(self._reader, self._rounds)
            self._entries, self._guessed = sum(known.degrees.values()), False
        # A hub that the pilot missed may have doubled it, but now the degrees are paid for.
        return known.vertices + await self._count_entries() <= min(2 * queries, allowance)

    async def _count_entries(self) -> float:
        if self._entries is None:
            n, seed = self._rounds.known.vertices, self._options.seed
            few = n <= 2 * _PILOT
            pilot = [0] if few else await sample_degrees(self._rounds, seed, _PILOT, "samples")
            self._entries = n * fmean(pilot)
        return self._entries
