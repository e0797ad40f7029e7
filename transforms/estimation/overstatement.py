"""Overstated ages, which leave the oldest with death rates that are too low."""

import numpy as np

from lifetab.transforms.ages import AgeGrid, Counts
from lifetab.transforms.arrays import Floats, Mask, ratio
from lifetab.transforms.estimation.model_shapes import OLDEST, model_above, stationary_expectation
from lifetab.transforms.estimation.roots import find_roots
from lifetab.transforms.estimation.smooth_split import in_single_ages

TRUSTED_BELOW = 65
_LOWEST_TOP, _TOP, _GUIDE = 85, 95, (60, 80)
# The oldest die at under this share of the model's rate, by more than chance.
_SHARE, _SURE_DEVIATIONS = 0.65, 3
# Less evidence is needed where two censuses show the same fault.
_SHARE_IF_SUSPECTED = 0.9


def oldest_against_model(deaths: Counts, people: Counts, male_share: Floats) -> tuple[Floats, Floats]:
    """Deaths from 95, or in an open group from 85, and those of the model table that fits ages 60-79."""
    grid = deaths.grid
    guide = [edge for edge in grid.edges if _GUIDE[0] <= edge <= _GUIDE[1]]
    if not grid.is_open or grid.edges[-1] < _LOWEST_TOP or len(guide) < 2:
        return np.zeros(len(deaths)), np.zeros(len(deaths))
    singles, first = in_single_ages(people).values, grid.edges[0]
    exposure, died = singles[:, guide[0] - first : guide[-1] - first], deaths.on(AgeGrid(tuple(guide), False))
    model = model_above(died.sum(axis=1), exposure, guide[0], male_share)
    top = max(edge for edge in grid.edges if edge <= _TOP)
    # The rate of a stationary group, in which the oldest are somewhat more than in a growing one.
    oldest = AgeGrid((top,), True)
    return deaths.on(oldest)[:, 0], people.on(oldest)[:, 0] / stationary_expectation(model[:, top:])


def is_overstated(deaths: Counts, people: Counts, male_share: Floats, suspected: Mask | bool = False) -> Mask:
    """Compare Coale and Kisker (1986, Population Studies 40: 389-401) on rates that flatten in old age."""
    seen, expected = oldest_against_model(deaths, people, male_share)
    limit = np.where(suspected, _SHARE_IF_SUSPECTED, _SHARE) * expected
    return np.asarray(seen < limit - _SURE_DEVIATIONS * np.sqrt(limit))


def rates_with_expectation(last_rate: Floats, last_age: float, age: int, ex: Floats) -> Floats:
    """Rates from `age` to 110+ on the logistic curve through the last trusted rate that gives `ex` there."""
    years = np.arange(age, OLDEST + 1) + 0.5 - last_age

    def rates(slope: Floats) -> Floats:
        return np.asarray(1 / (1 + (ratio(1, last_rate) - 1)[:, None] * np.exp(-slope[:, None] * years)))

    return rates(find_roots(lambda slope: stationary_expectation(rates(slope)) - ex, 0.01, 0.3, len(ex)))
