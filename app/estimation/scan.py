"""`full_scan` and `exact`: read the whole graph, solve it, and hand over the cover."""

import asyncio
from collections.abc import AsyncGenerator, Callable
from concurrent.futures import Future
from contextlib import aclosing
from functools import partial
from typing import NamedTuple, TypeVar

from ..access.backend import Vertex
from ..access.meter import OutOfBudget
from ..access.reader import Reader
from ..errors import InvalidRequest
from ..solver.background import follow, in_background, start
from ..solver.graph import Graph
from ..solver.greedy import GreedyPass
from ..solver.loops import Array, Work, compiling
from ..solver.milp import MilpFailed
from ..solver.search import Search
from .method import Bounds, OnProgress, Outcome
from .options import Options
from .reading import Lists, Piece, read_degrees
from .result import Progress, Result, StoppedBy
from .rounds import Rounds

# These keep a job to a few gigabytes. Of a larger graph, no list is kept.
MAX_VERTICES, MAX_EDGES = 10_000_000, 20_000_000
_LIMITS = f"{MAX_VERTICES:,} vertices and {MAX_EDGES:,} edges"
_HOPELESS = 10  # times that: a small table may have so many conflicts, and a pass would take hours

T = TypeVar("T")


class _Step(NamedTuple):
    bounds: Bounds
    cover: Callable[[], list[Vertex]] | None = None
    reduced: bool = False
    """Whether the reductions have run. They are too good a buy to stop before."""


async def full_scan(
    reader: Reader, rounds: Rounds, options: Options, report: OnProgress, recorded: Result | None
) -> Outcome:
    """The steps follow from the seed. The clock can only end them early, and so can `recorded`."""
    scan, step = _Scan(reader, rounds, options), _Step(Bounds(rounds.known.vertices, 0, 0))
    stopped_by = _reason_to_stop(step, options, recorded)
    try:
        async with aclosing(scan.steps()) as steps:
            while not stopped_by and (following := await anext(steps, None)):
                step, (estimate, lower, _) = following, following.bounds
                await report(Progress(samples=0, estimate=estimate, lower_bound=lower))
                if step.cover and lower == estimate:
                    break
                stopped_by = _reason_to_stop(step, options, recorded)
    except OutOfBudget:
        stopped_by = "budget"
        if compiling():
            scan.warnings.append(
                "Time ran out while the solver was being loaded or compiled. Allow more seconds, "
                "or compile it ahead, once, with `python -m coverprobe.solver`."
            )
    cover = await in_background(step.cover) if step.cover else None
    if not stopped_by and options.is_within(*step.bounds[:2]):
        stopped_by = "relative_error"
    return Outcome(step.bounds, 0, stopped_by or "exhausted", scan.warnings, cover)


def _reason_to_stop(step: _Step, options: Options, recorded: Result | None) -> StoppedBy | None:
    estimate, lower, matching = step.bounds
    if step.reduced:
        if options.is_within(estimate, lower):
            return "relative_error"
        if options.target_ratio and estimate <= options.target_ratio * lower:
            return "target_ratio"
    if recorded and recorded.stopped_by == "budget":
        as_close = estimate <= recorded.estimate and lower >= recorded.lower_bound
        return "budget" if as_close and matching >= recorded.matching.lower_bound else None
    return None


