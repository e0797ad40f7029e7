"""Exposure, and death rates: central and Saura's types I, II and III.

P(x, z) is the population aged x on 1 January of year z. The lower triangle αD(x, z) holds the deaths at
age x in z of people born in z − x; the upper, δD(x, z), those of people born a year earlier.
"""

from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np

from lifetab.transforms.ages import AgeGrid, Counts, common_grid
from lifetab.transforms.arrays import Floats, Ints, Mask, at_next_age, at_previous_age, ratio
from lifetab.transforms.exposure.birth_timing import EVEN_BIRTHS, cohort_exposure, triangle_exposures
from lifetab.transforms.life_tables.separation import infant_ax

RateType = Literal["central", "I", "II", "III"]
RATE_TYPES: tuple[RateType, ...] = ("central", "I", "II", "III")


@dataclass(frozen=True)
class Events:
    """Deaths or net migrants of a year, with those in the lower triangle where that is known."""

    total: Counts
    lower: Counts | None = None

    def lower_on(self, grid: AgeGrid) -> Floats:
        return np.full((len(self.total), len(grid)), np.nan) if self.lower is None else self.lower.on(grid)

    def take(self, rows: Ints) -> "Events":
        return Events(self.total.take(rows), None if self.lower is None else self.lower.take(rows))


@dataclass(frozen=True)
class Rates:
    deaths: Floats
    at_risk: Floats
    from_triangles: Mask

    @cached_property
    def rate(self) -> Floats:
        """NaN where nobody is at risk, or a graduation made the deaths negative."""
        return ratio(np.where(self.deaths >= 0, self.deaths, np.nan), self.at_risk)


