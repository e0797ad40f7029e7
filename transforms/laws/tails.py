"""Fitted hazards that close a life table, with what its errors need to know of them."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from lifetab.transforms.arrays import Floats, Mask
from lifetab.transforms.laws.curves import IMAGINARY_STEP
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
        """The yearly rate of ageing, ln c."""

    @abstractmethod
    def hazard(self, ages: Floats) -> Floats: ...

    @abstractmethod
    def hazard_gradient(self, ages: Floats) -> Floats:
        """By each parameter, on the first axis."""

    def open_rate(self, age: float) -> tuple[Floats, Floats]:
        """The central rate of everyone over `age`, 1/e, and its gradient as above."""
        step = 0.25
        ages = age + np.arange(step / 2, 150, step)
        hazard, gradient = self.hazard(ages), self.hazard_gradient(ages)
        alive = np.exp(-step * (np.cumsum(hazard, axis=-1) - hazard / 2))
        expectation = step * alive.sum(axis=-1)
        shortening = step**2 * (alive * (np.cumsum(gradient, axis=-1) - gradient / 2)).sum(axis=-1)
        return 1 / expectation, shortening / expectation**2


@dataclass(frozen=True)
class LawTail(Tail):
    law: Law
    origin: float

    @property
    def slope(self) -> Floats:
        return np.log(self.parameters[:, self.law.parameters.index("c")])

    def hazard(self, ages: Floats) -> Floats:
        return np.asarray(self.law.curve(ages - self.origin, *self.parameters.T[..., None]))

    def hazard_gradient(self, ages: Floats) -> Floats:
        nudged = self.parameters + 1j * IMAGINARY_STEP * np.eye(len(self.law.parameters))[:, None]
        hazards = np.stack([self.law.curve(ages - self.origin, *point.T[..., None]) for point in nudged])
        return np.asarray(hazards.imag / IMAGINARY_STEP)


def fit_tail(law: Law, ages: Floats, deaths: Floats, exposure: Floats) -> LawTail:
    origin = float(ages.mean())
    fits = fit_stack(law, ages, Observations.of_counts("poisson", deaths, exposure), origin, "mu")
    return LawTail(fits.curves.parameters, fits.covariance, fits.converged, law, origin)
