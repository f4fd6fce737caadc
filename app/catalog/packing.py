"""Many commands in Redis's wire format at once, without a Python step for each argument."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from ..ingest.arrow import TEXT, from_numpy, text, texts
from .pipeline import Packed


class Ids:
    """The ids at some positions of a graph, packed once. Each is known by its rank among them."""

    def __init__(self, labels: range | Sequence[str], positions: NDArray[np.intp]) -> None:
        if isinstance(labels, range):
            self._plain = from_numpy(positions + labels.start).cast(TEXT)
        else:
            self._plain = texts(labels).take(from_numpy(positions))
        self._packed = _arguments(self._plain)

    def after(self, start: str, ranks: slice) -> pa.Array:
        return _joined(start, self._plain[ranks])

    def commands(
        self, name: str, keys: pa.Array, counts: NDArray[np.int64], ranks: NDArray[np.integer]
    ) -> list[Packed]:
        """One for each key, which takes as many of the ids with these `ranks` as `counts` says."""
        entries = self._packed.take(from_numpy(ranks))
        lists = pa.LargeListArray.from_arrays(from_numpy(np.append(0, counts.cumsum())), entries)
        packed = _joined(
            "*",
            from_numpy(counts + 2),
            f"\r\n${len(name)}\r\n{name}\r\n",
            _arguments(keys),
            pc.binary_join(lists, text("")),
        )
        return list(zip(keys.to_pylist(), packed.cast(pa.large_binary()).to_pylist(), strict=True))


def packed_together(values: Sequence[str]) -> bytes:
    packed = _arguments(texts(values))
    return bytes(packed.buffers()[2][: pc.sum(pc.binary_length(packed)).as_py()])


def _arguments(values: pa.Array) -> pa.Array:
    return _joined("$", pc.binary_length(values), "\r\n", values, "\r\n")


def _joined(*parts: str | pa.Array) -> pa.Array:
    columns = (text(part) if isinstance(part, str) else part.cast(TEXT) for part in parts)
    return pc.binary_join_element_wise(*columns, text(""))
