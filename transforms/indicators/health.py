"""Health expectancy by Sullivan's method (1971, HSMHA Health Reports 86)."""

from dataclasses import dataclass

import numpy as np

from lifetab.transforms.ages import AgeGrid
from lifetab.transforms.arrays import Floats, Ints, ratio, sum_above
from lifetab.transforms.errors import LifetabError
from lifetab.transforms.life_tables.identities import Tables, person_years_variance


@dataclass(frozen=True)
class HealthExpectancy:
    """Tables by the ages at which a band of prevalence starts. A variance is NaN without its counts."""

    ages: Ints
    ex: Floats
    healthy_ex: Floats
    variance_from_prevalence: Floats
    variance_from_mortality: Floats


def _band_of_each_age(tables: Tables, bands: AgeGrid) -> Ints:
    """The band of prevalence in which each of the table's bands lies; -1 before the first."""
    grid = tables.grid
    if np.isnan(tables.ex[:, 0]).any():
        raise LifetabError("A partial table has no life expectancy to divide. Call extended() first.")
    if not bands.is_open and (grid.is_open or bands.edges[-1] < grid.edges[-1]):
        raise LifetabError(
            f"The prevalence ends at {bands.label(-1)}. Give the older ages too, as an open group."
        )
    if missing := set(bands.edges[: len(bands)]) - set(grid.edges[: len(grid)]):
        raise LifetabError(
            f"The prevalence has a band from age {min(missing)}, where none of the table's starts: {grid}. "
            "Call single_ages() or extended() on the table, or join the bands."
        )
    return np.searchsorted(bands.ages, grid.ages, side="right") - 1


def sullivan(
    tables: Tables, bands: AgeGrid, prevalence: Floats, sample_size: Floats, exposure: Floats
) -> HealthExpectancy:
    """HE_x = Σ L·(1 − π) / l_x, where π is the share in ill health in each of `bands`.

    The variances are those of Jagger and others' guide (3rd edition, 2007): Σ L²·π(1 − π)/n / l_x², with L
    summed over a band of the survey, and Chiang's with healthy years for years. The open group's part is
    Silcocks's, where the guide treats it as a closed band.
    """
    band = _band_of_each_age(tables, bands)
    starts = np.searchsorted(tables.grid.ages, bands.ages)
    healthy = 1 - prevalence[:, np.maximum(band, 0)]
    healthy_ex = ratio(sum_above(tables.person_years * healthy), tables.lx)
    # Chiang's term counts the years that a death loses; `weight` is the healthy share of them.
    remaining, later = tables.grid.widths - tables.ax, np.nan_to_num(healthy_ex[:, 1:])
    weight = healthy * np.ones(tables.lx.shape)
    weight[:, :-1] = ratio(
        remaining[:, :-1] * healthy[:, :-1] + later, remaining[:, :-1] + np.nan_to_num(tables.ex[:, 1:])
    )
    from_mortality = sum_above(
        np.where(tables.lx > 0, weight**2 * person_years_variance(tables, exposure), 0)
    )
    years = np.add.reduceat(tables.person_years, starts, axis=1)
    from_prevalence = sum_above(years**2 * ratio(prevalence * (1 - prevalence), sample_size))
    squared = tables.lx[:, starts] ** 2
    return HealthExpectancy(
        bands.ages,
        tables.ex[:, starts],
        healthy_ex[:, starts],
        ratio(from_prevalence, squared),
        ratio(from_mortality[:, starts], squared),
    )
