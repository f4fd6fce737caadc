import gzip
import random
import tracemalloc

import pytest
from pydantic import ValidationError

from coverprobe.errors import CoverprobeError, InvalidGraph, TooLarge
from coverprobe.ingest.options import ReadOptions
from tests.support.graph_files import SAMPLES

ROWS = "".join(f"{v} {v + 1}\n" for v in range(100))
OVER = {
    "upload": (ROWS, "upload_bytes", 100),
    "unpacked": (gzip.compress(ROWS.encode()), "unpacked_bytes", 100),
    "line": (ROWS + "1 " + "2" * 60 + "\n" + ROWS, "line_length", 50),
    "endless line": ("1 " + "2" * 2**20, "line_length", 2**19),
    "endless tag": ('<graphml a="' + "2" * 2**20 + '"/>', "line_length", 2**19),
    "json": (SAMPLES["json"], "nesting", 2),
    "xml": (SAMPLES["graphml"], "nesting", 2),
    "dot": ("graph { {a} }", "nesting", 1),
    "gml": (SAMPLES["gml"], "nesting", 1),
    "isolated": ("p edge 100 1\ne 1 2\n", "isolated_vertices", 50),
}


@pytest.mark.parametrize(("content", "limit", "value"), OVER.values(), ids=OVER)
def test_each_limit_is_settable_and_names_its_setting(read, content, limit, value):
    read(content)
    with pytest.raises(TooLarge, match=f"{value:,}.*COVERPROBE_MAX_{limit.upper()}"):
        read(content, limits={limit: value})


SMALL_BUT_GREEDY = {
    "dimacs": "p edge 2000000000 0\n",
    "beyond 64 bits": f"p edge {10**30} 1\ne 1 {10**29}\n",
    "pajek": "*Vertices 2000000000\n",
    "metis": "2000000000 0\n\n",
    "matrix": "%%MatrixMarket matrix coordinate pattern general\n1 2000000000 0\n",
    "konect": "% bip unweighted\n1 999999999\n",
    "json": "[" * 100_000,
    "gzip": gzip.compress(b"1 2\n" * 2**22),
    "gzip twice": gzip.compress(gzip.compress(b"1 2\n" * 2**20) * 100),
}


@pytest.mark.parametrize("content", SMALL_BUT_GREEDY.values(), ids=SMALL_BUT_GREEDY)
def test_a_small_file_cannot_claim_much_memory(read, content):
    tracemalloc.start()
    try:
        with pytest.raises(TooLarge):
            read(content, "a.graph")
        assert tracemalloc.get_traced_memory()[1] < 20e6
    finally:
        tracemalloc.stop()


def test_xml_entities_are_neither_expanded_nor_fetched(read, tmp_path):
    (tmp_path / "private").write_text("private")
    body = '<graphml><graph><node id="&a;"/></graph></graphml>'
    for entity in ('"aaaa"', f'SYSTEM "{(tmp_path / "private").as_uri()}"'):
        with pytest.raises(InvalidGraph, match="entity"):
            read(f"<!DOCTYPE graphml [<!ENTITY a {entity}>]>{body}")
    named_only = f'<!DOCTYPE graphml SYSTEM "{(tmp_path / "private").as_uri()}">'
    assert read(named_only + SAMPLES["graphml"])[0].edges == 4


@pytest.mark.parametrize(
    "options",
    [{"encoding": name} for name in ("nonsense", "zlib", "unicode_escape", "idna", "punycode", "")]
    + [{"delimiter": "::"}, {"delimiter": '"'}, {"format": "pdf"}, {"skip_lines": -1}],
    ids=str,
)
def test_options_that_make_no_sense_are_refused(options):
    with pytest.raises(ValidationError):
        ReadOptions(**options)


def test_a_damaged_file_is_read_or_refused_but_never_crashes(read):
    chance = random.Random(5)
    texts = [*SAMPLES.values(), 'from,to,w\n"a b",c,1\nc,d,2\n', "# u v\n1 2\n2 3\n3 1\n"]
    debris = [*"\n\n\t ,;\"'#%*[]{}<>-0\0²٣", "9" * 30, "9" * 5000, "\\ud800", ""]
    refused = 0
    for _ in range(400):
        text = chance.choice(texts)
        for _ in range(chance.randint(1, 4)):
            at = chance.randrange(len(text) + 1)
            text = text[:at] + chance.choice(debris) + text[at + chance.choice([0, 1, 9]) :]
        try:
            read(text, chance.choice(["a", "a.graph", "a.mtx"]))
        except CoverprobeError:
            refused += 1
    assert 0 < refused < 400
