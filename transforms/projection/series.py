"""One population's counts over consecutive years, and the bands on which a trend can be measured."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import count, takewhile

import numpy as np

from lifetab.transforms.ages import AgeGrid, Counts, common_grid
from lifetab.transforms.arrays import Floats, Ints
from lifetab.transforms.errors import LifetabError

# With 100 deaths, the fall in a band's rate over all the years is known to about a third.
_DEATHS_IN_A_BAND = 100
_LOWEST_OPEN_AGE, _HIGHEST_OPEN_AGE = 60, 100
# With fewer, chance swamps the trend: in thinned Australian counts the intervals then span a lifetime.
_FEWEST_DEATHS_A_YEAR = 300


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
    if (yearly := totals.sum() / len(counts.years)) < _FEWEST_DEATHS_A_YEAR:
        raise LifetabError(
            f"{yearly:,.0f} deaths a year are too few to show trends by age; it takes "
            f"{_FEWEST_DEATHS_A_YEAR}. Add up areas."
        )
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
    return AgeGrid(tuple(sorted(edges)), grid.is_open)


def latest_years(by_year: Mapping[int, Counts], male_share: float, fewest: int, needed: int) -> YearlyCounts:
    """The consecutive years up to the last, on the bands that the last `needed` share.

    Each of `by_year` holds deaths and exposure as two series. Earlier years count while their bands fit.
    """
    years = list(takewhile(by_year.__contains__, count(max(by_year, default=0), -1)))
    if len(years) < fewest:
        raise LifetabError(f"It needs {fewest} consecutive years up to the last, and there are {len(years)}.")
    grid = common_grid(by_year[year].grid for year in years[:needed])
    if grid is None or not grid.is_open or grid.edges[-1] < _LOWEST_OPEN_AGE:
        raise LifetabError(
            f"Its years must share age bands that end in an open group, of {_LOWEST_OPEN_AGE}+ or older."
        )
    years = list(takewhile(lambda year: common_grid([grid, by_year[year].grid]) == grid, years))[::-1]
    deaths, exposure = np.nan_to_num([by_year[year].on(grid) for year in years]).swapaxes(0, 1)
    return YearlyCounts(grid, np.array(years), deaths, exposure, male_share)
