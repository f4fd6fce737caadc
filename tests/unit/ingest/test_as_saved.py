"""Every format, saved in every way: each must read as its clean form does."""

import bz2
import gzip
import io
import lzma
import tarfile
import zipfile

import pyarrow as pa
import pytest

from coverprobe.errors import InvalidGraph, InvalidRequest
from tests.support.graph_files import SAMPLES, assert_warned, edges, edges_of, zipped

TABLES = {
    "csv": 'Source,Target,Weight\nJosé,"Lee, Al",1.5\nZoë,José,2\nZoë,Œ,3\n',
    "tsv": "José\tLee, Al\nZoë\tJosé\n",
    "snap": "# café\n1 2\n2 3\n",
}


def tarred(members):
    archive = io.BytesIO()
    with tarfile.open(fileobj=archive, mode="w:bz2") as tape:
        for name, content in members.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(content)
            tape.addfile(entry, io.BytesIO(content))
    return archive.getvalue()


ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
EDITS = {
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "no last line end": str.rstrip,
    "blank lines around": lambda text: f"\n \n{text}\n\n",
    "trailing spaces": lambda text: text.replace("\n", " \t\n"),
    "indented": lambda text: "  " + text.replace("\n", "\n  "),
    "end-of-file mark": lambda text: text + "\x1a",
}
PACKINGS = {
    "gzip": gzip.compress,
    "bzip2": bz2.compress,
    "xz": lzma.compress,
    "zstd": lambda data: pa.compress(data, "zstd", asbytes=True),
    "zip": lambda data: zipped({"g/": "", "g/a": data, "__MACOSX/._a": "x", "README.txt": "x"}),
    "bzip2+tar": lambda data: tarred({"./g/out.a": data, "./g/meta.a": b"x"}),
    "zip+gzip": lambda data: zipped({"a.gz": gzip.compress(data)}),
}
every_sample = pytest.mark.parametrize("text", (SAMPLES | TABLES).values(), ids=SAMPLES | TABLES)


def contents(result):
    graph, reading = result
    return reading.format, graph.labels, edges_of(graph)


@every_sample
def test_encodings_and_line_ends_change_nothing(read, text):
    clean = contents(read(text))
    for encoding in ENCODINGS:
        for name, edit in EDITS.items():
            assert contents(read(edit(text).encode(encoding))) == clean, (encoding, name)


@every_sample
def test_a_code_fence_changes_nothing(read, text):
    assert contents(read(f"```text\n{text}\n```\n")) == contents(read(text))


@every_sample
def test_packing_changes_nothing(read, text):
    clean = contents(read(text))
    for name, pack in PACKINGS.items():
        result = read(pack(text.encode()))
        assert (contents(result), result[1].compression) == (clean, name)


@pytest.mark.parametrize("format", SAMPLES)
def test_the_case_of_keywords_changes_nothing(read, format):
    text = SAMPLES[format]
    assert contents(read(text.upper())) == contents(read(text.lower())) == contents(read(text))


@every_sample
def test_blank_rows_change_nothing_unless_they_are_vertices(read, text):
    text = text.replace("\n\n3\n", "\n5\n3 4\n").replace("5 4\n2 3", "5 5\n2 3")
    assert contents(read(text.replace("\n", "\n\n"))) == contents(read(text))


@pytest.mark.parametrize("name", PACKINGS)
def test_a_packed_file_cut_short_is_refused(read, name):
    packed = PACKINGS[name]("".join(f"{v} {v * v}\n" for v in range(2000)).encode())
    with pytest.raises(InvalidGraph, match="truncated or damaged"):
        read(packed[: len(packed) // 2])


def test_a_zip_method_that_cannot_be_bounded_is_refused(read):
    with pytest.raises(InvalidGraph, match="Deflate"):
        read(zipped({"a": "1 2\n"}, zipfile.ZIP_BZIP2))


def test_an_archive_of_several_files_needs_one_named(read):
    archive = zipped({"a.txt": "1 2\n", "d/b.txt": "3 4\n"})
    with pytest.raises(InvalidRequest, match=r"'a\.txt', 'd/b\.txt'.*member="):
        read(archive)
    assert edges_of(read(archive, member="b.txt")[0]) == edges("3~4")


def test_a_guessed_code_page_is_reported_and_can_be_named(read):
    content = "ann,bob\nbob,Юля\nЮля,Оля\n".encode("cp1251")
    graph, reading = read(content)
    assert (graph.vertices, reading.encoding) == (4, "cp1252")
    assert_warned(reading, "Line 2 .*encoding=")
    assert "Юля" in read(content, encoding="cp1251")[0].labels
    with pytest.raises(InvalidGraph, match="Line 2 is not valid utf-8"):
        read(content, encoding="utf-8")


def test_one_name_saved_in_two_encodings_is_one_vertex(read):
    graph, _ = read("José,a\n".encode() + "José,b\n".encode("cp1252"))
    assert graph.labels == ["José", "a", "b"]


def test_xml_is_read_in_the_encoding_that_it_declares(read):
    text = '<?xml version="1.0" encoding="{}"?><graphml><graph><node id="Юля"/></graph></graphml>'
    assert read(text.format("windows-1251").encode("cp1251"))[0].labels == ["Юля"]
    assert read(text.format("UTF-16").encode())[0].labels == ["Юля"]


def test_a_character_or_line_end_split_between_two_reads_is_whole(read):
    for padding in range(4):
        text = "#" + " " * (2**20 - 7 + padding) + "\r\né,b\r\nb,c\r\nd\r\n"
        with pytest.raises(InvalidGraph, match="Line 4 "):
            read(text)
        assert read(text.removesuffix("d\r\n"))[0].labels == ["b", "c", "é"]


@pytest.mark.parametrize(
    ("content", "message"),
    [(bytes(range(256)) * 4, "not text"), (zipped({"[Content_Types].xml": ""}), "Save it as CSV")],
    ids=["binary", "spreadsheet"],
)
def test_what_is_not_text_is_refused(read, content, message):
    with pytest.raises(InvalidGraph, match=message):
        read(content)
