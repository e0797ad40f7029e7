"""The expectation of life in an open group, with whatever is known of its growth."""

from dataclasses import dataclass

import numpy as np

from lifetab.transforms.ages import AgeGrid, Counts
from lifetab.transforms.arrays import Floats, Mask, ratio
from lifetab.transforms.estimation.open_group import STABLE_GROWTH, open_group_expectation
from lifetab.transforms.estimation.smooth_split import smooth_split

# How far the yearly growth found may be from that which shaped the group: by two censuses, and by one.
_ERROR_OF_TWO, _ERROR_OF_ONE = 0.003, 0.008
# The spread of the growth of old populations, towards whose centre a noisy estimate is drawn.
_USUAL_GROWTH, _GROWTH_SPREAD = 0.02, 0.03
# The formulas' own error, as a share of the expectation.
_FORMULA_ERROR = 0.012
_YEARS_BELOW = 30


@dataclass(frozen=True)
class OpenExpectation:
    ex: Floats
    """NaN where the group is not near a stable one."""
    error: Floats
    growth: Floats
    from_two_censuses: Mask


def growth_in_one_census(deaths: Counts, people: Counts) -> Floats:
    """Those who reach the open age less those who die, for each person in the group: r = N(a)/N(a+) − M.

    N(a) continues the ages below. It is the balance on which Brass's method rests (United Nations 1983,
    Manual X, ch. 5), and takes no account of migration.
    """
    edges, age = people.grid.edges, people.grid.edges[-1]
    below = [age]
    for edge in reversed(edges[1:-1]):
        if below[0] - edge >= 5 and (age - edge <= _YEARS_BELOW or len(below) < 3):
            below.insert(0, edge)
    if len(below) < 3:
        return np.full(len(people), np.nan)
    groups, above = people.on(AgeGrid(tuple(below), False)), people.values[:, -1]
    around = smooth_split(groups, tuple(below), order=2, beyond=1)[:, -2:]
    entering, dying = (ratio(n, above) for n in (np.sqrt(around.prod(axis=1)), deaths.values[:, -1]))
    variance = ratio(3 * entering**2, groups[:, -1]) + ratio(dying, above)
    trust = _GROWTH_SPREAD**2 / (_GROWTH_SPREAD**2 + variance)
    return np.asarray(trust * (entering - dying) + (1 - trust) * _USUAL_GROWTH)


def open_expectation(deaths: Counts, people: Counts, between_censuses: Floats) -> OpenExpectation:
    """Horiuchi and Coale's with the growth between censuses; where that is NaN, Mitra's with that in one.

    Horiuchi and Coale fitted their constants to growth over ten years. Mitra's formula has none to fit.
    """
    age, rate = people.grid.edges[-1], ratio(deaths.values[:, -1], people.values[:, -1])
    has_two = np.abs(between_censuses) <= STABLE_GROWTH
    growth = np.where(has_two, between_censuses, growth_in_one_census(deaths, people))
    # The group's balance swings from year to year, the more so the faster it turns over.
    is_stable = np.abs(growth) <= np.where(has_two, STABLE_GROWTH, np.maximum(STABLE_GROWTH, 0.75 * rate))
    ex = np.full(len(rate), np.nan)
    for rows, method in ((has_two, None), (~has_two & is_stable, "mitra")):
        if rows.any():
            ex[rows] = open_group_expectation(rate[rows], growth[rows], age, method)[0]
    growth_error = np.where(has_two, _ERROR_OF_TWO, _ERROR_OF_ONE) * np.maximum(1, rate / 0.05)
    # For each unit of growth, ln e falls by about a third of e.
    return OpenExpectation(ex, ex * np.hypot(_FORMULA_ERROR, growth_error * ex / 3), growth, has_two)
