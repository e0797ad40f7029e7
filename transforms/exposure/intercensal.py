"""Populations on each 1 January between two censuses, by intercensal survival."""

from dataclasses import dataclass
from math import floor

import numpy as np

from lifetab.transforms.ages import AgeGrid, Counts
from lifetab.transforms.arrays import Floats, Ints, ratio
from lifetab.transforms.errors import LifetabError
from lifetab.transforms.exposure.census_dates import (
    VitalEvents,
    cohort_grid,
    earlier_in_year,
    later_in_year,
    unbalanced_cohorts,
)
from lifetab.transforms.findings import Finding


@dataclass(frozen=True)
class Intercensal:
    grid: AgeGrid
    years: Ints
    """Every year whose 1 January lies between the censuses, or on one."""
    population: Floats
    """Populations by `years` by ages."""
    residual: Floats
    """Δ, net migration and census error, by age on the last 1 January. NaN for cohorts without births."""
    findings: list[Finding]

    def on_1_january(self, year: int) -> Counts:
        return Counts(self.grid, self.population[:, self.years.tolist().index(year)])


def intercensal(
    first: Counts,
    first_date: float,
    second: Counts,
    second_date: float,
    events: VitalEvents,
    male_share: Floats,
) -> Intercensal:
    """P(y) = first count − deaths so far + Δ·(y − s)/(T2 − s), for each cohort.

    This is the Human Mortality Database's method (Wilmoth et al. 2017, Methods Protocol, version 6). Dates
    T1 and T2 are decimal years. Δ is what the deaths leave unexplained of the cohort's change, and s is T1,
    or the mean date of birth of a later cohort, which starts from its births. Where those are unknown the
    cohort is followed back from the second census. The cohorts that end in the open group share one Δ in
    proportion to their size. Age heaping travels with the cohorts, so remove it first.
    """
    first_year, last_year = floor(first_date), floor(second_date)
    if last_year <= first_year:
        raise LifetabError(
            "The second census must fall in a later calendar year than the first. Check the dates."
        )
    grid = cohort_grid(first.grid, second.grid, events.grid)
    opening, closing = first.on(grid), second.on(grid)
    infants = (opening[:, 0] + closing[:, 0]) / 2
    years = np.arange(first_year + 1, last_year + 1)

    count, survivors = opening, []
    for year in range(first_year, last_year):
        triangles = events.triangles(year, grid, infants, male_share)
        count = later_in_year(
            count, max(first_date - year, 0), 1, *triangles, np.nan_to_num(events.births_in(year))
        )
        survivors.append(count)
    final = closing
    if second_date > last_year:
        triangles = events.triangles(last_year, grid, infants, male_share)
        final = earlier_in_year(closing, 0, second_date - last_year, *triangles)
    residual = final - count

    # By age on the last 1 January: when each cohort's books open, and whether its births are unknown.
    born = last_year - 1 - grid.ages
    since = np.where(born > first_year, born + 0.5, first_date)
    since[born == first_year] = first_year + (1 + (first_date - first_year) ** 2) / 2
    unborn = np.zeros(residual.shape, dtype=bool)
    for age in np.flatnonzero(born >= first_year):
        unborn[:, age] = np.isnan(events.births_in(born[age]))

    population = np.stack(survivors, axis=1)
    for position, year in enumerate(years.tolist()):
        share = np.where(unborn, 1, (year - since) / np.where(since < second_date, second_date - since, 1))
        population[:, position] += _by_present_age(share * residual, survivors[position], last_year - year)
    if first_date == first_year:
        years, population = np.r_[first_year, years], np.concatenate([opening[:, None], population], axis=1)

    negative = population < -1e-9
    along = ((years - first_date) / (second_date - first_date))[:, None]
    by_age = opening[:, None] * (1 - along) + closing[:, None] * along
    treatment = "Those ages were interpolated between the censuses instead."
    findings = unbalanced_cohorts(negative.sum(axis=1) > 0, np.isnan(population.sum(axis=1)), grid, treatment)
    population = np.where(negative, by_age, np.maximum(population, 0))
    return Intercensal(grid, years, population, np.where(unborn, np.nan, residual), findings)


def _by_present_age(residual: Floats, survivors: Floats, years_left: int) -> Floats:
    """From ages `years_left` later. Those then in the open group share its part by their number."""
    closed = residual[:, years_left:-1]
    pooled = np.maximum(survivors[:, closed.shape[1] :], 0)
    pooled[:, -1] += pooled.sum(axis=1) == 0
    return np.column_stack([closed, residual[:, -1:] * ratio(pooled, pooled.sum(axis=1, keepdims=True))])
