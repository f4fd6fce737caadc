"""Small files that would take much memory or time, read in a process that has little of either."""

import io
import pickle
import subprocess
import sys
import zipfile

import numpy as np
import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from coverprobe.errors import InvalidGraph
from tests.support.graph_files import zipped

CAPPED = """
import pathlib, resource, sys
resource.setrlimit(resource.RLIMIT_DATA, (2**31, 2**31))
resource.setrlimit(resource.RLIMIT_CPU, (60, 60))
from coverprobe.errors import CoverprobeError
from coverprobe.ingest.read import read_graph
for path in sorted(pathlib.Path(sys.argv[1]).iterdir()):
    try:
        read_graph(path)
    except CoverprobeError as error:
        print(path.name, type(error).__name__)
"""


def saved(save, *arguments, **options):
    save(content := io.BytesIO(), *arguments, **options)
    return content.getvalue()


def parquet(column):
    table = pa.table({"source": column, "target": column})
    return saved(lambda file: pq.write_table(table, file, compression="zstd", store_schema=False))


def feather(column):
    table, options = (
        pa.table({"a": column, "b": column}),
        pa.ipc.IpcWriteOptions(compression="zstd"),
    )
    with pa.ipc.new_file(content := io.BytesIO(), table.schema, options=options) as file:
        file.write_table(table)
    return content.getvalue()


def workbook(cells, shared=""):
    """An empty one, with these cells put in."""
    with zipfile.ZipFile(io.BytesIO(saved(openpyxl.Workbook().save))) as folder:
        members = {name: folder.read(name) for name in folder.namelist()}
    members["xl/worksheets/sheet1.xml"] = f"<worksheet><sheetData>{cells}</sheetData></worksheet>"
    members["xl/sharedStrings.xml"] = f'<sst uniqueCount="4000000000">{shared}</sst>'
    return zipped(members)


def npy(shape):
    header = {"descr": "<i8", "fortran_order": False, "shape": shape}
    return saved(np.lib.format.write_array_header_1_0, header)


def too_large():
    zeros = np.zeros(2**22, np.int64)
    one_text = pa.DictionaryArray.from_arrays(zeros[:50_000], ["x" * 500_000])
    vertices = " ".join(map(str, range(30_000)))
    return {
        "rows.parquet": parquet(np.zeros(2**23, np.int8)),
        "text.parquet": parquet(one_text),
        "rows.feather": feather(zeros),
        "text.feather": feather(one_text),
        "far.xlsx": workbook('<row><c r="A1"><v>1</v></c><c r="XFD1048576"><v>1</v></c></row>'),
        "text.xlsx": workbook(
            '<row><c t="s"><v>0</v></c></row>' * 9000, f"<si><t>{'x' * 900_000}</t></si>"
        ),
        "zeros.npz": saved(np.savez_compressed, zeros.reshape(-1, 2)),
        "empty.npz": saved(np.savez, format="coo", shape=[10**9] * 2, data=[], row=[], col=[]),
        "count.npz": saved(np.savez, edges=[[0, 1]], num_nodes=10**12),
        "a.zst": pa.compress(b"1 2\n" * 2**22, "zstd", asbytes=True),
        "parts.zip": zipped({f"part-{n}": b"1 2\n" * 2**18 for n in range(8)}),
        "count.zip": zipped({"edge.csv": "0,1\n", "num-node-list.csv": "9" * 17}),
        "a.s6": b":~~~~~~~~",
        "product.dot": f"graph {{ {{{vertices}}} -- {{{vertices}}} }}".encode(),
        "deep.dot": b"graph " + b"{" * 100_000,
        "deep.gexf": b"<gexf>" + b"<a>" * 100_000,
        "deep.jsonl": b'{"a":1}\n{"a":' + b"[" * 100_000,
        "deep.txt": b"[" + b"(" * 100_000,
        "keys.json": b"[{"
        + b",".join(b'"k%d":"x"' % n for n in range(10, 9999))
        + b"}"
        + b",{}" * 10**5
        + b"]",
    }


def malformed():
    return {
        "shape.npy": npy((2**30, 2)),
        "nothing.npy": npy((2**30, 0)),
        "a.g6": b">>graph6<<~~~~~~~~",
        "quotes.dot": b"graph { a [" + b'"\\' * 200_001,
        "quotes.txt": b"[('" + b"\\'" * 200_000,
        "commas.txt": b"(" + b"," * 200_000,
        "blank.nt": b"<a> <b> <c> .\n<a> <b> _:" + b"a" * 400_000,
        "entity.gexf": b'<!DOCTYPE gexf [<!ENTITY a "aaaa">]><gexf>&a;</gexf>',
    }


@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's limit on a process's memory")
def test_each_is_refused_within_a_cap_on_memory_and_time(tmp_path):
    expected = {}
    for files, error in (too_large(), "TooLarge"), (malformed(), "InvalidGraph"):
        for name, content in files.items():
            (tmp_path / name).write_bytes(content)
            expected[name] = error
    done = subprocess.run([sys.executable, "-c", CAPPED, tmp_path], capture_output=True, text=True)
    assert dict(map(str.split, done.stdout.splitlines())) == expected, done.stderr


class Trap:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return self.path.touch, ()


def test_nothing_is_unpickled(read, tmp_path):
    trap = Trap(tmp_path / "sprung")
    objects = np.array([[trap, trap]])
    for content in pickle.dumps(trap), saved(np.save, objects), saved(np.savez, objects):
        with pytest.raises(InvalidGraph, match="pickle"):
            read(content)
    assert not trap.path.exists()
