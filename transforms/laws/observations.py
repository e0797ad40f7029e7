"""What a law is fitted to, and how well fitted values suit it."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import scipy

from lifetab.transforms.arrays import Floats, Ints

Method = Literal["poisson", "binomial", "least_squares"]


@dataclass(frozen=True)
class Observations:
    """`values`, populations by ages, are central rates or probabilities; `sizes` are their denominators.

    Least squares, on logarithms, needs no sizes but 1. A cell of size 0 is left out.
    """

    method: Method
    values: Floats
    sizes: Floats
    are_probabilities: bool

    @classmethod
    def of_counts(cls, method: Method, deaths: Floats, at_risk: Floats) -> "Observations":
        used = (at_risk > 0) & (deaths >= 0)
        values = np.divide(deaths, at_risk, out=np.zeros(deaths.shape), where=used)
        return cls(method, values, np.where(used, at_risk, 0), method == "binomial")

    def take(self, rows: Ints) -> "Observations":
        return Observations(self.method, self.values[rows], self.sizes[rows], self.are_probabilities)

    def loss(self, fitted: Floats) -> Floats:
        """Half the deviance; infinite where a fitted value is impossible."""
        seen = self.values
        cells: Any
        if self.method == "least_squares":
            cells = np.log(seen / fitted) ** 2 / 2
        elif self.method == "poisson":
            # The same as xlog1py, several times as fast.
            excess = seen - fitted
            cells = seen * np.log1p(np.maximum(excess / fitted, 1e-16 - 1)) - excess
        else:
            cells = scipy.special.xlog1py(seen, (seen - fitted) / fitted) + scipy.special.xlog1py(
                1 - seen, (fitted - seen) / (1 - fitted)
            )
        possible = (fitted > 0) & np.isfinite(cells)
        if self.are_probabilities:
            possible &= fitted < 1
        cells[~possible] = 0
        return np.where((possible | (self.sizes <= 0)).all(axis=1), np.vecdot(cells, self.sizes), np.inf)

    def residuals_and_weights(self, fitted: Floats) -> tuple[Floats, Floats]:
        if self.method == "least_squares":
            return fitted * np.log(self.values / fitted), self.sizes / fitted**2
        variance = fitted if self.method == "poisson" else fitted * (1 - fitted)
        return self.values - fitted, self.sizes / variance

    def log_likelihood(self, loss: Floats) -> Floats:
        """With every constant. That of least squares takes the logarithms' errors as normal."""
        deaths, sizes = self.values * self.sizes, self.sizes
        if self.method == "least_squares":
            cells = sizes.sum(axis=1)
            return np.asarray(-cells / 2 * (np.log(4 * np.pi * loss / cells) + 1))
        saturated = -scipy.special.gammaln(deaths + 1)
        if self.method == "poisson":
            saturated += scipy.special.xlogy(deaths, deaths) - deaths
        else:
            saturated += scipy.special.gammaln(sizes + 1) - scipy.special.gammaln(sizes - deaths + 1)
            saturated += scipy.special.xlogy(deaths, self.values) + scipy.special.xlog1py(
                sizes - deaths, -self.values
            )
        return np.asarray(saturated.sum(axis=1) - loss)
