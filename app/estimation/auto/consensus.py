"""What the gauges say of each other. It steers, and proves nothing.

A few hundred samples cannot tell two means apart that differ by 2%. But all gauges aim at one
optimum, and miss it by the samples that they give up, which are easy to count, and by about their
usual bias. So each mean is drawn towards what the others make likely, until it has the samples to
speak for itself.
"""

import numpy as np

from .draws import Flags, Floats
from .gauges import INSIDE, MATCHED, OUTSIDE
from .menu import Menu

HARD = 0.05  # with less undecided than this, gains beat the independent set and the cliques
FAIR_TRIAL = 150  # samples: with fewer, luck decides how many gains are given up
_GIVEN_UP = np.array([0.7, 0.3])  # how samples that are given up usually fall on the two sides
_GIVEN_UP_VARIES, _BIAS_VARIES = 0.25, 0.6  # of the share given up, and of the usual bias
_LASTING = 0.4  # of what the other oracles give up at first, as their samples come to share answers
_LOYALTY = 0.025  # what a gauge has to win by, as a change of gauge wastes earlier stakes
_HOPE = 1.5  # standard errors: a gauge is tried if it would be the best when read this much higher
# A matching has to beat gains and cliques by this part of its mean, unless they give up this much.
_MODESTY, _FAILING = 0.2, 0.25


def corrections(menu: Menu, backed: Flags) -> tuple[Floats, Floats]:
    """What to add to each row's mean on the two bounds, to be wary and to be hopeful.

    `backed` says, by row and side, which gauge has had the most bets. It may be none.
    """
    gains = menu.serves[:, INSIDE] & menu.serves[:, OUTSIDE] & ~menu.serves[:, MATCHED]
    matchings = menu.serves[:, MATCHED]
    rivals = ~gains & ~matchings
    shift, doubt = _towards_the_others(menu, gains)
    exact = menu.given_up[menu.serves[:, INSIDE] & ~matchings]
    if exact.sum() < _FAILING * menu.in_use * len(exact):
        shift[matchings] -= _MODESTY * menu.means[matchings, :2]

    displaced, untested = backed[rivals].any(axis=0), gains & (menu.tried < FAIR_TRIAL)
    heard, hard = (gains & ~untested, HARD / 2) if displaced.any() else (gains, HARD)
    if (menu.given_up[heard] < hard * menu.in_use).any():
        shift[gains], shift[rivals] = 0, -1
        return shift, shift + _HOPE * doubt
    # With nothing bet yet, the rivals hold the place, as they cost least.
    holders = backed if backed.any() else rivals[:, None]
    handicap = _LOYALTY * menu.in_use * ~holders + np.outer(untested, displaced)
    return shift - handicap, shift + _HOPE * doubt


def _towards_the_others(menu: Menu, gains: Flags) -> tuple[Floats, Floats]:
    """How far each mean is drawn, and the standard error that is left."""
    means, noise = menu.means[:, :2], menu.errors[:, :2] ** 2
    usual = np.array([gauge.usual for gauge, _ in menu.choices])
    optimum = _optimum(menu, usual)
    largest_matching = np.clip(optimum, means[:, INSIDE], menu.in_use / 2)
    aim = np.where(menu.serves[:, MATCHED], largest_matching, optimum)
    missed = np.outer(menu.given_up * np.where(gains, 1, _LASTING), _GIVEN_UP)
    likely = np.column_stack([aim * usual, 1 - optimum / usual]) - missed
    spread = _spread(menu, aim * (1 - usual))[:, None]
    weight = noise / (noise + spread)
    return weight * (likely - means), np.sqrt(weight * spread)


def _optimum(menu: Menu, usual: Floats) -> float:
    """As a share. Each gauge but the matchings has a say, at the effort where it is surest."""
    side = np.where(menu.serves[:, INSIDE], INSIDE, OUTSIDE)
    rows = np.arange(len(side))
    read = menu.means[rows, side] + menu.given_up * _GIVEN_UP[side]
    said = np.where(side == INSIDE, read / usual, (1 - read) * usual)
    variance = menu.errors[rows, side] ** 2 + _spread(menu, said * (1 - usual))
    surest = {menu.choices[row].gauge: row for row in np.argsort(-variance)}
    heard = [row for gauge, row in surest.items() if MATCHED not in gauge.sides]
    return float(np.average(said[heard], weights=1 / variance[heard]))


def _spread(menu: Menu, bias: Floats) -> Floats:
    """The variance, from graph to graph, of how far each row is from the optimum."""
    return np.asarray((_GIVEN_UP_VARIES * menu.given_up) ** 2 + (_BIAS_VARIES * bias) ** 2 + 1e-30)
