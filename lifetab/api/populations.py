"""`lifetab.intercensal`, `lifetab.move_census` and `lifetab.extinct_cohorts`.

`deaths` is by calendar year: a dict of years, or a frame with a year column or with years along an axis.
So are `lower`, the deaths in the lower Lexis triangles, and `births`.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from lifetab.api.labelled import Layout, checked, warn_of
from lifetab.api.labelled.dated import (
    census_dates,
    decimal_year,
    each_year,
    read_beside,
    read_census,
    read_years,
    split_years,
)
from lifetab.api.labelled.figures import figures, optional_figures
from lifetab.api.life_table import read_male_share
from lifetab.transforms.ages import AgeGrid
from lifetab.transforms.arrays import Floats, Ints
from lifetab.transforms.errors import LifetabError
from lifetab.transforms.exposure import census_dates as moving
from lifetab.transforms.exposure import extinct_cohorts as oldest
from lifetab.transforms.exposure import intercensal as survival
from lifetab.transforms.findings import Finding


@dataclass(frozen=True)
class IntercensalEstimates:
    population: pd.DataFrame
    """One row for each series, 1 January and age."""
    residual: pd.DataFrame
    """Net migration and census error of each cohort, by its age on the last 1 January."""


@checked
def intercensal(
    first: Any,
    second: Any,
    dates: Any,
    deaths: Any,
    *,
    lower: Any = None,
    births: Any = None,
    sex: Any = "total",
    ages: ArrayLike | None = None,
) -> IntercensalEstimates:
    """The population on every 1 January between two censuses by single ages, taken on the two `dates`.

    Each cohort is carried forward by its deaths, and what they leave unexplained is spread evenly over the
    years. Without `births`, those born in between are followed back from the second census.
    """
    layout, opening = read_census("first", first, ages)
    closing, (start, end) = read_beside(layout, "second", second, ages), census_dates(dates)
    events = _events(layout, each_year("deaths", deaths), lower, births, ages)
    found = survival.intercensal(opening, start, closing, end, events, read_male_share(layout, sex))
    _warn_of_all(found.findings, layout)
    residual = replace(layout, grid=found.grid).frame({"residual": found.residual})
    return IntercensalEstimates(
        _by_date(layout, found.grid, found.years, population=found.population), residual
    )


@checked
def move_census(
    census: Any,
    date: Any,
    to: Any,
    deaths: Any,
    *,
    lower: Any = None,
    births: Any = None,
    sex: Any = "total",
    ages: ArrayLike | None = None,
) -> Any:
    """A census by single ages, moved along its cohorts from its `date` to another, with no migration."""
    layout, counted = read_census("census", census, ages)
    events = _events(layout, each_year("deaths", deaths), lower, births, ages)
    moved, findings = moving.move_census(
        counted, decimal_year("date", date), decimal_year("to", to), events, read_male_share(layout, sex)
    )
    _warn_of_all(findings, layout)
    return layout.by_age(moved.values, moved.grid)


@checked
def extinct_cohorts(
    deaths: Any,
    *,
    lower: Any = None,
    official_total: Any = None,
    ratio_age: int = oldest.RATIO_AGE,
    ages: ArrayLike | None = None,
) -> pd.DataFrame:
    """The population aged 80 and over on each 1 January, rebuilt from ten or more years of deaths.

    Cohorts still alive at the end are estimated by survivor ratios down to `ratio_age`, and scaled to
    `official_total`, the population of that age and over then; younger ones are left out. `extinct` tells
    the cohorts that needed no estimate.
    """
    yearly = each_year("deaths", deaths)
    layout, _ = read_census("deaths", next(iter(yearly.values())), ages)
    total = optional_figures(layout, "official_total", official_total)
    found = oldest.extinct_cohorts(_events(layout, yearly, lower, None, ages), total, ratio_age)
    warn_of(found.findings, layout.series)
    final_age = found.grid.ages + found.years[-1] - found.years[:, None]
    extinct = final_age >= found.omega[:, None, None]
    known = np.broadcast_to(final_age >= ratio_age, extinct.shape)
    frame = _by_date(layout, found.grid, found.years, population=found.population, extinct=extinct)
    return frame[known.ravel()].reset_index(drop=True)


def _warn_of_all(findings: list[Finding], layout: Layout) -> None:
    """Even the slight ones, since each says that a figure was put in place of another."""
    warn_of([replace(finding, severity="warning") for finding in findings], layout.series)


def _events(layout: Layout, deaths: dict[int, Any], lower: Any, births: Any, ages: Any) -> moving.VitalEvents:
    grid, total = read_years(layout, "deaths", deaths, ages)
    triangles = born = None
    if lower is not None:
        parts = each_year("lower", lower)
        own, triangles = read_years(layout, "lower", parts, ages)
        if own != grid or parts.keys() != deaths.keys() or (triangles > total * (1 + 1e-9)).any():
            raise LifetabError("lower must have the years and ages of deaths, and can nowhere exceed them.")
    if births is not None:
        if not (yearly := split_years("births", births)):
            raise LifetabError("Give births by calendar year, as a dict or a Series.")
        born = np.column_stack([_births(layout, year, yearly.get(year)) for year in deaths])
    return moving.VitalEvents(grid, min(deaths), total, triangles, born)


def _births(layout: Layout, year: int, given: Any) -> Floats:
    if given is None:
        return np.full(len(layout), np.nan)
    if isinstance(given, pd.DataFrame):
        *keys, _ = given.columns
        given = (given.set_index(keys) if keys else given).iloc[:, 0]
    born = figures(layout, f"births of {year}", given)
    if np.size(given) < len(layout) or (born < 0).any():
        raise LifetabError(f"births of {year} must be one count for each series, 0 or more.")
    return born


def _by_date(layout: Layout, grid: AgeGrid, years: Ints, **columns: Any) -> pd.DataFrame:
    """Stacks of series by years by ages, as rows."""
    on_grid, frames = replace(layout, grid=grid), []
    for position, year in enumerate(years):
        frames.append(on_grid.frame({name: values[:, position] for name, values in columns.items()}))
        frames[-1].insert(1 if layout.leading else 0, "date", np.datetime64(f"{year}-01-01", "s"))
    order = np.tile(np.arange(len(layout)).repeat(len(grid)), len(years)).argsort(kind="stable")
    return pd.concat(frames).iloc[order].reset_index(drop=True)