@dataclass(frozen=True)
class Experience:
    """One year of a stack of populations: their deaths, and what is known of the living.

    `start` and `end` are counts on the year's first and last day; `next_start` opens the next year,
    and differs from `end` only at a change of borders. `census` is a count on any other day.
    """

    grid: AgeGrid
    male_share: Floats
    deaths: Events
    exposure: Counts | None = None
    start: Counts | None = None
    end: Counts | None = None
    census: Counts | None = None
    next_start: Counts | None = None
    next_deaths: Events | None = None
    migration: Events | None = None
    next_migration: Events | None = None
    timing: Floats | None = None
    """The `birth_timing` of each population's cohorts, by the years since their birth."""

    @property
    def exposure_sources(self) -> list[Counts]:
        """The given exposure; else the counts at both ends of the year; else the one count there is."""
        if self.exposure is None and self.start is not None and self.end is not None:
            return [self.start, self.end]
        return [c for c in (self.exposure, self.census, self.start, self.end) if c is not None][:1]

    @property
    def opening_population(self) -> Counts:
        """P(x, z), or the count that stands in for it."""
        return next(c for c in (self.start, self.census, self.exposure, self.end) if c is not None)

    @property
    def lived(self) -> Counts | None:
        """Person-years on the population's own bands, which may be finer than `grid`."""
        sources = self.exposure_sources
        grid = common_grid(source.grid for source in sources)
        if grid == self.grid:
            return Counts(self.grid, self.central.at_risk)
        return Counts(grid, np.mean([source.on(grid) for source in sources], axis=0)) if grid else None

    def times(self, years: Floats) -> "Experience":
        """As if each population's year were lived so many times: the same rates, from more deaths."""

        def scaled(value: Any) -> Any:
            if isinstance(value, Events):
                return Events(scaled(value.total), scaled(value.lower))
            return Counts(value.grid, value.values * years[:, None]) if isinstance(value, Counts) else value

        return Experience(*(scaled(getattr(self, field.name)) for field in fields(self)))

    def on(self, grid: AgeGrid) -> "Experience":
        return replace(self, grid=grid)

    def _triangles(self, events: Events, are_deaths: bool = True) -> tuple[Floats, Floats, Mask]:
        """Lower and upper triangles, and where they are true ones.

        Elsewhere they are Saura's halves, but for infant deaths: with births spread evenly over the
        year, the share of those in the upper triangle is a_0.
        """
        total, lower = events.total.on(self.grid), events.lower_on(self.grid)
        share = np.full(total.shape, 0.5)
        if are_deaths and self.grid.edges[:2] == (0, 1):
            m0 = ratio(total[:, 0], self.exposure_sources[0].on(self.grid)[:, 0])
            share[:, 0] = 1 - infant_ax(m0, self.male_share)
        known = ~np.isnan(lower)
        lower = np.where(known, lower, share * total)
        return lower, total - lower, known

    def _migrants(self, migration: Events | None) -> tuple[Floats, Floats]:
        if migration is None:
            nobody = np.zeros((len(self.male_share), len(self.grid)))
            return nobody, nobody
        return self._triangles(migration, are_deaths=False)[:2]

    def rates(self, rate_type: RateType) -> Rates | None:
        """None where the data cannot give that type. Types I-III exist at single ages only."""
        if rate_type == "central":
            return self.central
        if not self.grid.is_single.any():
            return None
        rates = {"I": self._type_i, "II": self._type_ii, "III": self._type_iii}[rate_type]()
        return rates and replace(rates, deaths=np.where(self.grid.is_single, rates.deaths, np.nan))

    @cached_property
    def central(self) -> Rates:
        """D/E. From two counts and evenly spread births, E = (P(x, z) + P(x, z+1))/2 + (αD − δD)/6."""
        deaths = self.deaths.total.on(self.grid)
        counts = [source.on(self.grid) for source in self.exposure_sources]
        if len(counts) == 1:
            return Rates(deaths, counts[0], np.zeros(deaths.shape, dtype=bool))
        lower, upper, known = self._triangles(self.deaths)
        lived = np.add(*triangle_exposures(counts[0], counts[1], lower, upper, self._born(0), self._born(1)))
        exposure = np.where(self.grid.is_single, lived, (counts[0] + counts[1]) / 2)
        return Rates(deaths, exposure, known & self.grid.is_single)

    def _born(self, years_earlier: int) -> Floats:
        return EVEN_BIRTHS if self.timing is None else self.timing[:, :, self.grid.ages + years_earlier]

    @property
    def cohort_exposure(self) -> Floats:
        """The person-years behind the rates of type I."""
        rates, lower = self._type_i(), self._triangles(self.deaths)[0]
        if rates is None:
            return np.full(lower.shape, np.nan)
        return cohort_exposure(lower, rates.deaths - lower, rates.at_risk - lower, self._born(0))

    def _type_i(self) -> Rates | None:
        """(αD(x, z) + δD(x, z+1)) / E(x, z), where E(x, z) = P(x, z+1) + αD(x, z) reach age x in z.

        Next year's deaths are scaled to this year's borders. Migrants are at risk half the time.
        """
        if self.end is None or self.next_start is None or self.next_deaths is None:
            return None
        lower, _, known = self._triangles(self.deaths)
        _, next_upper, next_known = self._triangles(self.next_deaths)
        end, next_start = self.end.on(self.grid), self.next_start.on(self.grid)
        borders = np.where(end == next_start, 1, ratio(end, next_start))
        arrived, arriving = self._migrants(self.migration)[0], self._migrants(self.next_migration)[1]
        at_risk = end + lower + (arriving * borders - arrived) / 2
        return Rates(lower + next_upper * borders, at_risk, known & next_known)

    def _opening_at_risk(self) -> Floats:
        lower, upper = self._migrants(self.migration if self.start is not None else None)
        return self.opening_population.on(self.grid) + (upper + at_next_age(lower, fill=0)) / 2

    def _type_ii(self) -> Rates:
        """(δD(x, z) + αD(x+1, z)) / P(x, z)."""
        lower, upper, known = self._triangles(self.deaths)
        deaths = upper + at_next_age(np.where(self.grid.is_single, lower, np.nan))
        return Rates(deaths, self._opening_at_risk(), known & (at_next_age(known.astype(float)) == 1))

    def _type_iii(self) -> Rates:
        """(δD(x, z) + αD(x, z)) / P(x, z)."""
        deaths = self.deaths.total.on(self.grid)
        return Rates(deaths, self._opening_at_risk(), np.zeros(deaths.shape, dtype=bool))


def as_central_rates(rate: Floats, rate_type: RateType, grid: AgeGrid) -> Floats:
    """The m_x that a rate of any type implies; NaN in infancy and where it is no probability.

    Type II follows people aged x + ½ on average, so p_x = √(s_x−1 · s_x), where s = 1 − rate; at age 1
    that would take in infant deaths. Type III is no probability and passes as a central rate.
    """
    if rate_type == "central":
        return rate
    if rate_type == "III":
        return np.where(grid.ages > 0, rate, np.nan)
    survival = np.where(rate < 1, 1 - rate, np.nan)
    if rate_type == "II":
        survival = np.sqrt(at_previous_age(survival) * survival)
    return np.where(grid.ages > (rate_type == "II"), 2 * (1 - survival) / (1 + survival), np.nan)
