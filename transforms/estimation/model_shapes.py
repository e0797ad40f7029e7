"""The usual age pattern of mortality at a population's own level, to guide splits and judge rates."""

from functools import cache

import numpy as np

from lifetab.transforms.arrays import Floats, ratio
from lifetab.transforms.estimation.model_tables import FITTED_Q5, LogQuadratic

_LEVELS = 40
OLDEST = 110
# The age by which the death rates of all populations have come together.
_CONVERGED = 105


@cache
def _schedules(male_share: float) -> Floats:
    """Log rates at ages 0 to 110+ of the log-quadratic model, from its lowest mortality to its highest."""
    h = np.log(np.geomspace(*FITTED_Q5, _LEVELS))
    return LogQuadratic(np.full(_LEVELS, male_share), h, np.zeros(_LEVELS)).single_log_rates


def nearest_model(deaths: Floats, exposure: Floats, first_age: int, male_share: Floats) -> Floats:
    """The model rates at ages 0 to 110+ under which `exposure`, by single age, has these `deaths` in all.

    Beyond the model's range its last table is given, so a caller must allow for a difference of level.
    """
    rates, ages = (
        np.empty((len(deaths), OLDEST + 1)),
        np.minimum(first_age + np.arange(exposure.shape[1]), OLDEST),
    )
    sexes = np.where((male_share == 0) | (male_share == 1), male_share, 0.5)
    for sex in np.unique(sexes):
        rows, schedules = np.flatnonzero(sexes == sex), _schedules(float(sex))
        expected = np.maximum.accumulate(exposure[rows] @ np.exp(schedules[:, ages]).T, axis=1)
        upper = (expected < deaths[rows, None]).sum(axis=1).clip(1, _LEVELS - 1)
        low, high = (expected[np.arange(len(rows)), level] for level in (upper - 1, upper))
        along = np.divide(deaths[rows] - low, high - low, out=np.zeros(len(rows)), where=high > low)
        along = along.clip(0, 1)[:, None]
        rates[rows] = np.exp(schedules[upper - 1] * (1 - along) + schedules[upper] * along)
    return rates


def model_above(deaths: Floats, exposure: Floats, first_age: int, male_share: Floats) -> Floats:
    """`nearest_model`, for the ages above those given. Beyond its range, the excess fades out with age."""
    rates, last = nearest_model(deaths, exposure, first_age, male_share), first_age + exposure.shape[1]
    level = ratio(deaths, (exposure * rates[:, first_age:last]).sum(axis=1))
    fading = np.interp(np.arange(OLDEST + 1), ((first_age + last) / 2, _CONVERGED), (1, 0))
    return np.asarray(rates * np.where(level > 0, level, 1)[:, None] ** fading)


def stationary_expectation(rates: Floats) -> Floats:
    """At the first of some single ages, the last of which is open."""
    alive = np.exp(rates - np.cumsum(rates, axis=1))
    return np.asarray(
        (alive[:, :-1] * -np.expm1(-rates[:, :-1]) / rates[:, :-1]).sum(axis=1) + alive[:, -1] / rates[:, -1]
    )
