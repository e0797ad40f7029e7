"""Fitted hazards that close a life table, with what its errors need to know of them."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from lifetab.transforms.arrays import Floats, Ints, Mask, at_previous_age
from lifetab.transforms.laws.curves import IMAGINARY_STEP, as_rate
from lifetab.transforms.laws.fitting import Observations, fit_stack
from lifetab.transforms.laws.registry import Law


@dataclass(frozen=True)
class Tail(ABC):
    parameters: Floats
    covariance: Floats
    converged: Mask

    @property
    @abstractmethod
    def slope(self) -> Floats:
        """The yearly rate of ageing, ln c; NaN for a law that has no c."""

    @abstractmethod
    def hazard(self, ages: Floats) -> Floats:
        """Infinite from the age at which the law leaves nobody alive."""

    @abstractmethod
    def hazard_gradient(self, ages: Floats) -> Floats:
        """By each parameter, on the first axis."""

    def take(self, rows: Ints) -> Self:
        return replace(
            self,
            parameters=self.parameters[rows],
            covariance=self.covariance[rows],
            converged=self.converged[rows],
        )

    def open_rate(self, age: float) -> tuple[Floats, Floats]:
        """The central rate of everyone over `age`, 1/e, and its gradient as above."""
        step = 0.25
        ages = age + np.arange(step / 2, 150, step)
        hazard, gradient = self.hazard(ages), self.hazard_gradient(ages)
        before = at_previous_age(np.cumsum(hazard, axis=-1), fill=0)
        alive = np.exp(-step * (before + hazard / 2))
        expectation = step * alive.sum(axis=-1)
        shortening = step**2 * (alive * (np.cumsum(gradient, axis=-1) - gradient / 2)).sum(axis=-1)
        return 1 / expectation, shortening / expectation**2


@dataclass(frozen=True)
class LawTail(Tail):
    law: Law
    origin: float

    @property
    def slope(self) -> Floats:
        if "c" not in self.law.parameters:
            return np.full(len(self.parameters), np.nan)
        return np.log(self.parameters[:, self.law.parameters.index("c")])

    @np.errstate(all="ignore")
    def _rate(self, ages: Floats, parameters: Any) -> Any:
        quantity = self.law.quantity
        value = self.law.curve(_points(self.law, ages) - self.origin, *parameters.T[..., None])
        has_ended = ~(value.real < 1) & (quantity == "q")
        return np.where(has_ended, np.inf, as_rate(value, quantity))

    def hazard(self, ages: Floats) -> Floats:
        return np.asarray(self._rate(ages, self.parameters))

    def hazard_gradient(self, ages: Floats) -> Floats:
        nudged = self.parameters + 1j * IMAGINARY_STEP * np.eye(len(self.law.parameters))[:, None]
        return np.asarray(np.stack([self._rate(ages, point) for point in nudged]).imag / IMAGINARY_STEP)


def _points(law: Law, ages: Floats) -> Floats:
    """The q of a year of age stands for the hazard at its middle."""
    return ages if law.quantity == "mu" else ages - 0.5


def fit_tail(law: Law, ages: Floats, deaths: Floats, exposure: Floats) -> LawTail:
    origin = 0 if law.from_birth else float(ages.mean())
    data = Observations.of_counts("poisson", deaths, exposure)
    fits = fit_stack(law, _points(law, ages), data, origin, law.quantity)
    return LawTail(fits.curves.parameters, fits.covariance, fits.converged, law, origin)
