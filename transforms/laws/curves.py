"""A law with its parameters: hazard, probability and survivors at any age."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from lifetab.transforms.arrays import Floats, ratio
from lifetab.transforms.laws.registry import Law, Quantity

IMAGINARY_STEP = 1e-30
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(64)


def as_rate(value: Any, quantity: Quantity) -> Any:
    """The constant hazard over a year that has this μ, q or q/p."""
    if quantity == "mu":
        return value
    return -np.log(1 - value) if quantity == "q" else np.log(1 + value)


@dataclass(frozen=True)
class Curves:
    """`parameters` is populations by the law's parameters; every result is populations by ages.

    A result is NaN where the law gives an impossible value, such as a q above 1.
    """

    law: Law
    parameters: Floats
    origin: float
    quantity: Quantity

    @property
    def _columns(self) -> Floats:
        return self.parameters.T[..., None]

    @np.errstate(all="ignore")
    def value(self, ages: Floats) -> Floats:
        """The formula itself."""
        value = self.law.curve(ages - self.origin, *self._columns)
        return np.where((value >= 0) & ((value <= 1) | (self.quantity != "q")), value, np.nan)

    @np.errstate(all="ignore")
    def hazard(self, ages: Floats) -> Floats:
        """μ at exact ages. A law of q or q/p alone gives the mean over the year that starts there."""
        if self.law.quantity == "q" and self.law.integral is not None:
            integral = self.law.integral(ages + 1j * IMAGINARY_STEP, *self._columns)
            return np.where(np.isfinite(integral), integral.imag / IMAGINARY_STEP, np.nan)
        return np.asarray(as_rate(self.value(ages), self.quantity))

    def probability(self, ages: Floats) -> Floats:
        """Of dying within a year of each exact age."""
        return -np.expm1(-self._accumulated(ages, ages + 1))

    def survivors(self, ages: Floats) -> Floats:
        """The share of those alive at the first of the rising `ages` who reach each one."""
        steps = self._accumulated(ages[:-1], ages[1:])
        return np.exp(-np.cumsum(np.pad(steps, ((0, 0), (1, 0))), axis=1))

    def perks_factors(self, ages: Floats) -> tuple[Floats, Floats]:
        """Makeham's A + B·c^y and the correction, whose product is any of Perks's laws; NaN for others."""
        if not self.law.name.startswith("perks"):
            unknown = np.full((len(self.parameters), len(ages)), np.nan)
            return unknown, unknown
        A, B, c = self._columns[:3]
        makeham = A + B * c ** (ages - self.origin)
        return makeham, ratio(self.value(ages), makeham)

    @np.errstate(all="ignore")
    def _accumulated(self, starts: Floats, ends: Floats) -> Floats:
        """The hazard integrated over each span: in closed form, else by quadrature or year by year."""
        total = np.full((len(self.parameters), len(starts)), np.nan)
        integral = self.law.integral
        if integral is not None and self.quantity == self.law.quantity:
            upper, lower = (integral(ages - self.origin, *self._columns) for ages in (ends, starts))
            total = upper - lower
            if self.quantity == "q":
                return np.where(upper == np.inf, np.inf, np.where(total >= 0, total, np.nan))
        for span in np.flatnonzero(~np.isfinite(total).all(axis=0)):
            start, end = starts[span], ends[span]
            if self.quantity == "mu":
                ages, weights = start + (end - start) * (_NODES + 1) / 2, (end - start) * _WEIGHTS / 2
            else:
                ages = np.arange(start, end)
                weights = np.minimum(end - ages, 1)
            total[:, span] = self.hazard(ages) @ weights
        return np.where(total >= 0, total, np.nan)
