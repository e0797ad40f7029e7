"""`lifetab.lee_carter`: mortality projected from its past."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from lifetab.api.counts_by_age import read_counts
from lifetab.api.labelled import Layout, checked, warn_of
from lifetab.api.labelled.bands import listed, whole_number
from lifetab.api.labelled.finding_ages import counts_rows
from lifetab.api.table import LifeTable
from lifetab.transforms.arrays import Floats, Ints
from lifetab.transforms.errors import LifetabError
from lifetab.transforms.life_tables.separation import MALE_SHARE
from lifetab.transforms.projection import cohorts
from lifetab.transforms.projection.forecast import Interval, Projection, back_test_findings
from lifetab.transforms.projection.lee_carter import JumpOff
from lifetab.transforms.projection.series import YearlyCounts

_FURTHEST = 300


@checked
@dataclass(frozen=True)
class LeeCarter:
    """ln m = ax + bx·kt, fitted by Poisson likelihood; kt goes on as a random walk with `drift`."""

    ax: pd.Series = field(repr=False)
    bx: pd.Series = field(repr=False)
    kt: pd.Series = field(repr=False)
    drift: float
    step_variance: float
    deviance: float
    projection: Projection = field(repr=False)

    def _years_until(self, year: int) -> int:
        last = int(self.projection.counts.years[-1])
        if not last < year <= last + _FURTHEST:
            raise LifetabError(f"The year is {year}. Give one from {last + 1} to {last + _FURTHEST}.")
        return year - last

    def _by_year(self, years: Ints, columns: dict[str, Floats]) -> pd.DataFrame:
        index = pd.MultiIndex.from_product([years, self.projection.counts.grid.ages], names=["year", "age"])
        return pd.DataFrame({name: values.ravel() for name, values in columns.items()}, index)

    def forecast(self, until: int, level: float = 0.95) -> pd.DataFrame:
        """The death rate and life expectancy by year and age, with their prediction intervals."""
        years = self._years_until(until)
        rates, ex = self.projection.rate_interval(years, level), self.projection.ex_interval(years, level)
        return self._by_year(self.projection.future_years(years), _named("mx", rates) | _named("ex", ex))

    def back_test(self, years: int = 10, level: float = 0.95) -> pd.DataFrame:
        """Life expectancy in the last years, as observed and as projected without them."""
        test = self.projection.back_test(level, years)
        warn_of(back_test_findings(test, self.projection.counts.grid.edges[0]))
        frame = self._by_year(test.years, {"observed_ex": test.observed} | _named("ex", test.projected))
        return frame.assign(is_covered=frame["observed_ex"].between(frame["ex_lower"], frame["ex_upper"]))

    def period_table(self, year: int) -> LifeTable:
        """The projected table of one future year, by single ages up to 110+."""
        rates = self.projection.rates(self._years_until(year))[-1:]
        return LifeTable.of(cohorts.by_single_ages(self.projection, rates))

    def cohort_table(
        self, cohort: int, from_age: int | None = None, *, paths: int | None = None, seed: int = 0
    ) -> LifeTable:
        """The table of those born in the year `cohort`: observed so far, and projected from there.

        It starts at `from_age`, or the first age observed. With `paths` it is a stack, one table for each
        simulated future, whose quantiles give an interval for any value such as an annuity.
        """
        projection, years = self.projection, cohorts.years_needed(self.projection, cohort)
        if years > _FURTHEST:
            raise LifetabError(f"The cohort of {cohort} lives more than {_FURTHEST} years beyond the counts.")
        age = cohorts.first_known_age(projection, cohort) if from_age is None else from_age
        if paths is None:
            futures = projection.rates(years)[None]
        elif 1 <= paths <= 10_000 and seed >= 0:
            futures = projection.simulated_rates(years, paths, np.random.default_rng(seed))
        else:
            raise LifetabError("Give paths from 1 to 10,000, and a seed of 0 or more.")
        return LifeTable.of(
            cohorts.cohort_tables(projection, futures, cohort, age), (paths,) if paths else ()
        )


def _named(name: str, interval: Interval) -> dict[str, Floats]:
    return {name: interval.centre, f"{name}_lower": interval.lower, f"{name}_upper": interval.upper}


def _years(layout: Layout, years: ArrayLike | None) -> Ints:
    labels = layout.series
    if isinstance(labels, pd.MultiIndex):
        varying = [level for level in range(labels.nlevels) if labels.get_level_values(level).nunique() > 1]
        if len(varying) > 1:
            raise LifetabError("The counts are of several populations. Give one area and sex at a time.")
        labels = labels.get_level_values(varying[0] if varying else 0)
    own = (
        None
        if labels is None or counts_rows(labels)
        else [whole_number(getattr(x, "year", x)) for x in labels]
    )
    stated = None if years is None else [whole_number(year) for year in listed(years)]
    if stated and own and None not in own and sorted(map(str, own)) != sorted(map(str, stated)):
        raise LifetabError("years= names other years than the labels of the counts. Leave it out.")
    found = own if own and None not in own else stated
    if not found or None in found or len(found) != len(layout):
        raise LifetabError("Give the year of each series of counts: as its label, or in years=.")
    numbers = np.array(found, dtype=np.int64)
    if (gaps := np.diff(np.sort(numbers)) != 1).any():
        raise LifetabError(
            f"The years repeat or skip after {np.sort(numbers)[gaps.argmax()]}. Give each one once."
        )
    return numbers


@checked
def lee_carter(
    deaths: Any,
    exposure: Any,
    *,
    years: ArrayLike | None = None,
    ages: ArrayLike | None = None,
    first_age: int | None = None,
    open_ended: bool | None = None,
    sex: str = "total",
    years_fitted: int | None = None,
    jump_off: JumpOff = "blended",
    drift_error: bool = True,
    join_ages: bool = True,
) -> LeeCarter:
    """Fits one population's counts by age in consecutive years: all of them, or the last `years_fitted`.

    The projection starts from the last year's `fitted` or `observed` rates, or by default between them.
    Without `drift_error` the intervals take the drift as known. Ages with under 100 deaths in all the
    years, and those from 100 on, are joined unless `join_ages` is false.
    """
    layout, stacks = read_counts({"deaths": deaths, "exposure": exposure}, ages, first_age, open_ended, 100)
    if sex.lower() not in MALE_SHARE:
        raise LifetabError("sex must be 'female', 'male' or 'total'.")
    calendar = _years(layout, years)
    order = np.argsort(calendar)
    died, at_risk = stacks["deaths"][order], stacks["exposure"][order]
    counts = YearlyCounts(layout.grid, calendar[order], died, at_risk, MALE_SHARE[sex.lower()])
    projection = Projection.of(counts, years_fitted, jump_off, drift_error, join_ages)
    warn_of(projection.findings())
    fit, bands = projection.fit, pd.Index(projection.counts.grid.ages, name="age")
    return LeeCarter(
        pd.Series(fit.ax, bands, name="ax"),
        pd.Series(fit.bx, bands, name="bx"),
        pd.Series(fit.kt, pd.Index(projection.fitted_counts.years, name="year"), name="kt"),
        fit.drift,
        fit.step_variance,
        fit.deviance,
        projection,
    )
