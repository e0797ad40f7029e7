"""Life tables of future years, with prediction intervals and a test on years already known."""

from dataclasses import dataclass
from functools import cached_property
from typing import get_args

import numpy as np

from lifetab.transforms.arrays import Floats, Ints, ratio
from lifetab.transforms.errors import LifetabError
from lifetab.transforms.findings import Finding, flag_ages, flag_rows
from lifetab.transforms.indicators.intervals import z_of
from lifetab.transforms.life_tables.extension import extended
from lifetab.transforms.life_tables.identities import Tables, tables_from_rates
from lifetab.transforms.life_tables.old_age import LAST_AGE
from lifetab.transforms.projection.lee_carter import JumpOff, LeeCarterFit, fit_lee_carter
from lifetab.transforms.projection.series import YearlyCounts, bands_with_enough_deaths

FEWEST_YEARS = 10
TESTED_YEARS = 10
_NOISY_BELOW = 1000


@dataclass(frozen=True)
class Interval:
    """Years by ages."""

    centre: Floats
    lower: Floats
    upper: Floats

    @classmethod
    def of(cls, at_centre_and_limits: list[Floats]) -> "Interval":
        """Where b changes sign, either limit of k may give the lower value."""
        return cls(at_centre_and_limits[0], np.min(at_centre_and_limits, 0), np.max(at_centre_and_limits, 0))


@dataclass(frozen=True)
class BackTest:
    """e_x in the years held out, as observed and as projected from the years before them."""

    years: Ints
    observed: Floats
    projected: Interval


