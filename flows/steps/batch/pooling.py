"""Adds up the deaths and exposure of several years, for populations too small to stand alone."""

from collections.abc import Iterator

import numpy as np

from lifetab.flows.steps.batch.populations import Populations
from lifetab.flows.steps.batch.stacks import Stack
from lifetab.transforms.ages import Counts, common_grid
from lifetab.transforms.rates.experience import Events

_Key = tuple[int, str]


def _deaths(stacks: list[Stack]) -> Iterator[tuple[_Key, tuple[Stack, int]]]:
    for stack in stacks:
        units, sexes = stack.index["unit"].tolist(), stack.index["sex"].tolist()
        for row in stack.own_rows.tolist() if stack.measure == "deaths" else ():
            yield (units[row], sexes[row]), (stack, row)


def _exposures(year: list[Populations]) -> Iterator[tuple[_Key, tuple[Populations, int]]]:
    for populations in year:
        keys = zip(populations.index["unit"], populations.index["sex"], strict=True)
        for row, key in enumerate(keys) if populations.observed and populations.observed.lived else ():
            yield key, (populations, row)


def _summed(parts: list[Counts]) -> Counts | None:
    grid = common_grid(part.grid for part in parts)
    return Counts(grid, np.sum([part.on(grid) for part in parts], axis=0)) if grid else None


def _pooled(
    died: tuple[Stack, ...], lived: tuple[Populations, ...], rows: np.ndarray, borrows: bool
) -> list[Stack]:
    """`rows` has a line for each of `died`, and then for each of `lived`."""
    years = list(zip(died, rows, strict=False))
    deaths = _summed([stack.counts.take(own) for stack, own in years])
    people = (populations.observed.lived for populations in lived if populations.observed)
    exposure = _summed(
        [counts.take(own) for counts, own in zip(people, rows[len(died) :], strict=True) if counts]
    )
    if not deaths or not exposure:
        return []
    causes = (
        sorted({cause for stack in died for cause in stack.by_cause}) if all(s.by_cause for s in died) else []
    )
    by_cause = {
        cause: Counts(
            deaths.grid,
            np.sum(
                [s.by_cause[cause].take(own).on(deaths.grid) for s, own in years if cause in s.by_cause],
                axis=0,
            ),
        )
        for cause in causes
    }
    index = died[0].index.iloc[rows[0]].assign(borrows_exposure=borrows)
    return [
        Stack("deaths", index, Events(deaths), by_cause),
        Stack("exposure", index.assign(measure="exposure"), Events(exposure)),
    ]


def pooled_stacks(stacks: list[list[Stack]], paired: list[list[Populations]]) -> list[Stack]:
    """Both run back from the batch's own year. Every year must have deaths, and one at least a population.

    A year without one takes the nearest, as when three years' deaths are set against one census.
    """
    deaths, exposures = [dict(_deaths(year)) for year in stacks], [dict(_exposures(year)) for year in paired]
    alike: dict[tuple[tuple[Stack, ...], tuple[Populations, ...], bool], list[tuple[int, ...]]] = {}
    for key in deaths[0]:
        counted = np.flatnonzero([key in year for year in exposures])
        if len(counted) and all(key in year for year in deaths):
            nearest = (counted[np.abs(counted - back).argmin()] for back in range(len(deaths)))
            died, death_rows = zip(*(year[key] for year in deaths), strict=True)
            lived, living_rows = zip(*(exposures[back][key] for back in nearest), strict=True)
            alike.setdefault((died, lived, len(counted) < len(deaths)), []).append(death_rows + living_rows)
    return [
        stack
        for (died, lived, borrows), rows in alike.items()
        for stack in _pooled(died, lived, np.array(rows).T, borrows)
    ]
