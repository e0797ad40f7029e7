"""Saura's rate function Tm(x) = ½∫[x, x+2] D / ∫[x, x+1] P, as a ratio of polynomials and as a series."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import comb

import numpy as np

from lifetab.transforms.arrays import Floats, Ints, ratio
from lifetab.transforms.graduation.integral_fit import Piece

SERIES_TERMS = 6


@dataclass(frozen=True)
class RateFunction:
    """Coefficients in t = age − `age_from`, lowest power first, for each of some rows."""

    rows: Ints
    age_from: int
    age_below: int
    numerator: Floats
    denominator: Floats

    def series(self, terms: int = SERIES_TERMS) -> Floats:
        """The power series that the paper gets by long division. It diverges beyond `radius`."""
        above, below = (np.pad(part, ((0, 0), (0, terms))) for part in (self.numerator, self.denominator))
        series = np.zeros((len(above), terms))
        for power in range(terms):
            carried = (series[:, :power] * below[:, power:0:-1]).sum(axis=1)
            series[:, power] = ratio(above[:, power] - carried, below[:, 0])
        return series

    def radius(self) -> Floats:
        """The distance in t to the denominator's nearest root, complex ones included; NaN with no root."""
        degree = self.denominator.shape[1] - 1
        if degree == 0:
            return np.full(len(self.rows), np.nan)
        # The eigenvalues of this companion matrix are the reciprocals of the roots.
        companion = np.tile(np.eye(degree, k=-1), (len(self.rows), 1, 1))
        companion[:, 0] = np.nan_to_num(-ratio(self.denominator[:, 1:], self.denominator[:, :1]))
        return ratio(1, np.abs(np.linalg.eigvals(companion)).max(axis=1))


def running_mean(coefficients: Floats, start: float, span: float) -> Floats:
    """The coefficients in t of the mean of a polynomial over [start + t, start + t + span]."""
    size = coefficients.shape[1]
    operator = np.zeros((size, size))
    for power in range(size):
        for kept in range(power + 1):
            rest = power + 1 - kept
            operator[power, kept] = (
                comb(power + 1, kept) * ((start + span) ** rest - start**rest) / (power + 1)
            )
    return coefficients @ operator / span


def rate_functions(
    deaths: list[Piece], death_rows: Ints, population: list[Piece], population_rows: Ints
) -> Iterator[RateFunction]:
    """Tm wherever pieces of D and P overlap. Row i pairs `death_rows[i]` with `population_rows[i]`."""
    for died in deaths:
        for lived in population:
            age_from, age_below = max(died.age_from, lived.age_from), min(died.age_below, lived.age_below)
            rows = np.flatnonzero(np.isin(death_rows, died.rows) & np.isin(population_rows, lived.rows))
            if age_from < age_below and len(rows):
                above = died.coefficients[np.searchsorted(died.rows, death_rows[rows])]
                below = lived.coefficients[np.searchsorted(lived.rows, population_rows[rows])]
                yield RateFunction(
                    rows,
                    age_from,
                    age_below,
                    running_mean(above, age_from - died.age_from, span=2),
                    running_mean(below, age_from - lived.age_from, span=1),
                )