@dataclass(frozen=True)
class Projection:
    """Lee-Carter on the last `years_fitted` of the counts, or on all of them."""

    counts: YearlyCounts
    years_fitted: int | None = None
    jump_off: JumpOff = "blended"
    drift_error: bool = True

    @classmethod
    def of(
        cls,
        counts: YearlyCounts,
        years_fitted: int | None = None,
        jump_off: JumpOff = "blended",
        drift_error: bool = True,
        join_ages: bool = True,
    ) -> "Projection":
        """On bands that have enough deaths in the years fitted."""
        if years_fitted is not None and years_fitted < FEWEST_YEARS:
            raise LifetabError(f"years_fitted is {years_fitted}. Fit {FEWEST_YEARS} years or more.")
        if str(jump_off) not in (choices := get_args(JumpOff)):
            raise LifetabError(f"jump_off is {jump_off!r}. Choose one of {', '.join(choices)}.")
        if join_ages:
            counts = counts.on(bands_with_enough_deaths(counts.during(slice(-(years_fitted or 0), None))))
        return cls(counts, years_fitted, jump_off, drift_error)

    @cached_property
    def fitted_counts(self) -> YearlyCounts:
        return self.counts.during(slice(-(self.years_fitted or 0), None))

    @cached_property
    def fit(self) -> LeeCarterFit:
        counts = self.fitted_counts
        if len(counts.years) < FEWEST_YEARS:
            raise LifetabError(f"A projection needs {FEWEST_YEARS} years or more, not {len(counts.years)}.")
        return fit_lee_carter(counts.deaths, counts.exposure)

    def future_years(self, years: int) -> Ints:
        return np.asarray(self.counts.years[-1] + np.arange(1, years + 1))

    def rates(self, years: int, z: float = 0) -> Floats:
        return self.fit.rates_at(self.fit.future_k(years, z, self.drift_error), self.jump_off)

    def simulated_rates(self, years: int, paths: int, random: np.random.Generator) -> Floats:
        return self.fit.rates_at(self.fit.simulated_k(years, paths, random, self.drift_error), self.jump_off)

    def observed_rates(self) -> Floats:
        """Where a year has no exposure, or no deaths in the open group, the nearest fitted year's rate."""
        counts, fitted = self.counts, self.fit.fitted
        observed = ratio(counts.deaths, counts.exposure)
        is_unusable = np.isnan(observed) | ((observed == 0) & np.isnan(counts.grid.widths))
        return np.where(
            is_unusable, np.pad(fitted, ((len(observed) - len(fitted), 0), (0, 0)), "edge"), observed
        )

    def tables(self, rates: Floats) -> Tables:
        """On the bands of the counts; Kannisto's curve follows a last band that is closed."""
        tables = tables_from_rates(rates, self.counts.grid, np.full(len(rates), self.counts.male_share))
        return tables if tables.grid.is_open else extended(tables, max(LAST_AGE, tables.grid.edges[-1]))[0]

    def expectations(self, rates: Floats) -> Floats:
        return self.tables(rates).ex[:, : len(self.counts.grid)]

    def rates_at_limits(self, years: int, level: float) -> list[Floats]:
        """At the centre of k's interval, and at either end."""
        return [self.rates(years, z) for z in (0, -z_of(level), z_of(level))]

    def rate_interval(self, years: int, level: float) -> Interval:
        return Interval.of(self.rates_at_limits(years, level))

    def ex_interval(self, years: int, level: float) -> Interval:
        """e_x at the limits of k. It leaves out the errors of a and b, and shocks unlike those fitted."""
        return Interval.of([self.expectations(rates) for rates in self.rates_at_limits(years, level)])

    def back_test(self, level: float, years: int = TESTED_YEARS) -> BackTest:
        known = len(self.counts.years)
        if years < 1:
            raise LifetabError("Test on one year or more.")
        if known < years + FEWEST_YEARS:
            raise LifetabError(f"A test on the last {years} years needs {years + FEWEST_YEARS}, not {known}.")
        earlier = Projection(
            self.counts.during(slice(-years)), self.years_fitted, self.jump_off, self.drift_error
        )
        observed = self.expectations(self.observed_rates()[-years:])
        return BackTest(self.counts.years[-years:], observed, earlier.ex_interval(years, level))

    def findings(self) -> list[Finding]:
        """What makes the trend a poor guide."""
        fit, counts = self.fit, self.fitted_counts
        yearly = counts.deaths.sum() / len(counts.years)
        return [
            *flag_rows(
                "warning",
                "projection_from_shock",
                _ends_in_a_shock(fit),
                f"Mortality in {counts.years[-1]} is far off its trend, and the projection carries that on. "
                "If it was a passing shock, end earlier: with fewer years, or last_year under [projection].",
            ),
            *flag_rows(
                "warning",
                "projection_noisy",
                yearly < _NOISY_BELOW,
                f"With {yearly:,.0f} deaths a year, chance distorts the trends by age and widens the "
                "intervals. A larger area is a better guide.",
            ),
            *flag_ages(
                "warning",
                "projected_rates_rise",
                (50 * fit.bx * fit.drift > np.log(2))[None],
                counts.grid.ages,
                "The fitted trend doubles mortality within 50 years at {ages}. Fit other years to see "
                "whether that holds.",
            ),
        ]


def _ends_in_a_shock(fit: LeeCarterFit) -> np.bool:
    """Whether the last one to three years moved mortality over 5%, and far more than years usually do."""
    steps = np.diff(fit.kt) * np.abs(fit.bx).mean()
    # The usual step and its scatter are medians, which a shock cannot inflate.
    surprises = steps - np.median(steps)
    scatter, moved = 1.4826 * np.median(np.abs(surprises)), np.abs(np.cumsum(surprises[::-1])[:3])
    return np.bool((moved > np.maximum(4 * scatter * np.sqrt([1, 2, 3]), 0.05)).any())


def back_test_findings(test: BackTest, first_age: int) -> list[Finding]:
    observed, projected = test.observed[:, 0], test.projected
    missed = (observed < projected.lower[:, 0]) | (observed > projected.upper[:, 0])
    return flag_rows(
        "warning",
        "back_test_missed",
        missed.mean() > 0.5,
        f"Projected from {test.years[0] - 1}, the interval of e{first_age} missed {missed.sum()} of the next "
        f"{len(missed)} years, the last by {observed[-1] - projected.centre[-1, 0]:+.1f} from its centre. "
        "The trend has changed, so take the intervals as too narrow.",
    )
