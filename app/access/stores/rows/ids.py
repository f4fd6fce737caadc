"""The ids of a table's rows, as a database would give them for the same column."""

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from uuid import UUID

import numpy as np
import orjson
import pyarrow as pa
import pyarrow.compute as pc
from xxhash import xxh3_128

from ...backend import Vertex
from .closeness import Ints, plain
from .columns import Column, no_vertex, not_an_id

_IDS_A_CHUNK = 100_000
_OWN: dict[str, Callable[[str], Hashable]] = {"integer": int, "uuid": UUID, "text": str}


class Ids(Mapping[Vertex, Hashable]):
    """Consecutive integers, or else text. Positions follow the order of the ids.

    As a mapping, it leads from each id to the column's own value, such as 17 for "17".
    """

    def __init__(self, labels: range | pa.Array, own: Callable[[str], Hashable] = str) -> None:
        """`own` makes of an id's text the value that the column holds."""
        self._labels, self._own = labels, own
        self._handed_out: dict[Vertex, int] = {}
        self.first = labels.start if isinstance(labels, range) else None

    @classmethod
    def sorted(cls, column: Column, values: pa.ChunkedArray) -> tuple["Ids", pa.Array]:
        """The ids, and the row that each of them names."""
        ids = plain(values)
        if ids.null_count:
            row = pc.index(ids.is_null(), True).as_py() + 1
            raise not_an_id(column, f"it is empty in row {row:,}")
        ids = ids.take(order := pc.sort_indices(ids))
        if column.kind == "uuid":
            ids = pa.array([str(UUID(bytes=each)) for each in ids.to_pylist()], pa.large_string())
        if len(repeated := ids[1:].filter(pc.equal(ids[1:], ids[:-1]))):
            raise not_an_id(column, f"{repeated[0].as_py()!r} stands in several rows")
        if column.kind == "integer" and len(ids):
            first, last = ids[0].as_py(), ids[-1].as_py()
            if first >= 0 and last == first + len(ids) - 1 < 2**53:
                return cls(range(first, last + 1)), order
        return cls(ids.cast(pa.large_string()), _OWN[column.kind]), order

    def __getitem__(self, v: Vertex) -> Hashable:
        return self._own(v) if isinstance(v, str) else v

    def __iter__(self) -> Iterator[Vertex]:
        return iter(self.all())

    def __len__(self) -> int:
        return len(self._labels)

    def digest(self) -> str:
        if isinstance(self._labels, range):
            return repr(self._labels)
        digest = xxh3_128()
        for start in range(0, len(self), _IDS_A_CHUNK):
            digest.update(orjson.dumps(self._labels[start : start + _IDS_A_CHUNK].to_pylist()))
        return digest.hexdigest()

    def all(self) -> range | list[str]:
        return self._labels if isinstance(self._labels, range) else self._labels.to_pylist()

    def at(self, positions: Ints) -> list[Vertex]:
        if self.first is not None:
            return list((positions.astype(np.int64) + self.first).tolist())
        ids: list[Vertex] = self._labels.take(positions).to_pylist()  # type: ignore[union-attr]
        self._handed_out.update(zip(ids, positions.tolist(), strict=True))
        return ids

    def positions(self, ids: Sequence[Vertex]) -> Ints:
        if self.first is not None:
            return np.array(ids, np.int64) - self.first
        if new := [v for v in ids if v not in self._handed_out]:
            wanted = pa.array([str(v).encode(errors="replace") for v in new], pa.large_binary())
            self.at(np.flatnonzero(pc.is_in(self._labels, wanted)))
        try:
            return np.array([self._handed_out[v] for v in ids], np.int64)
        except KeyError as error:
            raise no_vertex(error.args[0]) from None
