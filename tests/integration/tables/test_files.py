"""Tables as spreadsheets save them and as programs hold them."""

import io
from datetime import date, timedelta
from decimal import Decimal

import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet
import pytest

import coverprobe
from coverprobe.errors import InvalidGraph, InvalidRequest
from tests.support.tables import graph_of

RULE = {"same": "zip", "differ": "city"}
COLUMNS = {"zip": ["a", "a", "a", None], "city": ["x", None, "y", "x"]}
ONE_AND_THREE = {"1": ["3"], "2": [], "3": ["1"], "4": []}
CSV = "zip,city\na,x\na,\na,y\n,x\n"


def column(cells, delimiter=","):
    lines = [f"k{delimiter}x", *(f'a{delimiter}"{cell}"' for cell in cells.split("|"))]
    return io.BytesIO("\r\n".join(lines).encode("utf-8-sig"))


@pytest.mark.parametrize(
    ("cells", "delimiter", "distance"),
    [
        ("1,234.50|999", ",", 235.5),
        ("1,234|999", ",", 235),
        ("1.234,50|999", ";", 235.5),
        ("1.234|9,5", ";", 1224.5),
        ("1,250|1", ";", 0.25),
        ("1\u00a0234,50 €|\u22121,00 €", ";", 1235.5),
        ("1'234.5|1", ";", 1233.5),
        ("$1.50|($2.00)", ",", 3.5),
        ("12.5%|10%", ",", 2.5),
        ("01.5| 007 ", ",", 5.5),
        ("1/13/2024 12:30 AM|1/12/2024 11:30 PM", ",", 3600),
        ("13/1/24|1/2/24", ",", 19 * 86400),
        ("01.02.2024 00:00|02.02.2024 00:00:01", ";", 86401),
        ("31.12.99|01.01.00", ";", 86400),
        ("31-Jan-24|February 1, 2024", ",", 86400),
        ("2024/1/2|2024/1/3", ",", 86400),
        ("9:59:59.5|10:00", ",", 0.5),
        ("2024-01-01 00:00:00.250000000|2024-01-01 00:00:00", ",", 0.25),
    ],
)
def test_a_distance_is_between_the_values_that_a_spreadsheet_shows(cells, delimiter, distance):
    for most, near in [(distance, ["2"]), (distance - 0.01, [])]:
        table = coverprobe.conflicts(column(f"{cells}||#N/A", delimiter), within={"x": most})
        assert graph_of(table) == {"1": near, "2": ["1"] * len(near), "3": [], "4": []}
        assert not table.warnings


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ("1/2/2024|3/4/2024", "'1/2/2024' may have its day or its month first"),
        ("1|2|3 kg", "row 3 holds '3 kg'"),
        ("$1|€1", "mixes forms"),
        ("1,5|1.5", "mixes forms"),
        ("13/1/2024|1/13/2024", "mixes forms"),
        ("10:00|1/13/2024", "mixes forms"),
    ],
)
def test_a_value_is_not_guessed(cells, message):
    with pytest.raises(InvalidGraph, match=message):
        coverprobe.conflicts(column(cells), within={"x": 1})


@pytest.mark.parametrize(("cells", "delimiter"), [("1.234|2", ";"), ("1,234|2", "\t")])
def test_a_mark_that_may_group_thousands_is_warned_of(cells, delimiter):
    table = coverprobe.conflicts(column(cells, delimiter), within={"x": 1})
    assert graph_of(table)["1"] == ["2"]
    assert "was read as a fraction" in table.warnings[0]


@pytest.mark.parametrize(
    "text",
    [
        CSV.replace("a,", "#1001,"),
        CSV.replace("a,", "NA,"),
        f"{CSV},\n,\n",
        CSV.replace("a,x\n", "a,x\n  \n"),
        CSV.replace("a,\n", "a\n"),
        CSV.replace("a,", '"1 High St,\nAyr",'),
        CSV.replace("a,", '"1 High St,\n- Ayr",'),
        f"# exported, today\n{CSV}",
        "#,zip,city\n1,7,1\n#2,7,\n3,7,2\n4,,1\n",
    ],
)
def test_every_row_of_a_text_is_read(text):
    assert graph_of(coverprobe.conflicts(io.StringIO(text), **RULE)) == ONE_AND_THREE


