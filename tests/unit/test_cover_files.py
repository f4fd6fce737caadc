import csv
import io
import json

import pytest

from coverprobe.errors import InvalidRequest
from coverprobe.jobs.cover import Cover

HARMLESS = ["007", "7", "1e5", "-5", "a,b", 'say "hi"', "two\nlines", "é", " x", "a=b"]
FORMULAS = ["=1+1", "+x", "-1+2", "@SUM(A1)", " =1", "\tx", "＝1", "'quoted", ""]


def rows(cover):
    text = io.StringIO(b"".join(cover.as_csv()).decode(), newline="")
    return list(csv.reader(text))


@pytest.mark.parametrize("ids", [[], [0], list(range(-5, 45_000)), HARMLESS + FORMULAS])
def test_a_stored_cover_gives_its_ids_back(ids):
    cover = Cover.from_bytes(Cover.of(ids).to_bytes())

    assert json.loads(b"".join(cover.as_json())) == {"size": len(ids), "vertices": ids}
    assert len(rows(cover)) == 1 + len(ids)


def test_names_stay_text_in_csv_and_none_is_a_formula():
    assert rows(Cover.of(HARMLESS)) == [["vertex"], *([name] for name in HARMLESS)]
    assert rows(Cover.of(FORMULAS))[1:] == [[f"'{name}"] for name in FORMULAS]
    assert b"".join(Cover.of(["007"]).as_csv()) == b'vertex\r\n"007"\r\n'
    assert b"".join(Cover.of([7, -7]).as_csv()) == b"vertex\r\n7\r\n-7\r\n"


def test_a_cover_stored_in_format_1_opens():
    stored = bytes.fromhex("01 0000000000000002 0000000d 78018b36d4318a050003d50148")
    assert json.loads(b"".join(Cover.from_bytes(stored).as_json()))["vertices"] == [1, 2]


def test_a_cover_of_a_later_format_is_refused():
    with pytest.raises(InvalidRequest, match="format 2"):
        Cover.from_bytes(b"\x02" + Cover.of([1]).to_bytes()[1:])
