"""The open age group of a growing population: its expectation of life, and its single ages.

The usual e = 1/M holds only where the group is stationary. These methods assume instead that it is
stable: every age in it grows at the same yearly rate r. M is its death rate and a its first age.
"""

from dataclasses import dataclass

import numpy as np

from lifetab.transforms.ages import AgeGrid, Counts
from lifetab.transforms.arrays import Floats, ratio
from lifetab.transforms.errors import LifetabError
from lifetab.transforms.estimation.roots import find_roots
from lifetab.transforms.findings import Finding, flag_rows

METHODS = ("horiuchi_coale", "mitra", "classical")
LOWEST_OPEN_AGE = 40
# Beyond this yearly change a population is no longer near a stable one.
STABLE_GROWTH = 0.1
_AGES, _ALPHA, _BETA = (40, 55, 65), (1.0, 1.1, 1.4), (0.283, 0.207, 0.095)
# The usual yearly rise in the logit of adult mortality.
_SENESCENCE = 0.1


def horiuchi_coale(rate: Floats, growth: Floats, open_age: int) -> Floats:
    """e = exp(−β·r·M^−α) / M (Horiuchi and Coale 1982, Population Studies 36: 317-326).

    (α, β) is (1.0, 0.283) at 40, (1.1, 0.207) at 55 and (1.4, 0.095) from 65. Between those ages α and
    ln β are interpolated.
    """
    alpha, beta = np.interp(open_age, _AGES, _ALPHA), np.exp(np.interp(open_age, _AGES, np.log(_BETA)))
    classical = ratio(1, rate)
    with np.errstate(over="ignore"):
        return np.asarray(classical * np.exp(-beta * growth * classical**alpha))


def mitra(rate: Floats, growth: Floats, open_age: int, mean_age: Floats) -> Floats:
    """e = exp(−r·[1/M − (1 + r/M)(x̄ − a)]) / M (Mitra 1984, Population Studies 38: 313-319).

    x̄ is the mean age of the living in the group, so overstated ages spoil it.
    """
    classical = ratio(1, rate)
    with np.errstate(over="ignore"):
        return classical * np.exp(-growth * (classical - (1 + growth * classical) * (mean_age - open_age)))


def stable_mean_age(rate: Floats, growth: Floats, open_age: int) -> Floats:
    """The mean age of the stable group that has this death rate under a logistic hazard of slope 0.1."""
    years = np.arange(0.25, 140 - min(open_age, 100), 0.5)

    def living(level: Floats) -> tuple[Floats, Floats]:
        odds = np.exp(level)[:, None] * np.exp(_SENESCENCE * years)
        alive = np.exp(
            (np.log1p(np.exp(level))[:, None] - np.log1p(odds)) / _SENESCENCE - growth[:, None] * years
        )
        return alive / alive.sum(axis=1, keepdims=True), odds / (1 + odds)

    def gap(level: Floats) -> Floats:
        shares, hazard = living(level)
        return np.log(ratio((shares * hazard).sum(axis=1), rate))

    return np.asarray(open_age + living(find_roots(gap, -12, 6, len(rate)))[0] @ years)


