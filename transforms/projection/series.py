"""One population's counts over consecutive years, and the bands on which a trend can be measured."""

from dataclasses import dataclass, replace

import numpy as np

from lifetab.transforms.ages import AgeGrid, Counts
from lifetab.transforms.arrays import Floats, Ints
from lifetab.transforms.errors import LifetabError

# With 100 deaths, the fall in a band's rate over all the years is known to about a third.
_DEATHS_IN_A_BAND = 100
_HIGHEST_OPEN_AGE = 100
_FEWEST_BANDS = 5


@dataclass(frozen=True)
class YearlyCounts:
    """`deaths` and `exposure` are years by ages."""

    grid: AgeGrid
    years: Ints
    deaths: Floats
    exposure: Floats
    male_share: float

    def during(self, years: slice) -> "YearlyCounts":
        return replace(
            self, years=self.years[years], deaths=self.deaths[years], exposure=self.exposure[years]
        )

    def on(self, grid: AgeGrid) -> "YearlyCounts":
        deaths, exposure = (Counts(self.grid, values).on(grid) for values in (self.deaths, self.exposure))
        return replace(self, grid=grid, deaths=deaths, exposure=exposure)


def bands_with_enough_deaths(counts: YearlyCounts) -> AgeGrid:
    """Neighbouring ages joined, from the oldest down, until each band has 100 deaths over all the years.

    An open group starts at 100 at the latest. Age 0 keeps its own band if anybody died at it.
    """
    grid, totals = counts.grid, counts.deaths.sum(axis=0)
    first = int(grid.edges[:2] == (0, 1) and totals[0] > 0)
    starts: list[int] = []
    gathered = 0.0
    for age, deaths in zip(grid.ages[first:][::-1].tolist(), totals[first:][::-1], strict=True):
        gathered += deaths
        if gathered >= _DEATHS_IN_A_BAND and not (grid.is_open and age > _HIGHEST_OPEN_AGE):
            starts.append(age)
            gathered = 0
    # The youngest ages that are left over join the last band found.
    edges = {*starts[:-1], *grid.edges[: first + 1], *grid.edges[len(grid) :]}
    joined = AgeGrid(tuple(sorted(edges)), grid.is_open)
    if len(joined) < min(_FEWEST_BANDS, len(grid)):
        raise LifetabError(f"{totals.sum():,.0f} deaths are too few to show trends by age. Add up areas.")
    return joined


def last_unbroken_run(years: Ints) -> slice:
    """Of rising years, those that follow the last gap."""
    return slice(int(np.r_[0, np.flatnonzero(np.diff(years) != 1) + 1][-1]), None)
