"""The expectation of life in an open group, with whatever is known of its growth."""

from dataclasses import dataclass

import numpy as np

from lifetab.transforms.ages import AgeGrid, Counts
from lifetab.transforms.arrays import Floats, Mask, ratio
from lifetab.transforms.estimation.model_shapes import model_above, stationary_expectation
from lifetab.transforms.estimation.open_group import STABLE_GROWTH, open_group_expectation
from lifetab.transforms.estimation.smooth_split import in_single_ages, smooth_split

# The most that a model table counts beside each. Over nine countries of the Human Mortality Database,
# these weights cut the error by a fifth and by a half; from 85, two censuses do as well alone.
_MODEL_BESIDE_TWO, _MODEL_BESIDE_ONE = 0.2, 0.5
# The error of e in those countries, as a share of it: with two censuses and with one. Each has a part that
# is always there, and a part in proportion to the result's distance from the model table's.
_ERROR_OF_TWO, _ERROR_OF_ONE, _USUAL_DISTANCE = (0.02, 0.3), (0.022, 0.7), 0.05
# Cohorts that stray this far from a stable population, in logarithms, bring in half of that weight.
_UNEVEN = 0.01
# The spread of the growth of old populations, towards whose centre a noisy estimate is drawn.
_USUAL_GROWTH, _GROWTH_SPREAD = 0.02, 0.03
_YEARS_BELOW = 30


@dataclass(frozen=True)
class OpenExpectation:
    ex: Floats
    """NaN where the group is not near a stable one."""
    error: Floats
    growth: Floats
    from_two_censuses: Mask


def _edges_below(grid: AgeGrid) -> tuple[int, ...]:
    """Of bands five or more years wide, that end at the open age and span its last thirty years or so."""
    below = [grid.edges[-1]]
    for edge in reversed(grid.edges[1:-1]):
        if below[0] - edge >= 5 and (below[-1] - edge <= _YEARS_BELOW or len(below) < 3):
            below.insert(0, edge)
    return tuple(below)


def growth_in_one_census(deaths: Counts, people: Counts) -> Floats:
    """Those who reach the open age less those who die, for each person in the group: r = N(a)/N(a+) − M.

    N(a) continues the ages below. It is the balance on which Brass's method rests (United Nations 1983,
    Manual X, ch. 5), and takes no account of migration.
    """
    below = _edges_below(people.grid)
    if len(below) < 3:
        return np.full(len(people), np.nan)
    groups, above = people.on(AgeGrid(below, False)), people.values[:, -1]
    around = smooth_split(groups, below, order=2, beyond=1)[:, -2:]
    entering, dying = (ratio(n, above) for n in (np.sqrt(around.prod(axis=1)), deaths.values[:, -1]))
    variance = ratio(3 * entering**2, groups[:, -1]) + ratio(dying, above)
    trust = _GROWTH_SPREAD**2 / (_GROWTH_SPREAD**2 + variance)
    return np.asarray(trust * (entering - dying) + (1 - trust) * _USUAL_GROWTH)


def _unevenness(deaths: Counts, people: Counts) -> Floats:
    """The root mean square departure of ln(people/survivors) from a line, below the open group."""
    bands = AgeGrid(_edges_below(people.grid), False)
    living = people.on(bands)
    hazard = ratio(deaths.on(bands), living) * bands.widths
    births = np.log(np.where(living > 0, living, np.nan) / bands.widths) + hazard.cumsum(axis=1) - hazard / 2
    line = np.column_stack([np.ones(len(bands)), bands.ages + bands.widths / 2])
    return np.asarray(np.sqrt(((births - births @ line @ np.linalg.pinv(line)) ** 2).mean(axis=1)))


def _model_expectation(deaths: Counts, people: Counts, male_share: Floats) -> Floats:
    """That of the model table which fits the last ten years or more below the open group."""
    first, age = people.grid.edges[0], people.grid.edges[-1]
    start = max(edge for edge in people.grid.edges if edge <= max(age - 10, first))
    exposure = in_single_ages(people).values[:, start - first : -1]
    rates = model_above(deaths.on(AgeGrid((start, age), False))[:, 0], exposure, start, male_share)
    return stationary_expectation(rates[:, age:])


def open_expectation(
    deaths: Counts, people: Counts, between_censuses: Floats, male_share: Floats
) -> OpenExpectation:
    """Horiuchi and Coale's with the growth between censuses; where that is NaN, Mitra's with that in one.

    Horiuchi and Coale fitted their constants to growth over ten years. Mitra's formula has none to fit.
    Both assume a stable population, so uneven cohorts move the result part of the way to a model table's.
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
    distance = np.full(len(ex), _USUAL_DISTANCE)
    if len(_edges_below(people.grid)) > 3:
        model = _model_expectation(deaths, people, male_share)
        doubt = np.nan_to_num(1 - 1 / (1 + (_unevenness(deaths, people) / _UNEVEN) ** 2), nan=1)
        ex += doubt * np.where(has_two, _MODEL_BESIDE_TWO * (age < 85), _MODEL_BESIDE_ONE) * (model - ex)
        distance = doubt * (ex / model - 1)
    always, by_distance = np.where(has_two[:, None], _ERROR_OF_TWO, _ERROR_OF_ONE).T
    return OpenExpectation(ex, ex * np.hypot(always, by_distance * distance), growth, has_two)