def open_group_expectation(
    rate: Floats,
    growth: Floats,
    open_age: int,
    method: str | None = None,
    mean_age: Floats | None = None,
) -> tuple[Floats, list[Finding]]:
    """e at the open age, NaN where there is none. Mitra's x̄, where not given, is `stable_mean_age`.

    The default is Mitra's method where x̄ is given or the group opens below 60, where Horiuchi and Coale's
    corrects too little; otherwise theirs.
    """
    if method is None:
        method = "mitra" if mean_age is not None or open_age < 60 else "horiuchi_coale"
    if method not in METHODS:
        raise LifetabError(f"There is no method {method!r} for the open group. Use {', '.join(METHODS)}.")
    if method != "classical" and open_age < LOWEST_OPEN_AGE:
        raise LifetabError(
            f"The open group starts at {open_age}, and these methods hold from {LOWEST_OPEN_AGE}. "
            "Give finer ages, or use a model table."
        )
    if method == "mitra":
        mean_age = stable_mean_age(rate, growth, open_age) if mean_age is None else mean_age
        expectation = mitra(rate, growth, open_age, np.where(mean_age > open_age, mean_age, np.nan))
    else:
        expectation = ratio(1, rate) if method == "classical" else horiuchi_coale(rate, growth, open_age)
    # Nobody's open group lives to a mean age of 125; nor does the formula hold once it turns back.
    possible = (expectation > 0) & (open_age + expectation < 125)
    findings = flag_rows(
        "error",
        "no_open_expectation",
        ~possible,
        lambda row: (
            f"A death rate of {rate[row]:.4g} and growth of {growth[row]:.2%} a year at {open_age}+ give no "
            "possible expectation of life. Check the group's deaths, its growth and any mean age."
        ),
    ) + flag_rows(
        "warning",
        "open_group_unstable",
        possible & (np.abs(growth) > STABLE_GROWTH) & (method != "classical"),
        lambda row: (
            f"The group {open_age}+ changes by {growth[row]:.0%} a year, too fast for the stable "
            "population that its expectation of life assumes. Check that both counts cover the same people."
        ),
    )
    return np.where(possible, expectation, np.nan), findings


@dataclass(frozen=True)
class Spread:
    population: Counts
    """The closed bands as they were, then the single ages of the life table."""
    growth: Floats
    findings: list[Finding]


def stable_ages(person_years: Floats, growth: Floats) -> Floats:
    """L_x·e^(−r(x + ½)) for single ages from 0. In the last, open age L falls geometrically."""
    ages = np.arange(person_years.shape[1])
    stable = person_years * np.exp(-growth[:, None] * (ages + 0.5))
    onward = ratio(person_years[:, -1], person_years[:, -2:].sum(axis=1)) * np.exp(-growth)
    stable[:, -1] = np.where(person_years[:, -1] == 0, 0, stable[:, -2] * ratio(onward, 1 - onward))
    return stable


def spread_open_group(population: Counts, person_years: Floats, growth: Floats | None = None) -> Spread:
    """Share the open group among single ages as in a stable population.

    This is OPAG (Arriaga, Johnson and Jamison 1994, Population Analysis with Microcomputers).
    `person_years` is a life table's L by single ages from 0, the last open. Unless it is given, r is the
    growth that reproduces the ratio of the two ten-year groups below the open one.
    """
    grid, open_age = population.grid, population.grid.edges[-1]
    table = AgeGrid.single_ages(0, person_years.shape[1], is_open=True)
    if not grid.is_open or table.edges[-1] <= open_age:
        raise LifetabError(
            f"The population has ages {grid} and the life table {table}. "
            "Give a population with an open group, and a table by single ages that goes beyond it."
        )
    person_years = np.broadcast_to(person_years, (len(population), len(table)))
    if growth is None:
        growth = _growth_below(population, person_years, table)
    stable = stable_ages(person_years, growth)[:, open_age:]
    shares = ratio(stable, stable.sum(axis=1, keepdims=True))
    values = np.column_stack([population.values[:, :-1], population.values[:, -1:] * shares])
    findings = flag_rows(
        "error",
        "open_group_not_spread",
        np.isnan(shares).any(axis=1),
        f"No stable population with this life table, growing or shrinking by under {STABLE_GROWTH:.0%} a "
        f"year, has the ages counted below {open_age}. Give the growth rate.",
    )
    return Spread(Counts(grid.with_single_ages(open_age, len(table)), values), growth, findings)


def _growth_below(population: Counts, person_years: Floats, table: AgeGrid) -> Floats:
    edges = tuple(population.grid.edges[-1] - years for years in (20, 10, 0))
    if not set(edges) <= set(population.grid.edges):
        raise LifetabError(
            f"The ages {population.grid} hold no two ten-year groups below the open one. Give its growth."
        )
    decades = AgeGrid(edges, is_open=False)
    younger, older = population.on(decades).T

    def gap(growth: Floats) -> Floats:
        stable = Counts(table, stable_ages(person_years, growth)).on(decades)
        return ratio(stable[:, 1], stable[:, 0]) - ratio(older, younger)

    return find_roots(gap, -STABLE_GROWTH, STABLE_GROWTH, len(population))
