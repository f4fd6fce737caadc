"""The three kinds of graph that a job can be about: uploaded, configured, or given as a source."""

from collections.abc import Mapping
from contextlib import suppress

from ..access.backend import GraphBackend
from ..access.stores import TRUSTED, Guard, Source, open_source, parse_source
from ..catalog.catalog import Catalog
from ..errors import StoreError
from ..errors.problem import InternalError
from ..jobs.model import new_id
from .task import Target


class Graphs:
    def __init__(self, uploaded: Catalog, configured: Mapping[str, Source], guard: Guard) -> None:
        self.uploaded, self.configured, self._guard = uploaded, configured, guard

    async def hold(self, graph: str | Source) -> Target:
        """Find the graph, and keep an uploaded one from being erased until `release`."""
        if not isinstance(graph, str):
            graph.check(self._guard)
            return Target(identity=graph.identity(), source=graph.model_dump(mode="json"))
        if graph in self.configured:
            return Target(identity=self.configured[graph].identity(), configured=graph)
        pin = new_id()
        stored = await self.uploaded.pin(graph, pin)
        return Target(identity=stored.version, pin=pin, read_as=stored.read_as)

    async def open(self, target: Target) -> GraphBackend:
        if target.source:
            return open_source(parse_source(target.source), self._guard)
        if target.configured is None:
            return await self.uploaded.open(target.identity)
        source = self.configured.get(target.configured)
        if source is None or source.identity() != target.identity:
            raise InternalError(
                f"The worker does not know the source {target.configured!r} as the API did. "
                "Give every process the same COVERPROBE_CONFIG, and restart them."
            )
        return open_source(source, TRUSTED)

    async def release(self, target: Target) -> None:
        if target.pin:
            with suppress(StoreError):  # a pin also expires by itself
                await self.uploaded.unpin(target.identity, target.pin)
