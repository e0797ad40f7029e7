"""The run of five-year groups that a death distribution method is fitted to."""

from collections.abc import Callable

import numpy as np

from lifetab.transforms.ages import AgeGrid
from lifetab.transforms.arrays import Floats, Mask
from lifetab.transforms.errors import LifetabError

Trim = tuple[int, int]
"""The first ages of the first and last groups used: (15, 55) is ages 15-59."""

_SEARCHED, _SHORTEST_SEARCHED, _SHORTEST = (15, 75), 8, 3
_USUAL = ((5, 60), (15, 55), (30, 65), (50, 75))


def mean_over(values: Floats, used: Mask) -> Floats:
    return np.asarray(np.where(used, values, 0).sum(axis=-1) / used.sum(axis=-1))


def best_trims(
    grid: AgeGrid, youngest: int, trim: Trim | None, misfit: Callable[[Mask], Floats], rows: int
) -> Mask:
    """The groups of `trim`, or else for each row the run of eight or more in 15-79 with the least misfit.

    Where the open group leaves fewer than eight, all are used. No group below `youngest` has a point.
    """
    ages, oldest = grid.ages, grid.ages[-2]
    if trim is not None:
        used = (ages >= trim[0]) & (ages <= trim[1])
        if not set(trim) <= set(range(youngest, oldest + 1, 5)) or used.sum() < _SHORTEST:
            raise LifetabError(
                f"The groups starting at {trim[0]} to {trim[1]} cannot be used. Choose at least "
                f"{_SHORTEST} five-year groups among those starting at {youngest} to {oldest}."
            )
        return np.tile(used, (rows, 1))
    starts = range(max(youngest, _SEARCHED[0]), min(oldest, _SEARCHED[1]) + 1, 5)
    span = 5 * (min(_SHORTEST_SEARCHED, len(starts)) - 1)
    runs = np.array([(ages >= a) & (ages <= b) for a in starts for b in starts if b - a >= span])
    misfits = np.nan_to_num([misfit(run) for run in runs], nan=np.inf)
    return np.asarray(runs[misfits.argmin(axis=0)])


def usual_trims(grid: AgeGrid) -> list[Trim]:
    """Ages 5-64, 15-59, 30-69 and 50-79, as far as the groups reach. Migration disturbs the older less."""
    trims = [(max(a, int(grid.ages[1])), min(b, int(grid.ages[-2]))) for a, b in _USUAL]
    return [(a, b) for a, b in dict.fromkeys(trims) if b - a >= 5 * (_SHORTEST - 1)]
