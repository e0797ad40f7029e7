"""A census by single ages, moved to another date along its cohorts.

Dates are decimal years: 2001.0 is 1 January and 2001.5 mid-year. Birthdays are taken to be even over
the year and deaths even within each Lexis triangle, as in the Human Mortality Database's Methods
Protocol (Wilmoth et al. 2017, version 6).
"""

from dataclasses import dataclass
from math import ceil, floor

import numpy as np

from lifetab.transforms.ages import AgeGrid, Counts
from lifetab.transforms.arrays import Floats, Mask, at_next_age, ratio
from lifetab.transforms.errors import LifetabError
from lifetab.transforms.findings import Finding, flag_ages, flag_rows
from lifetab.transforms.life_tables.separation import infant_ax

# Above this age the living are so few that a cohort's books may not balance in sound data.
_THIN_AGE = 85


@dataclass(frozen=True)
class VitalEvents:
    """Deaths as populations by calendar years by ages, from `first_year` on.

    `lower` holds those of the lower triangles, and `births` is populations by years. Either may be
    absent, or NaN where unknown.
    """

    grid: AgeGrid
    first_year: int
    deaths: Floats
    lower: Floats | None = None
    births: Floats | None = None

    def _position(self, year: int) -> int:
        if not 0 <= year - self.first_year < self.deaths.shape[1]:
            raise LifetabError(f"The deaths of {year} are needed to follow the cohorts. Give them too.")
        return year - self.first_year

    def births_in(self, year: int) -> Floats:
        return (
            np.full(len(self.deaths), np.nan) if self.births is None else self.births[:, self._position(year)]
        )

    def triangles(
        self, year: int, grid: AgeGrid, infants: Floats, male_share: Floats
    ) -> tuple[Floats, Floats]:
        """Lower and upper triangles. Unknown ones are halves, but the upper has a share a_0 of infant deaths.

        In the open group the lower triangle is that of its first age, and the upper is all the rest.
        """
        position = self._position(year)
        total = Counts(self.grid, self.deaths[:, position]).on(grid)
        lower = total / 2
        lower[:, 0] = total[:, 0] * (1 - infant_ax(ratio(total[:, 0], infants), male_share))
        if self.lower is not None:
            given = Counts(self.grid, self.lower[:, position]).on(grid)
            lower = np.where(np.isnan(given), lower, given)
        lower[:, -1] = _first_age_of_open(total) / 2
        return lower, total - lower


def cohort_grid(*grids: AgeGrid) -> AgeGrid:
    """The single ages from 0 that all the grids have, and the open group above them."""
    for grid in grids:
        if grid.edges[:3] != (0, 1, 2) or not grid.is_open:
            raise LifetabError(
                f"Following cohorts needs single ages from 0 and an open group, not {grid}. "
                "Split the bands first, and mark the last age as open."
            )
    return AgeGrid.single_ages(0, min(int(np.argmin(grid.is_single)) for grid in grids) + 1, is_open=True)


def _first_age_of_open(counts: Floats) -> Floats:
    """The open group's first age, if counts fall geometrically from the age before."""
    last, above = np.maximum(counts[:, -2:], 0).T
    return np.where(last + above == 0, 0, ratio(last * above, last + above))


def _deaths_within(lower: Floats, upper: Floats, start: float, end: float) -> Floats:
    deaths = (end**2 - start**2) * lower + ((1 - start) ** 2 - (1 - end) ** 2) * upper
    deaths[:, -1] = (end - start) * (lower + upper)[:, -1]
    return deaths


def later_in_year(
    count: Floats, start: float, end: float, lower: Floats, upper: Floats, births: Floats
) -> Floats:
    """From one fraction of the year to a later one, δ on: δ·C(x) − δ²·upper(x) reach their next birthday."""
    span = end - start
    leaving = span * count - span**2 * upper
    leaving[:, -1] = 0
    arriving = np.column_stack([span * births, leaving[:, :-1]])
    return count - leaving + arriving - _deaths_within(lower, upper, start, end)


def earlier_in_year(count: Floats, start: float, end: float, lower: Floats, upper: Floats) -> Floats:
    """From `end` back to `start`, δ before: δ·C(x) + δ²·lower(x) had their birthday in between."""
    span = end - start
    arrived = span * np.column_stack([count[:, :-1], _first_age_of_open(count)]) + span**2 * lower
    return count - arrived + at_next_age(arrived, 0) + _deaths_within(lower, upper, start, end)


def move_census(
    census: Counts, date: float, to: float, events: VitalEvents, male_share: Floats
) -> tuple[Counts, list[Finding]]:
    """The population on the date `to`, with no migration. `events` must cover the years crossed.

    Going forward without births, each year's births are taken to keep the number of infants steady.
    """
    grid = cohort_grid(census.grid, events.grid)
    counted = count = census.on(grid)
    guessed = np.zeros(len(census), dtype=bool)
    early, late = sorted((date, to))
    years = range(floor(early), ceil(late)) if early < late else range(0)
    for year in years if to > date else reversed(years):
        start, end = max(early - year, 0), min(late - year, 1)
        lower, upper = events.triangles(year, grid, counted[:, 0], male_share)
        if to > date:
            births = events.births_in(year)
            guessed |= np.isnan(births)
            births = np.where(np.isnan(births), counted[:, 0] + lower[:, 0], births)
            count = later_in_year(count, start, end, lower, upper, births)
        else:
            count = earlier_in_year(count, start, end, lower, upper)
    findings = flag_rows(
        "info", "births_assumed", guessed, "No births were given, so the number of infants was held steady."
    )
    findings += unbalanced_cohorts(count < 0, np.isnan(count), grid, "The census count was kept there.")
    return Counts(grid, np.where(count < 0, counted, count)), findings


def unbalanced_cohorts(negative: Mask, missing: Mask, grid: AgeGrid, treatment: str) -> list[Finding]:
    """Findings for the ages, in masks of populations by ages, that following the cohorts cannot give."""
    message = f"More died than were counted in the cohorts that reach {{ages}}. {treatment}"
    young = negative[:, :_THIN_AGE].any(axis=1, keepdims=True)
    return [
        *flag_ages("warning", "cohort_overdrawn", negative & young, grid.ages, message),
        *flag_ages("info", "cohort_overdrawn", negative & ~young, grid.ages, message),
        *flag_ages(
            "error",
            "cohort_incomplete",
            missing,
            grid.ages,
            "A count or a year's deaths is missing for the cohorts that reach {ages}. Give it; 0 if none.",
        ),
    ]
