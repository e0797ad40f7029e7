"""Results that the arithmetic allows but no population has shown, and that point to a fault in the counts."""

import numpy as np

from lifetab.transforms.ages import AgeGrid
from lifetab.transforms.arrays import Floats
from lifetab.transforms.findings import Finding, flag_ages, flag_rows
from lifetab.transforms.life_tables.identities import Tables

# By age; about five years above the highest national figures, which are near 88, 25 and 9.
_HIGHEST_EXPECTATIONS = {0: 93, 65: 30, 85: 14}
# A slip of one digit is tenfold; heaping seldom moves a rate by more than threefold.
_JUMP, _SURE_DEVIATIONS = 4, 5
# Below this many person-years, intervals of e_0 cover too seldom (see docs/life-tables.md).
SMALL_POPULATION = 5000


def _highest_expectations(grid: AgeGrid) -> Floats:
    """At the grid's ages up to the last that is judged."""
    ages = grid.ages[grid.ages <= max(_HIGHEST_EXPECTATIONS)]
    return np.interp(ages, list(_HIGHEST_EXPECTATIONS), list(_HIGHEST_EXPECTATIONS.values()))


def may_be_too_long_lived(grid: AgeGrid, ex: Floats) -> bool:
    """A quick look, which spares most stacks their standard errors."""
    limits = _highest_expectations(grid)
    return bool((np.fmax.reduce(ex[:, : len(limits)]) > limits).any())


def too_long_lived(grid: AgeGrid, ex: Floats, ex_se: Floats) -> list[Finding]:
    """Expectations of life above any on record, by more than chance or else twofold."""
    limits = _highest_expectations(grid)
    beyond = ex[:, : len(limits)] - limits > np.minimum(2 * ex_se[:, : len(limits)], limits)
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


def deaths_without_exposure(grid: AgeGrid, deaths: Floats, exposure: Floats) -> list[Finding]:
    """Only a note for a few of the very old, who can reach an age and die in it between two counts."""
    found = (deaths > 0) & ~(exposure > 0)
    is_usual = (grid.ages >= 95) & (deaths <= 3)
    code, message = (
        "deaths_without_exposure",
        "There are deaths but no exposure at {ages}, so no observed rate.",
    )
    warnings = flag_ages("warning", code, found & ~is_usual, grid.ages, message)
    return warnings + flag_ages("info", code, found & is_usual, grid.ages, message)


def deaths_exceed_exposure(grid: AgeGrid, rates: Floats) -> list[Finding]:
    message = "Deaths exceed exposure at {ages}. Check that both are counts of people, in the same unit."
    return flag_ages("warning", "deaths_exceed_exposure", (rates > 1) & (grid.ages < 80), grid.ages, message)


def small_populations(person_years: Floats) -> list[Finding]:
    return flag_rows(
        "warning",
        "small_population",
        person_years < SMALL_POPULATION,
        f"The table rests on fewer than {SMALL_POPULATION:,} person-years, too few to trust it or its "
        "errors. Pool several years (pool_years in a recipe), or add up areas.",
    )


def rough_separation(tables: Tables) -> list[Finding]:
    """Bands in which the usual a_x is impossible, or is no better than a guess."""
    grid = tables.grid
    return flag_ages(
        "warning",
        "constant_hazard",
        tables.constant_hazard,
        grid.ages,
        "The rate at {ages} is too high for the usual a_x; the hazard is taken as constant within the band.",
    ) + flag_rows(
        "warning",
        "infancy_not_split",
        np.full(len(tables.mx), grid.edges[0] == 0 and grid.widths[0] > 1),
        f"The first band is {grid.label(0)}, so its a_x is a rough one. Give age 0 apart if you can.",
    )
