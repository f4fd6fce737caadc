"""The betting bound alone, on waves whose readings are known."""

from collections import Counter

import numpy as np
import pytest

from coverprobe.estimation.auto.wealth import Prospect, Wealth


class Coins:
    """Each is examined at `rate`, around a `guess` that may be far off."""

    open, telling = 0, True

    def __init__(self, rng, share, draws, rate=1.0, guess=0.0):
        examined = rng.binomial(draws, rate)
        hits = rng.binomial(examined, share)
        self._returns = Counter({guess: draws - examined})
        self._returns[guess - guess / rate] += examined - hits
        self._returns[guess + (1 - guess) / rate] += hits

    def at_least(self, side):
        return self._returns

    expected = at_least


def play(wealth, rng, share, waves, rate=1.0, guess=0.0):
    """Stakes aim at the true share and follow the wealth, which is when they do most harm."""
    for wave in range(waves):
        wealth.outlook()
        prospect = Prospect(guess - guess / rate, 60, 1 / (waves - wave), 1.3 * share, 0.05, share)
        wealth.bet([Coins(rng, share, 60, rate, guess)], prospect)
        wealth.update()
    return wealth


@pytest.mark.parametrize(("share", "rate", "guess"), [(0.4, 1, 0), (0.02, 1, 0), (0.6, 0.3, 0.9)])
def test_the_bound_is_too_high_about_as_often_as_allowed_and_no_more(share, rate, guess):
    rng, runs = np.random.default_rng(0), 300
    wrong = sum(play(Wealth(0, 0.2), rng, share, 5, rate, guess).bound > share for _ in range(runs))

    assert 0.03 * runs < wrong < 0.2 * runs


def test_going_on_from_saved_wealth_adds_no_error():
    rng, runs, wrong = np.random.default_rng(1), 200, 0
    for _ in range(runs):
        wealth = Wealth(0, 0.2)
        for _ in range(4):
            saved, wealth = play(wealth, rng, 0.4, 2).save(), Wealth(0, 0.2)
            wealth.restore(saved)
        wrong += wealth.bound > 0.4

    assert 0.03 * runs < wrong < 0.2 * runs


def test_the_bound_is_within_three_standard_errors_when_the_plan_was_right():
    rng, draws, margins = np.random.default_rng(2), 10_000, []
    for _ in range(20):
        wealth = Wealth(0, 0.025)
        wealth.bet([coins := Coins(rng, 0.5, draws)], Prospect(0, draws, 1, 0.5, 0.02))
        wealth.update()
        margins.append(coins.at_least(0)[1] / draws - wealth.bound)

    assert 2 < np.mean(margins) / (0.5 / draws**0.5) < 3


def test_a_gambler_who_was_only_expected_to_win_goes_on_betting():
    class Disappointing(Coins):
        open = 1

        def expected(self, side):
            return {1: 400}

    rng, wealth = np.random.default_rng(3), Wealth(0, 0.025)
    wealth.bet([first := Disappointing(rng, 0.5, 400)], Prospect(0, 400, 0.5, 0.5, 0.02))
    wealth.outlook()
    wealth.bet([Coins(rng, 0.5, 40_000)], Prospect(0, 40_000, 1, 0.5, 0.02))
    first.open = 0
    wealth.update()

    assert 0.48 < wealth.bound < 0.5
