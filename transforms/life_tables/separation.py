"""a_x: the years lived in an age band by those who die in it."""

import numpy as np

from lifetab.transforms.ages import AgeGrid
from lifetab.transforms.arrays import Floats, at_next_age, at_previous_age, ratio

# The weight of the male rules in a table of both sexes, from 105 boys born to 100 girls.
MALE_SHARE = {"female": 0.0, "male": 1.0, "total": 1.05 / 2.05}

# Three quarters of deaths under five fall in infancy (a near 0.2) and the rest near age 2.6.
_UNSPLIT_CHILDHOOD_SHARE = 0.16
_FIRST_GREVILLE_AGE = 10


def infant_ax(m0: Floats, male_share: Floats) -> Floats:
    """Andreev and Kingkade (2015), as in the Human Mortality Database's protocol v6."""
    male = np.where(
        m0 < 0.0230, 0.14929 - 1.99545 * m0, np.where(m0 < 0.08307, 0.02832 + 3.26021 * m0, 0.29915)
    )
    female = np.where(
        m0 < 0.01724, 0.14903 - 2.05527 * m0, np.where(m0 < 0.06891, 0.04667 + 3.88089 * m0, 0.31411)
    )
    return male_share * male + (1 - male_share) * female


def child_ax(m0: Floats, male_share: Floats) -> Floats:
    """Ages 1-4 by Coale and Demeny's West rule (Preston, Heuveline and Guillot, table 3.3)."""
    male = np.where(m0 < 0.107, 1.651 - 2.816 * m0, 1.352)
    female = np.where(m0 < 0.107, 1.522 - 1.518 * m0, 1.361)
    return male_share * male + (1 - male_share) * female


def greville_ax(mx: Floats, grid: AgeGrid) -> Floats:
    """a = n/2 − n²/12·(m − k), where k is the slope of log m between the two neighbouring bands.

    The open group counts as a band as wide as the one before it. Where a neighbour is absent or has
    no deaths, k is 0.
    """
    widths = np.where(np.isnan(grid.widths), at_previous_age(grid.widths), grid.widths)
    middles = grid.ages + widths / 2
    log_mx = np.log(np.where(mx > 0, mx, np.nan))
    slope = (at_next_age(log_mx) - at_previous_age(log_mx)) / (
        at_next_age(middles) - at_previous_age(middles)
    )
    return widths / 2 - widths**2 / 12 * (mx - np.nan_to_num(slope))


def standard_ax(mx: Floats, grid: AgeGrid, male_share: Floats) -> Floats:
    """a_x of the closed bands: half the band, but for infancy, ages 1-4 and wide bands from age 10."""
    ax = np.tile(grid.widths / 2, (len(mx), 1))
    wide = (grid.widths > 1) & (grid.ages >= _FIRST_GREVILLE_AGE)
    if wide.any():
        ax[:, wide] = greville_ax(mx, grid)[:, wide]
    if grid.edges[:2] == (0, 1):
        ax[:, 0] = infant_ax(mx[:, 0], male_share)
    elif grid.edges[0] == 0:
        ax[:, 0] = _UNSPLIT_CHILDHOOD_SHARE * grid.widths[0]
    if grid.edges[:3] == (0, 1, 5):
        ax[:, 1] = child_ax(mx[:, 0], male_share)
    return ax


def constant_hazard_ax(mx: Floats, widths: Floats) -> Floats:
    """a = 1/m − n/(e^(nm) − 1), with which q = 1 − e^(−nm) stays below 1."""
    hazard = widths * mx
    exact = ratio(1, mx) - widths * ratio(np.exp(-hazard), -np.expm1(-hazard))
    return np.where(hazard < 1e-6, widths / 2, exact)
