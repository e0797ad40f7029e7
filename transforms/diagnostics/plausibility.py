"""Results that the arithmetic allows but no population has shown, and that point to a fault in the counts."""

import numpy as np

from lifetab.transforms.ages import AgeGrid
from lifetab.transforms.arrays import Floats
from lifetab.transforms.findings import Finding, flag_ages, flag_rows

# By age; about five years above the highest national figures, which are near 88, 25 and 9.
_HIGHEST_EXPECTATIONS = {0: 93, 65: 30, 85: 14}
# A slip of one digit is tenfold; heaping seldom moves a rate by more than threefold.
_JUMP, _SURE_DEVIATIONS = 4, 5


def too_long_lived(grid: AgeGrid, ex: Floats, ex_se: Floats) -> list[Finding]:
    """Expectations of life above any on record, by more than chance or else twofold."""
    ages = np.array(list(_HIGHEST_EXPECTATIONS))
    limits = np.interp(grid.ages, ages, list(_HIGHEST_EXPECTATIONS.values()))
    judged = np.flatnonzero(grid.ages <= ages[-1])
    beyond = ex[:, judged] - limits[judged] > np.minimum(2 * ex_se[:, judged], limits[judged])
    if not beyond.any():
        return []
    first = beyond.argmax(axis=1)
    return flag_rows(
        "warning",
        "mortality_too_low",
        beyond.any(axis=1),
        lambda row: (
            f"Life expectancy at {grid.ages[first[row]]} is {ex[row, first[row]]:.1f} years, well above that "
            "of any country. Check that the deaths are of all causes, all ages and the whole year, and in "
            "the unit of the population."
        ),
        grid.ages[first],
    )


def jumps(grid: AgeGrid, rates: Floats, exposure: Floats) -> list[Finding]:
    """Rates far above or far below both their neighbours, by more than chance. Infancy is no neighbour."""
    widths = grid.widths
    comparable = (widths[:-2] == widths[1:-1]) & (widths[2:] == widths[1:-1]) & (grid.ages[:-2] > 0)
    own, before, after = slice(1, -1), slice(None, -2), slice(2, None)
    above = rates[:, own] > _JUMP * np.maximum(rates[:, before], rates[:, after])
    below = _JUMP * rates[:, own] < np.minimum(rates[:, before], rates[:, after])
    rows, places = np.nonzero((above | below) & comparable)
    # The square root of a Poisson count has a variance of a quarter, however small the count.
    triples = rows, places + np.arange(3)[:, None]
    roots, variances = np.sqrt(rates[triples]), 0.25 / exposure[triples]
    deviations = np.abs(roots[[0, 2]] - roots[1]) / np.sqrt(variances[[0, 2]] + variances[1])
    found = np.zeros(rates.shape, dtype=bool)
    found[rows, places + 1] = deviations.min(axis=0) > _SURE_DEVIATIONS
    return flag_ages(
        "warning",
        "rate_jumps",
        found,
        grid.ages,
        f"The death rate at {{ages}} is over {_JUMP} times higher or lower than on both sides. Check the "
        "deaths and the population there for a slip, or for heavy heaping.",
    )
