"""Adds up the deaths and exposure of several years, for populations too small to stand alone."""

import numpy as np
import pandas as pd

from lifetab.flows.steps.batch.populations import Populations
from lifetab.flows.steps.batch.stacks import Stack
from lifetab.transforms.ages import AgeGrid, Counts, common_grid
from lifetab.transforms.arrays import Ints
from lifetab.transforms.rates.experience import Events


def _places(year: list[Populations]) -> dict[tuple[int, str], tuple[int, int]]:
    """For each unit and sex that has rates: which of the populations, and which row."""
    places = {}
    for number, populations in enumerate(year):
        if populations.observed:
            index = populations.index
            for row, key in enumerate(zip(index["unit"], index["sex"], strict=True)):
                places[key] = number, row
    return places


def _summed(grid: AgeGrid, parts: list[Counts]) -> Counts:
    return Counts(grid, np.sum([part.on(grid) for part in parts], axis=0))


def _pooled(years: list[tuple[Populations, Ints]]) -> list[Stack]:
    observed = [(experience, rows) for populations, rows in years if (experience := populations.observed)]
    grid = common_grid(experience.grid for experience, _ in observed)
    if grid is None:
        return []
    deaths, exposure = (
        _summed(grid, [Counts(e.grid, getattr(e.central, name)[rows]) for e, rows in observed])
        for name in ("deaths", "at_risk")
    )
    died = [(p.roles["deaths"][0].by_cause, p.roles["deaths"][1][rows]) for p, rows in years]
    causes = sorted({cause for by_cause, _ in died for cause in by_cause}) if all(c for c, _ in died) else []
    by_cause = {
        cause: _summed(grid, [c[cause].take(rows) for c, rows in died if cause in c]) for cause in causes
    }
    index: pd.DataFrame = years[0][0].index.iloc[years[0][1]]
    return [
        Stack("deaths", index, Events(deaths), by_cause),
        Stack("exposure", index.assign(measure="exposure"), Events(exposure)),
    ]


def pooled_stacks(years: list[list[Populations]]) -> list[Stack]:
    """`years` runs back from the batch's own. A population that lacks one of them is left out."""
    places = [_places(year) for year in years]
    alike: dict[tuple[int, ...], list[tuple[int, ...]]] = {}
    for key in places[0]:
        if all(key in year for year in places):
            numbers, rows = zip(*(year[key] for year in places), strict=True)
            alike.setdefault(numbers, []).append(rows)
    return [
        stack
        for numbers, members in alike.items()
        for stack in _pooled(
            [(year[n], rows) for year, n, rows in zip(years, numbers, np.array(members).T, strict=True)]
        )
    ]
