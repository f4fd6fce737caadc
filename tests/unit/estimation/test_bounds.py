import numpy as np
import pytest
from scipy.stats import binom

from coverprobe.estimation.intervals import Interval
from coverprobe.estimation.tally import YES_OR_NO, Tally


@pytest.mark.parametrize("early", [0.08, 0.6])
@pytest.mark.parametrize("share", [0.02, 0.3, 0.5, 0.9])
def test_bounds_hold_for_one_who_peeks_at_every_look(share, early):
    random, runs, error, wrong = np.random.default_rng(1), 200, 0.1, np.zeros(2)
    for _ in range(runs):
        interval = Interval(0.3, error, error, early)
        hits = np.cumsum(random.random(interval.sizes[-1]) < share)
        for look, size in enumerate(interval.sizes):
            interval.narrow(look, hits[size - 1], hits[size - 1])
        wrong += interval.lower > share, interval.upper < share

    assert wrong.max() <= binom.ppf(0.99, runs, error)


@pytest.mark.parametrize("share", [0, 0.001, 0.05, 0.31, 0.5, 0.97, 1])
def test_no_single_look_spends_more_than_its_part_of_the_error(share):
    """Exact: the chances of a wrong upper bound, look by look, add up to no more than the error."""
    total = 0
    for look, size in enumerate(Interval(0.2, 0.05, 0.05, 0.1).sizes):
        low, high = -1, size  # the most hits that give a wrong bound
        while high - low > 1:
            interval, hits = Interval(0.2, 0.05, 0.05, 0.1), (low + high) // 2
            interval.narrow(look, hits, hits)
            low, high = (hits, high) if interval.upper < share else (low, hits)
        total += binom.cdf(low, size, share)

    assert total <= 0.05


def test_few_samples_more_than_a_single_planned_look_would_take():
    interval = Interval(0.05, 0.025, 0.025, early=0.08)
    assert 1537 < interval.sizes[interval.home(0.5)] < 1.25 * 1537


def test_unfinished_samples_count_against_both_bounds():
    tally = Tally(YES_OR_NO, 0.1, Interval(0.1, 0.025, 0.025, 0.08), expect=0.5)
    drawn = tally.sizes[tally.goal]

    tally.record([(index, False) for index in range(0, drawn, 2)])  # the quick half
    tally.update(drawn)

    assert (tally.lower, tally.done) == (0, False)
    assert 0.5 < tally.upper < 0.6


def test_the_slowest_few_samples_are_not_waited_for():
    tally = Tally(YES_OR_NO, 0.1, Interval(0.08, 0.025, 0.025, 0.08), expect=0.5)
    drawn = tally.sizes[tally.goal]

    tally.record([(index, index % 2 == 0) for index in range(4, drawn)])
    tally.update(drawn)

    assert tally.done
    assert tally.lower < 0.5 < tally.upper
