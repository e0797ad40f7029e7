"""A batch's series arranged in time, for the steps that read all the years of an area."""

from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from lifetab.flows.steps.batch.results import KEY
from lifetab.flows.steps.batch.stacks import Stack
from lifetab.transforms.ages import AgeGrid, Counts
from lifetab.transforms.arrays import Floats
from lifetab.transforms.life_tables.separation import MALE_SHARE

MID_YEAR_DAYS = (181, 184)


class Place(NamedTuple):
    stack: Stack
    row: int


@dataclass
class History:
    """One sex of one area. Times are decimal years, and a year's exposure is a count at its middle."""

    key: tuple[str, ...]
    people: dict[float, Place] = field(default_factory=dict)
    deaths: dict[int, Place] = field(default_factory=dict)
    migration: dict[int, Place] = field(default_factory=dict)
    period_years: dict[int, int] = field(default_factory=dict)

    @property
    def shape(self) -> Hashable:
        """Histories of one shape have the same dates and stacks, and can be computed as one array."""
        dated = (self.people, self.deaths, self.migration)
        places = (tuple((when, place.stack) for when, place in sorted(series.items())) for series in dated)
        return *places, tuple(sorted(self.period_years.items()))


@dataclass(frozen=True)
class Histories:
    """Histories of one shape. `first` stands for them all in matters of dates."""

    members: list[History]

    @property
    def first(self) -> History:
        return self.members[0]

    @property
    def male_share(self) -> Floats:
        return np.array([MALE_SHARE[member.key[-1]] for member in self.members])

    def keys(self, year: int) -> pa.Table:
        columns = dict(zip(KEY, zip(*(member.key for member in self.members), strict=True), strict=False))
        return pa.table(columns | {"year": pa.array([year] * len(self.members), pa.int32())})

    def counts(
        self, series: str, when: float, read: Callable[[Stack], Counts] = lambda s: s.counts
    ) -> Counts:
        places = [getattr(member, series)[when] for member in self.members]
        return read(places[0].stack).take(np.array([place.row for place in places]))

    def yearly(
        self, series: str, years: range, grid: AgeGrid, read: Callable[[Stack], Counts] = lambda s: s.counts
    ) -> Floats:
        """Populations by `years` by ages. A year without figures is interpolated between the nearest."""
        known = np.array(sorted(getattr(self.first, series)))
        weights = np.array([np.interp(years, known, peak) for peak in np.eye(len(known))])
        used = np.flatnonzero(weights.any(axis=1))
        given = np.array([self.counts(series, int(known[n]), read).on(grid) for n in used])
        return np.asarray(np.einsum("ky,kpa->pya", weights[used], given))

    def grids_around(self, series: str, years: range) -> list[AgeGrid]:
        """Those of the figures that `yearly` draws on."""
        dated: dict[int, Place] = getattr(self.first, series)
        low = max((year for year in dated if year <= years[0]), default=min(dated))
        high = min((year for year in dated if year >= years[-1]), default=max(dated))
        return [place.stack.counts.grid for year, place in dated.items() if low <= year <= high]


def _times(index: pd.DataFrame) -> Floats:
    day, year = index["date"].dt.day_of_year.to_numpy(dtype=float), index["year"].to_numpy(dtype=float)
    length = 365 + index["date"].dt.is_leap_year.to_numpy()
    is_middle = np.isnan(day) | ((day >= MID_YEAR_DAYS[0]) & (day <= MID_YEAR_DAYS[1]))
    return np.asarray(year + np.select([is_middle, day == length], [0.5, 1.0], (day - 1) / length))


def _histories(stacks: list[Stack]) -> Iterable[History]:
    found: dict[tuple[str, ...], History] = {}
    # Where two fall on one day, exposure is preferred, and then the count that opens a year.
    for stack in sorted(stacks, key=lambda stack: stack.measure == "exposure"):
        rows = stack.own_rows[stack.index["year"].notna().to_numpy()[stack.own_rows]]
        index = stack.index.iloc[rows]
        keys = zip(*(index[column].tolist() for column in KEY[:-1]), strict=True)
        dated = zip(
            index["year"].tolist(), _times(index).tolist(), index["period_years"].tolist(), strict=True
        )
        for key, row, (year, time, years) in zip(keys, rows.tolist(), dated, strict=True):
            history, place = found.get(key) or found.setdefault(key, History(key)), Place(stack, row)
            if stack.measure in ("deaths", "migration"):
                getattr(history, stack.measure)[year] = place
                if stack.measure == "deaths" and years is not pd.NA:
                    history.period_years[year] = years
            elif time < year + 1 or time not in history.people:
                history.people[time] = place
    return found.values()


def area_histories(stacks: list[Stack]) -> Iterator[Histories]:
    """Of the populations that have both deaths and people."""
    alike: dict[Hashable, list[History]] = {}
    for history in _histories(stacks):
        if history.people and history.deaths:
            alike.setdefault(history.shape, []).append(history)
    return map(Histories, alike.values())
