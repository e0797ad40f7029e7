"""Pairs each year's deaths with its populations, in groups that can be computed as one array."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
import pyarrow as pa

from lifetab.flows.steps.batch.matching import by_stacks, first_of_each, group_numbers
from lifetab.flows.steps.batch.monthly_births import BirthTimings
from lifetab.flows.steps.batch.results import KEY
from lifetab.flows.steps.batch.stacks import Stack, series_of
from lifetab.transforms.ages import common_grid
from lifetab.transforms.arrays import Floats, Ints, ratio
from lifetab.transforms.life_tables.old_age import first_smoothed_age
from lifetab.transforms.life_tables.separation import MALE_SHARE
from lifetab.transforms.rates.experience import Events, Experience

_COUNT_ROLES = ("exposure", "start", "end", "census", "next_start")
_EVENT_ROLES = ("deaths", "next_deaths", "migration", "next_migration")


@dataclass(frozen=True, eq=False)
class Populations:
    """For each role of an Experience that they have: the stack, and their rows in it."""

    keys: pa.Table
    roles: dict[str, tuple[Stack, Ints]]
    male_share: Floats
    smooth_from: Ints
    census_dates: pd.Series
    births: BirthTimings

    @cached_property
    def index(self) -> pd.DataFrame:
        """That of their deaths."""
        stack, rows = self.roles["deaths"]
        return stack.index.iloc[rows]

    @cached_property
    def timing(self) -> Floats | None:
        return self.births.of(self.index)

    @cached_property
    def observed(self) -> Experience | None:
        return self.experience(lambda stack: stack.events)

    @cached_property
    def period_years(self) -> Floats:
        """The years of which the deaths are the mean."""
        return self.index["period_years"].fillna(1).to_numpy(dtype=float)

    def take(self, rows: Ints) -> "Populations":
        roles = {role: (stack, own[rows]) for role, (stack, own) in self.roles.items()}
        shared = self.male_share[rows], self.smooth_from[rows], self.census_dates.iloc[rows]
        return Populations(self.keys.take(rows), roles, *shared, self.births)

    def experience(self, events_of: Callable[[Stack], Events | None]) -> Experience | None:
        events: dict[str, Events] = {}
        for role, (stack, rows) in self.roles.items():
            if found := stack.events if "migration" in role else events_of(stack):
                events[role] = found.take(rows)
        return self.experience_of(events)

    def experience_of(self, events: dict[str, Events]) -> Experience | None:
        """On the bands that deaths and exposure share. None if they share none, or either is lacking."""
        counts = {role: events[role].total for role in _COUNT_ROLES if role in events}
        if "deaths" not in events or not counts.keys() - {"next_start"}:
            return None
        experience = Experience(
            events["deaths"].total.grid,
            self.male_share,
            events["deaths"],
            exposure=counts.get("exposure"),
            start=counts.get("start"),
            end=counts.get("end"),
            census=counts.get("census"),
            next_start=counts.get("next_start"),
            next_deaths=events.get("next_deaths"),
            migration=events.get("migration"),
            next_migration=events.get("next_migration"),
            timing=self.timing,
        )
        grid = common_grid([experience.grid, *(source.grid for source in experience.exposure_sources)])
        return None if grid is None else experience.on(grid)


def _candidates(series: pd.DataFrame) -> dict[str, Ints]:
    """The places of the series that can fill each role, the better first."""
    ahead = (series["series_year"] - series["year"]).fillna(0).to_numpy(dtype=int)
    dates = series["date"].dt
    day = dates.day_of_year.to_numpy()
    first_day, last_day = day == 1, dates.is_year_end.to_numpy()
    closing, opening = np.flatnonzero(last_day & (ahead == 0)), np.flatnonzero(first_day & (ahead == 1))
    within = np.flatnonzero((series["measure"] == "population").to_numpy() & ~first_day & ~last_day)
    roles = {
        "start": np.r_[np.flatnonzero(first_day & (ahead == 0)), np.flatnonzero(last_day & (ahead == -1))],
        "end": np.r_[closing, opening],
        "next_start": np.r_[opening, closing],
        "census": within[np.argsort(np.abs(day[within] - 182.5), kind="stable")],
    }
    for measure in ("deaths", "migration", "exposure"):
        is_measure = (series["measure"] == measure).to_numpy()
        roles[measure] = np.flatnonzero(is_measure & (ahead == 0))
        roles[f"next_{measure}"] = np.flatnonzero(is_measure & (ahead == 1))
    return roles


def _by_role(series: pd.DataFrame) -> dict[str, Ints]:
    """For each unit and sex that has deaths, the place of its series in each role; −1 where it has none."""
    candidates = _candidates(series)
    population = group_numbers(series, ["unit", "sex"])
    deaths = candidates["deaths"]
    deaths = deaths[first_of_each(population, deaths)[deaths] == deaths]
    roles = (*_EVENT_ROLES, *_COUNT_ROLES)
    return {role: first_of_each(population, candidates[role])[deaths] for role in roles}


def _shared_between_sexes(stacks: list[Stack], deaths: pd.DataFrame) -> tuple[Floats, Ints]:
    """The male share of infant deaths, which weighs a_0 of the total, and the first age to smooth."""
    infants, first_age = np.full(len(deaths), np.nan), np.zeros(len(deaths), dtype=np.int64)
    for number in deaths["stack"].unique():
        chosen = (deaths["stack"] == number).to_numpy()
        counts = stacks[number].counts.take(deaths["row"].to_numpy()[chosen])
        first_age[chosen] = first_smoothed_age(counts)
        if counts.grid.edges[:2] == (0, 1):
            infants[chosen] = counts.values[:, 0]
    units, sexes = deaths["unit"].to_numpy(), deaths["sex"].to_numpy()
    female, male = (
        pd.Series(infants, units)[sexes == sex].reindex(units).to_numpy() for sex in ("female", "male")
    )
    weighed = np.nan_to_num(ratio(male, male + female), nan=MALE_SHARE["total"])
    share = np.where(sexes == "total", weighed, sexes == "male")
    return share, pd.Series(first_age, units).groupby(level=0).transform("min").to_numpy()


def pair_up(stacks: list[Stack], births: BirthTimings) -> Iterator[Populations]:
    if not stacks:
        return
    series = series_of(stacks)
    by_role = _by_role(series)
    if (deaths := series.iloc[by_role["deaths"]]).empty:
        return
    male_share, smooth_from = _shared_between_sexes(stacks, deaths)
    # A count on 1 January of the next year is no population for this one.
    is_of_the_year = (series["series_year"] == series["year"]).fillna(False).to_numpy(dtype=bool)
    is_placed = (by_role["end"] >= 0) & is_of_the_year[by_role["end"]]
    for role in ("exposure", "start", "census"):
        is_placed |= by_role[role] >= 0
    keys = pa.Table.from_pandas(deaths[list(KEY)], preserve_index=False)
    placed, rows = np.flatnonzero(is_placed), series["row"].to_numpy()
    for signature, alike in by_stacks(series, np.column_stack(list(by_role.values()))[placed]):
        members = placed[alike]
        roles = {
            role: (stacks[number], rows[own[members]])
            for (role, own), number in zip(by_role.items(), signature, strict=True)
            if number >= 0
        }
        dates = series["date"].iloc[by_role["census" if "census" in roles else "deaths"][members]]
        yield Populations(keys.take(members), roles, male_share[members], smooth_from[members], dates, births)
