"""NumPy's npy and npz, and SciPy's sparse matrices within npz. Nothing is unpickled."""

import io
import math
import tokenize
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from ...access.adjacency import Adjacency
from ...errors import InvalidGraph, InvalidRequest
from ..arrays import graph_of_array, graph_of_sparse, table_of_columns
from ..file import GraphFile
from ..members import is_edges, listed
from ..table.meaning import graph_of
from ..table.names import end_columns
from ..unpack import zip_members, zip_names
from ..vertex_list import with_vertex_count

Arrays = dict[str, NDArray[Any]]


def recognises(file: GraphFile) -> bool:
    names = zip_names(file.parts[0])
    zipped = bool(names) and all(name.endswith(".npy") for name in names)
    return zipped or file.start.startswith(npy.MAGIC_PREFIX)


def read(file: GraphFile) -> Adjacency:
    if file.start.startswith(npy.MAGIC_PREFIX):
        file.reading.format = "npy"
        if (array := _array(file.parts[0])) is None:
            raise _pickled()
        return graph_of_array(file, array)
    file.reading.format = "npz"
    loaded = {name[:-4]: _array(io.BytesIO(data)) for name, data in zip_members(file)}
    arrays = {name: array for name, array in loaded.items() if array is not None}
    if not arrays:
        raise _pickled()
    graph = _graph_in(file, arrays)
    if (count := arrays.get("num_nodes")) is not None and count.size == 1:
        with _damage_explained():
            return with_vertex_count(file, graph, "num_nodes", range(int(count.item())))
    return graph


def _graph_in(file: GraphFile, arrays: Arrays) -> Adjacency:
    if wanted := not file.reading.member and file.options.member:
        chosen = [name for name in arrays if name == wanted.removesuffix(".npy")]
    else:
        for prefix in ("", "adj_", "adj_matrix."):
            if {f"{prefix}data", f"{prefix}shape"} <= arrays.keys():
                parts = {
                    n.removeprefix(prefix): a for n, a in arrays.items() if n.startswith(prefix)
                }
                with _damage_explained():
                    return graph_of_sparse(file, _sparse(file, parts))
        flat = {name: array for name, array in arrays.items() if array.ndim == 1}
        names = list(flat)
        for pair in end_columns(names)[:1] if not file.options.source_column else ():
            flat = {names[at]: flat[names[at]] for at in pair}
        chosen = [name for name in arrays if arrays[name].ndim == 2 or arrays[name].dtype.names]
        if len(set(map(len, flat.values()))) == 1 < len(flat) and (
            end_columns(names) or not chosen
        ):
            return graph_of(table_of_columns(file, list(flat.values()), list(flat)))
        if len(chosen) > 1:
            chosen = [name for name in chosen if is_edges(name) or name.lower() in ("adj", "a")]
    if len(chosen) != 1:
        raise InvalidRequest(f"The file has the arrays {listed(arrays)}. Choose with member=NAME.")
    if len(arrays) > 1:
        file.note(f"the array is {listed(chosen)}")
    return graph_of_array(file, arrays[chosen[0]])


def _array(content: IO[bytes]) -> NDArray[Any] | None:
    """None for an array of Python objects. The shape is believed only if the bytes are there."""
    content.seek(0)
    with _damage_explained():
        version = npy.read_magic(content)
        header = npy.read_array_header_1_0 if version == (1, 0) else npy.read_array_header_2_0
        shape, by_columns, kind = header(content)
        if kind.hasobject:
            return None
        if max(shape, default=0) > 2**31 or min(shape, default=0) < 0:
            raise ValueError("its shape is impossible")
        values = np.frombuffer(content.read(), kind, math.prod(shape))
        return values.reshape(shape, order="F" if by_columns else "C")


def _sparse(file: GraphFile, parts: Arrays) -> Any:
    from scipy import sparse

    layout = parts["format"].astype(str).item() if "format" in parts else "csr"
    height, width = map(int, parts["shape"])
    file.limits.check_isolated(max(height, width), parts["data"].size)
    if layout == "coo":
        places = tuple(parts["coords"]) if "coords" in parts else (parts["row"], parts["col"])
        return sparse.coo_array((parts["data"], places), shape=(height, width))
    if layout == "dia":
        return sparse.dia_array((parts["data"], parts["offsets"]), shape=(height, width))
    kind = {"csr": sparse.csr_array, "csc": sparse.csc_array, "bsr": sparse.bsr_array}[layout]
    matrix = kind((parts["data"], parts["indices"], parts["indptr"]), shape=(height, width))
    matrix.check_format(full_check=True)  # SciPy's compiled code trusts the indices
    if (np.diff(matrix.indptr) < 0).any():
        raise ValueError("its rows overlap")
    return matrix


def _pickled() -> InvalidGraph:
    return InvalidGraph(
        "The NumPy file holds pickled objects, which could run code and are never loaded. Save "
        "an array of numbers or of text, or use scipy.sparse.save_npz."
    )


@contextmanager
def _damage_explained() -> Iterator[None]:
    try:
        yield
    except (
        ValueError,
        TypeError,
        LookupError,
        ArithmeticError,
        SyntaxError,
        tokenize.TokenError,
    ) as error:
        raise InvalidGraph(
            f"The NumPy file is truncated or damaged ({str(error)[:200]!r}). Save it again."
        ) from error