class _Scan:
    def __init__(self, reader: Reader, rounds: Rounds, options: Options) -> None:
        self._reader, self._rounds, self._options = reader, rounds, options
        self.warnings: list[str] = []

    async def steps(self) -> AsyncGenerator[_Step, None]:
        n, lists = self._rounds.known.vertices, await self._order()
        kept, blocks = self._fits(lists.entries // 2), list[Graph]()
        greedy = GreedyPass(n, lists.entries)

        def take(block: slice, pieces: list[Piece]) -> None:
            greedy.add(unpacked := lists.unpack(block, pieces), Work())
            blocks.extend([unpacked] if kept else [])

        # A block is taken in while the next is read.
        taking = start(lambda: None)
        for block in lists.blocks():
            try:
                pieces = await lists.read(block)
            except OutOfBudget:
                await self._in_time(taking)
                yield _so_far(greedy, n)
                raise
            await self._in_time(taking)
            if greedy.done:
                yield _so_far(greedy, n)
            taking = start(partial(take, block, pieces))
        await self._in_time(taking)
        cover = greedy.cover()
        bounds = Bounds(int(cover.sum()), max(greedy.forced, greedy.matched), greedy.matched)
        if not kept:
            self.warnings.append(
                f"The graph is beyond the solver's limit of {_LIMITS}. The bounds come from one "
                "pass over it, and there is no cover to hand over."
            )
            yield _Step(bounds)
            return
        graph = Graph.joined(blocks)
        blocks.clear()
        step = _Step(bounds, partial(_checked, graph, lists, bounds.estimate, lambda: cover))
        yield step
        async with aclosing(self._solve(graph, lists, step)) as solving:
            async for better in solving:
                yield better

    async def _order(self) -> Lists:
        reader, rounds, n = self._reader, self._rounds, self._rounds.known.vertices
        edges = reader.info.edges
        if self._fits(edges or 0):
            ids = n if reader.info.labelled else 0
            await reader.expect_scan(ids + n + 2 * (MAX_EDGES if edges is None else edges))
        vertices = await read_degrees(reader, rounds)
        return await self._in_time(start(partial(Lists, reader, rounds, vertices, self._options)))

    def _fits(self, edges: int) -> bool:
        """Whether the solver takes the graph. If not, `exact` has nothing to offer."""
        n = self._rounds.known.vertices
        if n <= MAX_VERTICES and edges <= MAX_EDGES:
            return True
        if self._options.algorithm == "exact":
            size = f"{n:,} vertices" if n > MAX_VERTICES else f"{edges:,} edges"
            raise InvalidRequest(
                f"`exact` holds the graph in memory, and takes up to {_LIMITS}. This one has "
                f"{size}. Use `auto` with a `relative_error`, or `full_scan`."
            )
        if self._reader.info.rows and edges > _HOPELESS * MAX_EDGES and not self._options.budgeted:
            raise InvalidRequest(
                f"The rule has {edges:,} conflicts. That is too many to list, and the rows to "
                f"delete can only be named for up to {MAX_EDGES:,}. To bound their number, use "
                "`auto` with a `relative_error`, and ask for no rows."
            )
        return False

    async def _solve(self, graph: Graph, lists: Lists, step: _Step) -> AsyncGenerator[_Step, None]:
        options = self._options
        rounds = None if options.algorithm == "exact" else 1 if options.relative_error else 0
        try:
            async with aclosing(follow(Search(graph, options.seed, last_round=rounds))) as search:
                while True:
                    async with self._reader.deadline():
                        if not (standing := await anext(search, None)):
                            return
                    (lower, upper, cover), ids = standing, step.cover
                    if upper < step.bounds.estimate:
                        ids = partial(_checked, graph, lists, upper, cover)
                    step = _Step(step.bounds.tightened(Bounds(upper, lower, 0)), ids, reduced=True)
                    yield step
        except MilpFailed:
            self.warnings.append(
                "The process that runs HiGHS could not start or was killed, perhaps for lack of "
                "memory. The bounds hold, but may be wider than they could be."
            )

    async def _in_time(self, task: Future[T]) -> T:
        async with self._reader.deadline():
            return await asyncio.wrap_future(task)


def _so_far(greedy: GreedyPass, n: int) -> _Step:
    return _Step(Bounds(n - greedy.independent, greedy.forced, greedy.matched))


def _checked(graph: Graph, lists: Lists, size: int, make: Callable[[], Array]) -> list[Vertex]:
    cover = make()
    if cover.sum() != size or not graph.is_covered_by(cover):
        raise RuntimeError("The solver's cover misses an edge, or is not of the size it reported.")
    return lists.ids(cover)
