"""The oldest ages of a table of both sexes, from each sex's smoothed rates rather than a third curve.

Wilmoth and others (2017), Methods Protocol for the Human Mortality Database, version 6.
"""

from dataclasses import replace

import numpy as np
import scipy

from lifetab.transforms.arrays import Floats, Ints, Mask, first_true, ratio
from lifetab.transforms.life_tables.identities import tables_from_rates
from lifetab.transforms.life_tables.old_age import FIRST_SMOOTHED, ClosedTables

# A total further than this from the sum of the sexes counts other people too, and keeps its own curve.
_SAME_PEOPLE = 0.01


def smoothed_female_share(ages: Ints, female: Floats, male: Floats) -> Floats:
    """Of the exposure: a quadratic in age through its logits from 80 on, weighted by the exposure.

    It is NaN in a row with fewer than three such ages at which both sexes have some.
    """
    used = (ages >= FIRST_SMOOTHED) & (female > 0) & (male > 0)
    weights, logits = np.where(used, female + male, 0), np.log(np.where(used, ratio(female, male), 1))
    powers = np.vander((ages - FIRST_SMOOTHED) / 10, 3)
    weighted, enough = powers.T * weights[:, None], used.sum(axis=1) >= 3
    coefficients = np.full((len(female), 3, 1), np.nan)
    coefficients[enough] = np.linalg.solve(
        (weighted @ powers)[enough], (weighted @ logits[..., None])[enough]
    )
    return np.asarray(scipy.special.expit(powers @ coefficients)[..., 0])


def _surviving_female_share(female: ClosedTables, male: ClosedTables) -> Floats:
    """As counted; above the last age with both sexes, that age's people live on by each sex's table."""
    counted = female.exposure / male.exposure
    surviving = ratio(female.tables.person_years, male.tables.person_years)
    last = counted.shape[1] - 1 - first_true(np.isfinite(counted[:, ::-1]))
    at_last = np.take_along_axis(counted / surviving, last[:, None], axis=1)
    odds = np.where(np.isfinite(counted), counted, at_last * surviving)
    return np.asarray(odds / (1 + odds))


def from_the_sexes(
    total: ClosedTables,
    female: ClosedTables,
    male: ClosedTables,
    male_share: Floats,
    ages: Mask,
    counted_to_the_end: bool,
) -> ClosedTables:
    """`total`, with m = w·m_female + (1 − w)·m_male at those of `ages` where all three are fitted.

    w is the female share of the exposure: smoothed if the counts run to 110+, and else carried forward
    from the last age counted. a_0 is the sexes' mean, with boys weighing `male_share`.
    The total's own curve still gives its standard errors.
    """
    grid, share = total.tables.grid, _surviving_female_share(female, male)
    if counted_to_the_end:
        smoothed = smoothed_female_share(grid.ages, female.exposure, male.exposure)
        share = np.where(np.isnan(smoothed) | (grid.ages < FIRST_SMOOTHED), share, smoothed)
    mixed = share * female.tables.mx + (1 - share) * male.tables.mx
    people = np.nansum(total.exposure, axis=1)
    others = people - np.nansum(female.exposure, axis=1) - np.nansum(male.exposure, axis=1)
    are_the_same = np.abs(others) <= _SAME_PEOPLE * people
    replaced = ages & total.fitted & female.fitted & male.fitted & np.isfinite(mixed) & are_the_same[:, None]
    tables = tables_from_rates(np.where(replaced, mixed, total.tables.mx), grid, male_share)
    if grid.edges[:2] == (0, 1):
        a0 = male_share * male.tables.ax[:, 0] + (1 - male_share) * female.tables.ax[:, 0]
        tables.ax[are_the_same, 0] = a0[are_the_same]
        tables = tables_from_rates(tables.mx, grid, male_share, tables.ax)
    return replace(total, tables=tables)
