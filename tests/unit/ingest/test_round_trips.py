"""Seeded random graphs, written in each format and read back; and the same files, damaged."""

import json
import random

import networkx as nx
import pytest

from coverprobe.errors import CoverprobeError
from coverprobe.ingest.read import read_graph
from tests.support.graph_files import edges_of
from tests.support.graph_writers import BY_POSITION, WITH_IDS

WRITERS = WITH_IDS | BY_POSITION
SPELLINGS = [
    lambda v: v,
    lambda v: 7 * v + 100,
    lambda v: "".join("aebcdofghi"[int(digit)] for digit in str(v)) + "x",
]


def random_graph(seed, spell=SPELLINGS[0]):
    """With isolated vertices as a rule, and sometimes more than the 62 of graph6's short form."""
    chance = random.Random(seed)
    size = chance.choice([8, 16, 33, 70])
    graph = nx.gnm_random_graph(size, chance.randint(size, size + 10), seed)
    return nx.relabel_nodes(graph, spell)


@pytest.mark.parametrize("name", WRITERS)
def test_a_random_graph_is_read_back_with_its_ids_and_no_warning(tmp_path, name):
    for seed, spell in enumerate(SPELLINGS if name in WITH_IDS else SPELLINGS[:1] * 3):
        original = random_graph(seed + len(name), spell)
        WRITERS[name](original, tmp_path / name)
        graph, reading = read_graph(tmp_path / name)
        assert sorted(map(str, graph.labels)) == sorted(map(str, original)), seed
        assert edges_of(graph) == {frozenset(map(str, edge)) for edge in original.edges}, seed
        assert reading.warnings == []
        assert reading.summary.startswith("Read as ") and "\n" not in reading.summary


DEBRIS = [
    *(bytes([byte]) for byte in b"\n\n\t ,;:|\"'#%*[]{}()<>=-~01\0\xff\x7f"),
    *(b"9" * 30, b"9" * 5000, b"\\ud800", "²٣".encode(), b"--", b"null", b"\xff" * 4, b""),
]


def damaged(content, chance):
    for _ in range(chance.randint(1, 3)):
        at, debris = chance.randrange(len(content) + 1), chance.choice(DEBRIS)
        lost = chance.choice([0, len(debris), len(debris), 9, len(content)])
        content = content[:at] + debris + content[at + lost :]
    return content


@pytest.mark.parametrize("name", WRITERS)
def test_a_damaged_file_is_read_or_refused_but_never_crashes(tmp_path, read, name, monkeypatch):
    monkeypatch.setattr("sys.argv", ["test"])  # NetworkX writes it into the file
    chance = random.Random(name)
    WRITERS[name](nx.house_x_graph(), tmp_path / name)
    content, refused = (tmp_path / name).read_bytes(), 0
    for _ in range(25):
        try:
            read(damaged(content, chance), name)
        except CoverprobeError:
            refused += 1
    assert refused


def test_files_as_common_tools_write_them_are_read_rightly_or_explained(real_graphs):
    folder = real_graphs.parent / "inputs"
    for name, facts in json.loads((folder / "expected.json").read_text()).items():
        try:
            graph, _ = read_graph(folder / name)
        except CoverprobeError:
            assert facts["expect"] != "read", name
        else:
            counts = graph.vertices, graph.edges, graph.self_loops
            assert counts == (facts["vertices"], facts["edges"], facts["self_loops"]), name
