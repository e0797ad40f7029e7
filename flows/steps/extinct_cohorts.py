"""Rows of extinct_cohorts: the oldest populations, rebuilt from their later deaths."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import groupby

import numpy as np

from lifetab.flows.settings import Settings
from lifetab.flows.steps.batch.area_histories import Histories, area_histories
from lifetab.flows.steps.batch.results import Results, by_age
from lifetab.flows.steps.batch.workbench import Workbench
from lifetab.flows.steps.declaration import ALL_YEARS_OF_AREA, EVERY_ROW, Step
from lifetab.transforms.ages import AgeGrid, Counts, common_grid
from lifetab.transforms.errors import LifetabError
from lifetab.transforms.exposure.census_dates import VitalEvents
from lifetab.transforms.exposure.extinct_cohorts import RATIO_AGE, extinct_cohorts
from lifetab.transforms.rates.experience import Events, Experience


def _add_run(results: Results, histories: Histories, years: range) -> None:
    if not (grid := common_grid(histories.grids_around("deaths", years))):
        return
    deaths = histories.yearly("deaths", years, grid)
    lower = histories.yearly("deaths", years, grid, lambda stack: Counts(grid, stack.events.lower_on(grid)))
    official = None
    if years.stop in histories.first.people:
        official = histories.counts("people", years.stop).on(AgeGrid((RATIO_AGE,), True))[:, 0]
    made = extinct_cohorts(VitalEvents(grid, years[0], deaths, lower), official)
    for place, year in enumerate(years):
        start, end = (Counts(made.grid, made.population[:, at]) for at in (place, place + 1))
        # Where the deaths' ages have run out, the mean of the two counts stands alone.
        died = np.nan_to_num(Counts(grid, deaths[:, place]).on(made.grid))
        events = Events(Counts(made.grid, died), Counts(grid, lower[:, place]))
        lived = Experience(made.grid, histories.male_share, events, start=start, end=end).central.at_risk
        results.report(histories.keys(year), made.findings)
        results.add(
            "extinct_cohorts",
            histories.keys(year),
            lived >= 0,
            **by_age(made.grid),
            population=start.values,
            exposure=lived,
        )


def build_extinct_cohorts(bench: Workbench) -> None:
    for histories in area_histories(bench.stacks):
        known = sorted(histories.first.deaths.keys() - histories.first.period_years.keys())
        for _, run in groupby(enumerate(known), lambda pair: pair[1] - pair[0]):
            years = [year for _, year in run]
            # Too few years or ages: the recipe says so for each table.
            with suppress(LifetabError):
                _add_run(bench.results, histories, range(years[0], years[-1] + 1))


def steps(settings: Settings) -> Iterator[Step]:
    writes = {"extinct_cohorts": EVERY_ROW}
    yield Step(
        "extinct_cohorts",
        build_extinct_cohorts,
        writes,
        ALL_YEARS_OF_AREA,
        wanted="on request",
        about="the oldest populations, from their later deaths",
    )
