"""Figures by age, and whether they have the shape of deaths or of people.

The bounds are wide: a shape is named only where no real population of the other kind has it, and anything
between, or too small to tell, has no shape.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

import numpy as np

from lifetab.raw.words.ages import AFTER_LAST, OPEN, Band
from lifetab.transforms.arrays import Floats

Shape = Literal["deaths", "population"]
SHAPES = {"deaths": "deaths", "population": "population", "exposure": "population"}
_TOP, _WIDEST = 100, 25
_FEWEST = 300


@dataclass(frozen=True)
class Profile:
    """`by_age` has each band's figure spread evenly over its years, and NaN where there is no narrow band."""

    by_age: Floats

    def mean(self, start: int, below: int) -> float:
        known = self.by_age[start:below][~np.isnan(self.by_age[start:below])]
        return float(known.mean()) if len(known) else np.nan

    @property
    def shape(self) -> Shape | None:
        """Deaths fall steeply after early childhood, or are far more in old age. People do neither."""
        infants, children, old = self.mean(0, 5), self.mean(5, 15), self.mean(60, 80)
        if not (np.nansum(self.by_age) >= _FEWEST and infants + children > 0 and old > 0):
            return None
        if children < 0.4 * infants or children < 0.08 * old:
            return "deaths"
        return "population" if 0.55 * infants < children < 1.8 * infants and children > 0.3 * old else None

    def are_deaths_of(self, people: "Profile") -> bool:
        """Whether the ratio is a death rate, which falls in childhood and doubles from 30-49 to 65-79.

        That of pensioners doubles from 65-79 to 85-99.
        """
        infants, children, middle, old, oldest = (
            self.mean(*ages) / (people.mean(*ages) or np.nan)
            for ages in ((0, 5), (5, 15), (30, 50), (65, 80), (85, 100))
        )
        if np.isnan(people.mean(0, 50)):
            return bool(0.004 < old < oldest / 2 and 0.08 < oldest < 0.4)
        return bool(not infants < children and 0.004 < old < 0.25 and 0.0001 < middle < old / 2)


def profile_of(figures: Iterable[tuple[Band | None, float]]) -> Profile:
    """The narrowest band speaks for each age. A bare age ends where the next starts."""
    sums: dict[tuple[int, int | None], float] = {}
    for band, figure in figures:
        if band and 0 <= band.age < AFTER_LAST:
            sums[band.age, band.below] = sums.get((band.age, band.below), 0) + figure
    starts = sorted({age for age, _ in sums})
    following = dict(pairwise(starts))
    bands = [
        (age, max(_TOP, age + 1) if below == OPEN else below or following.get(age, age + 1), figure)
        for (age, below), figure in sums.items()
    ]
    by_age = np.full(_TOP, np.nan)
    for age, below, figure in sorted(bands, key=lambda band: band[0] - band[1]):
        if below - age <= _WIDEST or age >= 60:
            by_age[age:below] = figure / (below - age)
    return Profile(by_age)


def is_like_one_of(size: float, others: Iterable[float]) -> bool:
    """Whether a column's sum is about that of another, as those of two sexes or years are, and no copy."""
    ratios = [size / other for other in others if other > 0]
    return 1 not in ratios and any(2 / 3 < ratio < 3 / 2 for ratio in ratios)


def are_falls_of(figures: Floats, others: Floats, share: float = 0, unit: float = 0) -> bool:
    """Whether most figures are what the others lose by the next age, to within a share or a unit."""
    is_close = np.isclose(-np.diff(others), figures[:-1], rtol=share, atol=unit) & (figures[:-1] != 0)
    return bool(len(is_close) > 1 and is_close.mean() > 0.8)
