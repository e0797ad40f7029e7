"""A simulated country whose true mortality is known."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from lifetab.transforms.ages import AgeGrid
from lifetab.transforms.arrays import Floats, Ints
from lifetab.transforms.life_tables.identities import Tables, tables_from_rates

GRID = AgeGrid.single_ages(0, 111, is_open=True)
SEXES = ("female", "male")
# How strongly each final digit draws a misreported age: 0 most, then 5, then the even ones.
DIGIT_PULL = (10.0, 0.3, 1.2, 0.5, 0.7, 4.0, 0.8, 0.4, 1.3, 0.3)


@dataclass(frozen=True)
class SimulatedYear:
    """Rows are the areas' females and males in turn. Counts are as reported, heaping included."""

    start: Ints
    end: Ints
    lower: Ints
    upper: Ints
    """Deaths in the upper triangle, and all deaths of the open group."""
    truth: Tables


def true_rates(level: Floats, is_male: Floats) -> Floats:
    """Falling childhood mortality, an accident hump and a logistic rise; `level` 1 gives e_0 near 65."""
    x = GRID.ages + 0.5
    level, is_male = level[:, None], is_male[:, None]
    childhood = level**2 * (1 + 0.2 * is_male) * (0.035 * (x < 1) + 0.007 * np.exp(-0.45 * (x - 1)))
    hump = level * (0.0003 + 0.0009 * is_male) * np.exp(-(np.log(x / 22) ** 2) / 0.12)
    ageing = np.sqrt(level) * (0.085 + 0.035 * is_male) * np.exp(0.1 * (x - 80))
    return np.asarray(childhood + hump + 0.0006 * level + ageing / (1 + ageing))


def misreporting(strength: float, pull: Sequence[float] = DIGIT_PULL, spread: float = 2.5) -> Floats:
    """The chance that a true age (row) is reported as each age (column).

    A share of people, rising from none at age 5 to `strength` at 60, give a nearby age drawn by its
    final digit, in a range of about `spread` years.
    """
    ages = GRID.ages
    drawn = np.exp(-0.5 * ((ages[:, None] - ages) / spread) ** 2) * np.array(pull)[ages % 10]
    drawn[:, [0, -1]] = 0
    share = strength * np.interp(ages, [5, 20, 60], [0, 0.5, 1])[:, None]
    share[-1] = 0
    return np.asarray((1 - share) * np.eye(len(ages)) + share * drawn / drawn.sum(axis=1, keepdims=True))


def _cohort_sizes(rng: np.random.Generator, areas: int, cohorts: int) -> Floats:
    """Relative births, oldest cohort first: slow growth and waves, and slumps with a boom after each."""
    born = np.arange(cohorts)
    size = 0.006 * born + 0.06 * np.sin(2 * np.pi * (born / 31 + rng.random((areas, 1))))
    for slump in rng.integers(15, cohorts, (3, areas, 1)):
        since = born - slump
        size += np.where(since < 0, 0, np.where(since < 3, -0.25, 0.2 * np.exp(-np.abs(since - 3) / 3)))
    return np.repeat(np.exp(size + rng.normal(0, 0.01, size.shape)), len(SEXES), axis=0)


def simulate_years(
    rng: np.random.Generator, areas: int, years: int, size: float, transfers: Floats | None = None
) -> Iterator[SimulatedYear]:
    """Follow closed populations of about `size` people, both sexes together, cohort by cohort."""
    is_male = np.tile([0.0, 1.0], areas)
    level = np.repeat(rng.uniform(0.8, 1.2, areas), len(SEXES))
    cohorts = _cohort_sizes(rng, areas, len(GRID) + years) * (1 + 0.05 * is_male[:, None])
    opening = tables_from_rates(true_rates(level, is_male), GRID, is_male, radix=1)
    expected = cohorts[:, len(GRID) - 1 :: -1] * opening.person_years
    scale = size / np.repeat(expected.reshape(areas, -1).sum(axis=1), len(SEXES))
    alive = rng.poisson(expected * scale[:, None])

    def report(counts: Ints) -> Ints:
        if transfers is None:
            return counts
        return np.asarray(
            sum(rng.multinomial(counts[:, age], chances) for age, chances in enumerate(transfers))
        )

    start = report(alive)
    for year in range(years):
        truth = tables_from_rates(true_rates(level * (0.3 + 0.7 * 0.98**year), is_male), GRID, is_male)
        lx, lived, hazard = truth.lx, truth.person_years, truth.mx[:, -1:]
        dies_before_birthday = np.hstack([1 - lx[:, 1:] / lived[:, :-1], -np.expm1(-hazard)])
        dies_after_birthday = np.hstack([1 - lived[:, :-1] / lx[:, :-1], 1 + np.expm1(-hazard) / hazard])
        upper = rng.binomial(alive, dies_before_birthday)
        left = alive - upper
        reaching = np.column_stack([rng.poisson(cohorts[:, len(GRID) + year] * scale), left[:, :-1]])
        lower = rng.binomial(reaching, dies_after_birthday)
        alive = reaching - lower
        alive[:, -1] += left[:, -1]
        upper[:, -1] += lower[:, -1]
        lower[:, -1] = 0
        end = report(alive)
        yield SimulatedYear(start, end, report(lower), report(upper), truth)
        start = end
