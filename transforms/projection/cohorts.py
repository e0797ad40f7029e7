"""Life tables of birth cohorts: observed as far as they have lived, and projected from there."""

from collections.abc import Iterator

import numpy as np

from lifetab.transforms.ages import AgeGrid
from lifetab.transforms.arrays import Floats, Ints
from lifetab.transforms.errors import LifetabError
from lifetab.transforms.life_tables.extension import extended
from lifetab.transforms.life_tables.identities import RADIX, Tables
from lifetab.transforms.life_tables.old_age import LAST_AGE
from lifetab.transforms.life_tables.single_ages import single_ages
from lifetab.transforms.life_tables.survivors import tables_with_ax
from lifetab.transforms.projection.forecast import Interval, Projection

_OLDEST_LIVING = 100
# Futures whose tables are held in memory together.
_AT_ONCE = 50


def by_single_ages(projection: Projection, rates: Floats) -> Tables:
    """Period tables up to 110+, which keep each year's expectation in its open group."""
    return single_ages(extended(projection.tables(rates))[0])[0]


def future_tables(projection: Projection, years: int, level: float) -> tuple[Tables, Interval, Interval]:
    """Each future year's table by single ages, with the intervals of its m_x and its e_x."""
    tables = [by_single_ages(projection, rates) for rates in projection.rates_at_limits(years, level)]
    return tables[0], Interval.of([t.mx for t in tables]), Interval.of([t.ex for t in tables])


def years_needed(projection: Projection, cohort: int) -> int:
    """The future years that the cohort lives in before it is in the open group."""
    last_age = max(LAST_AGE, projection.counts.grid.edges[-1])
    return max(cohort + last_age + 1 - int(projection.counts.years[-1]), 1)


def first_known_age(projection: Projection, cohort: int) -> int:
    return max(int(projection.counts.years[0]) - cohort, projection.counts.grid.edges[0])


def _periods(projection: Projection, futures: Floats) -> Floats:
    """q_x and a_x, each by future, year and single age. The observed years come first in every future."""
    observed = projection.observed_rates()
    tables = by_single_ages(projection, np.vstack([observed, *futures]))
    columns = np.array([tables.qx, tables.ax])
    past = np.repeat(columns[:, None, : len(observed)], len(futures), axis=1)
    return np.concatenate([past, columns[:, len(observed) :].reshape(2, *futures.shape[:2], -1)], axis=2)


def _diagonals(projection: Projection, periods: Floats, cohorts: Ints, first_age: int) -> Floats:
    """Those born in year c are aged x in the years c + x and c + x + 1, and take the mean of the two."""
    youngest = projection.counts.grid.edges[0]
    columns = np.arange(first_age - youngest, periods.shape[-1])
    if first_age < first_known_age(projection, int(cohorts[0])) or len(columns) < 2:
        raise LifetabError(
            f"The cohort of {cohorts[0]} was aged {first_age} outside the years or the ages of the counts. "
            "Choose a later cohort, or another age."
        )
    rows = cohorts[:, None] + youngest + columns - projection.counts.years[0]
    return np.asarray((periods[..., rows, columns] + periods[..., rows + 1, columns]) / 2).reshape(
        2, -1, len(columns)
    )


def _tables(diagonals: Floats, first_age: int) -> Tables:
    qx, ax = diagonals
    return tables_with_ax(qx, ax, AgeGrid.single_ages(first_age, qx.shape[1], True), RADIX)


def cohort_tables(projection: Projection, futures: Floats, cohort: int, first_age: int) -> Tables:
    """One cohort's table under each of the `futures`, which are rates by year and age."""
    parts = (
        _periods(projection, futures[start : start + _AT_ONCE]) for start in range(0, len(futures), _AT_ONCE)
    )
    return _tables(
        np.hstack([_diagonals(projection, part, np.array([cohort]), first_age) for part in parts]), first_age
    )


def living_cohorts(projection: Projection) -> Iterator[tuple[Ints, Tables]]:
    """The cohorts aged up to 100 in the last year observed, in stacks that start at the same age."""
    last = int(projection.counts.years[-1])
    born = np.arange(last - _OLDEST_LIVING, last - projection.counts.grid.edges[0] + 1)
    periods = _periods(projection, projection.rates(years_needed(projection, int(born[-1])))[None])
    first_ages = np.array([first_known_age(projection, int(cohort)) for cohort in born])
    for age in np.unique(first_ages).tolist():
        alike = born[first_ages == age]
        yield alike, _tables(_diagonals(projection, periods, alike, age), age)
