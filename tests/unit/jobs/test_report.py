"""A job in words."""

import re
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from coverprobe import GraphInfo
from coverprobe.jobs import report
from coverprobe.jobs.model import Job

FORECAST = [
    {"relative_error": 0.02, "queries": 2_460_000},
    {"relative_error": 0.07, "queries": 81_234},
]


def job(lower, upper, rows=False, has_cover=False, **result):
    fields = {
        "vertices": 1000,
        "lower_bound": lower,
        "estimate": upper,
        "matching": {"lower_bound": 0, "upper_bound": 0},
        "algorithm": "auto",
        "samples": 9,
        "guarantee_met": True,
        "stopped_by": "precision",
        "warnings": [],
    }
    info = GraphInfo(vertices=1000, rows=rows)
    return Job(request={"graph": "g"}, result=fields | result, graph_info=info, has_cover=has_cover)


def solved(lower, upper, **more):
    return job(lower, upper, has_cover=True, **{"algorithm": "full_scan", "samples": 0, **more})


@pytest.mark.parametrize(
    ("ended", "words"),
    [
        (solved(7, 7), "has exactly 7 of the 1,000 vertices."),
        (job(7, 7), "has 7 of the 1,000 vertices, with 95% confidence."),
        (job(7, 9), "has between 7 and 9 of the 1,000 vertices, with 95% confidence."),
        (solved(7, 9, algorithm="exact", stopped_by="budget"), "7 and 9 of the 1,000 vertices."),
        (
            solved(225, 225, rows=True),
            "Exactly 225 of the 1,000 rows (22.5%) must go so that no two conflict.",
        ),
        (
            job(0, 31, rows=True),
            "Between 0 and 31 of the 1,000 rows (0% to 3.1%) must go so that no two conflict, "
            "with 95% confidence.",
        ),
        (solved(0, 0, rows=True), "No two of the 1,000 rows conflict, so none has to go."),
    ],
)
def test_an_answer_is_as_sure_as_its_proof(ended, words):
    assert report.answer(ended).endswith(words)


@pytest.mark.parametrize(
    ("ended", "whole", "words"),
    [
        (
            job(100, 112, forecast=FORECAST),
            10**9,
            "The bounds are within 12% of each other. Within 7% would take about 81,000 queries, "
            "within 2% about 2.5 million.",
        ),
        (job(100, 112, forecast=FORECAST), 10**6, "81,000 queries, and the whole graph about 1 m"),
        (job(100, 112, forecast=FORECAST), 5000, "read the whole graph, in about 5,000 queries."),
        (job(100, 230, gap={"sampling": 99, "undecided": 31}), None, "2.3 apart. More queries wou"),
        (job(0, 90, gap={"sampling": 9, "undecided": 81}), None, "would not narrow them much."),
        (solved(100, 101), 5000, "would not narrow them, but the algorithm exact may."),
        (solved(100, 101, algorithm="exact"), 5000, "but more seconds may."),
    ],
)
def test_the_outlook_says_whether_more_queries_would_help(ended, whole, words):
    assert words in report.outlook(ended, whole)


def test_bounds_that_meet_have_no_outlook():
    assert report.outlook(solved(7, 7), 5000) is None


@given(st.integers(1, 10**12), st.integers(1, 10**12))
def test_closeness_never_flatters_and_is_off_by_a_tenth_at_most(lower, width):
    words = report.closeness(lower, lower + width)
    figure = Fraction(re.search(r"[\d,.]+", words)[0].replace(",", ""))
    said = figure / 100 if "%" in words else figure - 1
    assert Fraction(width, lower) <= said <= Fraction(width, lower) * Fraction(11, 10)