def test_an_open_quote_does_not_swallow_rows():
    with pytest.raises(InvalidGraph, match="Line 3"):
        coverprobe.conflicts(io.StringIO('zip,city,n\na,x,1\na,"x,2\na,y,3\nb,"z",4,5\n'), **RULE)
    with pytest.raises(InvalidGraph, match="Line 3"):
        coverprobe.conflicts(io.StringIO('zip,city,n\na,x,1\na,"x,2\na,y,3\n'), **RULE)


def test_one_column_may_have_spaces_in_its_cells():
    text = io.StringIO("city\nNew York\nNew Ark\nNew York\nSan Jose\n")
    assert graph_of(coverprobe.conflicts(text, same="city")) == ONE_AND_THREE


@pytest.mark.parametrize(
    "table",
    [
        COLUMNS,
        pl.DataFrame(COLUMNS).cast(pl.Categorical),
        pl.LazyFrame(COLUMNS).cast({"zip": pl.Enum(["b", "a"]), "city": pl.Enum(["y", "x"])}),
        pd.DataFrame(COLUMNS).astype("category"),
        pd.DataFrame(COLUMNS | {"city": ["x", None, 1, "x"]}),
    ],
    ids=["dict", "Categorical", "Enum", "category", "mixed objects"],
)
def test_a_frame_is_compared_by_its_values(table):
    assert graph_of(coverprobe.conflicts(table, **RULE)) == ONE_AND_THREE


def test_a_frames_text_is_measured_and_a_distance_may_be_a_timedelta():
    frame = pl.DataFrame({"at": ["2024-01-01", "2024-02-01", "2024-01-02", None]})
    table = coverprobe.conflicts(frame, within={"at": timedelta(days=1)})
    assert graph_of(table) == ONE_AND_THREE


@pytest.mark.parametrize(
    ("ids", "spelt"),
    [
        ([9.0, 11.0], ["9", "11"]),
        ([Decimal(9), Decimal(11)], ["9", "11"]),
        ([date(2024, 1, 1), date(2024, 1, 2)], ["2024-01-01", "2024-01-02"]),
    ],
)
def test_whole_numbers_and_dates_name_rows(ids, spelt):
    table = coverprobe.conflicts({"id": ids, "x": [0, 0]}, same="x", id_column="id")
    assert graph_of(table) == {spelt[0]: [spelt[1]], spelt[1]: [spelt[0]]}


def test_floats_that_have_lost_digits_name_no_rows():
    with pytest.raises(InvalidRequest, match="Ids are integers"):
        coverprobe.conflicts({"id": [2.0**60, 1.0]}, same="id", id_column="id")


def test_a_folder_is_a_table_only_if_it_holds_just_its_parts(tmp_path):
    rows = pa.table({"zip": ["a", "a", "b"], "city": ["x", "y", "z"]})
    pa.parquet.write_to_dataset(rows, tmp_path / "homes", partition_cols=["zip"])
    found = graph_of(coverprobe.conflicts(tmp_path / "homes", **RULE))
    assert found == {"1": ["2"], "2": ["1"], "3": []}
    (tmp_path / "parts").mkdir()
    for number, text in enumerate(["a,x\na,\n", "a,y\n,x\n"]):
        (tmp_path / f"parts/part-{number}.csv").write_text(f"zip,city\n{text}")
    assert graph_of(coverprobe.conflicts(tmp_path / "parts", **RULE)) == ONE_AND_THREE
    with pytest.raises(InvalidRequest, match="holds other folders"):
        coverprobe.conflicts(tmp_path, **RULE)


def test_a_scan_of_far_too_many_conflicts_is_refused_before_it_starts():
    table = coverprobe.conflicts(
        {"zip": [1] * 40_000, "city": [0, 1] * 20_000}, same="zip", differ="city"
    )

    with pytest.raises(InvalidRequest, match="400,000,000 conflicts"):
        coverprobe.estimate(table, algorithm="full_scan")
