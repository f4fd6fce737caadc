"""A file on its way into the catalog, and how it becomes a graph."""

from dataclasses import dataclass
from pathlib import Path

from ..access.adjacency import Adjacency
from ..access.stores import Rule
from ..errors import InvalidRequest
from ..ingest.options import Limits, Reading, ReadOptions
from .record import StoredGraph


@dataclass(frozen=True)
class Upload:
    path: Path
    options: ReadOptions | None
    rule: Rule | None
    id_column: str | None

    def __post_init__(self) -> None:
        if self.id_column and not self.rule:
            raise InvalidRequest(
                "`id_column` names the rows of a table under a rule. Give the rule too, in "
                "`same`, `within`, `differ` or `differ_by`."
            )

    def read(self, limits: Limits) -> tuple[Adjacency, Reading]:
        # The readers are slow to import, and most processes never read a file.
        if self.rule is None:
            from ..ingest.read import read_graph

            return read_graph(self.path, self.options, limits)
        from ..tables.table import read_conflicts

        table = read_conflicts(self.path, [self.rule], self.id_column, self.options, limits)
        return table.listed(), table.read_as


async def load_alone(
    url: str, lease: float, name: str, file: Upload, limits: Limits
) -> StoredGraph:
    """A whole load, in a process that does nothing else."""
    graph, reading = file.read(limits)
    # Only now, since Redis's client would add 17 MB to the peak of memory, which is in reading.
    from .catalog import Catalog

    catalog = Catalog(url, lease=lease)
    try:
        return await catalog.put(name, graph, reading, file.rule)
    finally:
        await catalog.close()
