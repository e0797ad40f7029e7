"""The death distribution methods over several ranges of age, and what they say together."""

from collections.abc import Callable

import numpy as np

from lifetab.transforms.arrays import Floats, ratio
from lifetab.transforms.estimation.age_trims import Trim, usual_trims
from lifetab.transforms.estimation.completeness import (
    Balance,
    Completeness,
    brass,
    ggb,
    ggb_seg,
    preston_coale,
    seg,
)

COMBINED = "combined"
_YOUNG, _OLD = (15, 55), (40, 75)
# Migration distorts the younger ages most. These are the trims that did best in the tests of Murray and
# others (2010, PLoS Medicine 7: e1000262).
_BEST: dict[Callable[..., Completeness], Trim] = {ggb: (40, 65), seg: (55, 75), ggb_seg: (50, 65)}
# Relative errors: of the methods on sound counts, for each year that the deaths lie off the middle of
# the period, and from chance for one death.
_ERROR_OF_METHODS, _ERROR_A_YEAR, _ERROR_OF_CHANCE = 0.04, 0.015, 3
# Falling mortality and fertility pass for lost deaths in one census, so it is believed only when far short.
_ERROR_OF_STABILITY = 0.25


def _within(balance: Balance, trim: Trim) -> Trim:
    """Moved down as far as a low open group requires, keeping four groups."""
    last = min(trim[1], int(balance.grid.ages[-2]))
    return max(min(trim[0], last - 15), int(balance.grid.ages[1])), last


def with_two_censuses(balance: Balance) -> list[Completeness]:
    return [
        method(balance, trim)
        for method, best in _BEST.items()
        for trim in dict.fromkeys([*usual_trims(balance.grid), _within(balance, best)])
    ]


def with_one_census(balance: Balance) -> list[Completeness]:
    trims = dict.fromkeys(_within(balance, trim) for trim in (_YOUNG, _OLD))
    return [method(balance, trim) for method in (brass, preston_coale) for trim in trims]


def on_best_ages(balance: Balance, two_censuses: bool) -> list[Completeness]:
    """Each method on the ages where it is most to be trusted."""
    best = _BEST if two_censuses else dict.fromkeys((brass, preston_coale), _OLD)
    return [method(balance, _within(balance, trim)) for method, trim in best.items()]


def combined(balance: Balance, years_off_centre: float, years_of_deaths: float) -> tuple[Floats, Floats]:
    """The median of the three methods on their best trims, and its standard error.

    It is relative to the censuses as reported: the death rates are to be divided by it.
    """
    shares = np.array([1 / fit.rate_factor for fit in on_best_ages(balance, two_censuses=True)])
    share = np.median(shares, axis=0)
    chance = ratio(_ERROR_OF_CHANCE**2, years_of_deaths * balance.deaths.sum(axis=1))
    relative = np.sqrt(_ERROR_OF_METHODS**2 + (_ERROR_A_YEAR * years_off_centre) ** 2 + chance)
    return share, np.hypot(share * relative, shares.std(axis=0) / 2)


def from_one_census(balance: Balance) -> tuple[Floats, Floats]:
    """Brass's estimate at the older ages, and its standard error."""
    share = brass(balance, _within(balance, _OLD)).completeness
    return share, np.sqrt(_ERROR_OF_STABILITY**2 + ratio(_ERROR_OF_CHANCE**2, balance.deaths.sum(axis=1)))
