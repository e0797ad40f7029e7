"""When and how often a policy pays, and what one year of its payments is worth."""

from dataclasses import dataclass
from numbers import Real
from typing import Literal, get_args

import numpy as np

from lifetab.transforms.actuarial.survival import survival
from lifetab.transforms.arrays import Floats, at_previous_age
from lifetab.transforms.errors import LifetabError
from lifetab.transforms.life_tables.identities import Tables

Frequency = int | Literal["continuous"]
WithinYear = Literal["uniform", "constant_force", "woolhouse"]

_MOST = 10_000
# Woolhouse's next term, μ³/720, passes 1% of a year's payments at this force of mortality.
WOOLHOUSE_HOLDS_BELOW = 2.0


def is_number(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def is_count(value: object) -> bool:
    return isinstance(value, Real) and is_number(value) and 1 <= float(value) <= _MOST and not value % 1


def discount(interest: float) -> float:
    if not (is_number(interest) and -1 < interest < np.inf):
        raise LifetabError(f"The interest is {interest!r}. Give a yearly rate above -1, such as 0.04.")
    return 1 / (1 + interest)


@dataclass(frozen=True)
class Payments:
    """1 a year, or if `increasing` 1, 2, 3 … in successive years, once `deferred` years have passed."""

    deferred: float = 0
    frequency: Frequency = 1
    increasing: bool = False
    within_year: WithinYear = "uniform"

    def __post_init__(self) -> None:
        if not (is_number(self.deferred) and 0 <= self.deferred <= _MOST):
            raise LifetabError(f"deferred is {self.deferred!r}. Give a number of years, 0 or more.")
        if not (is_count(self.frequency) or str(self.frequency) == "continuous"):
            raise LifetabError(
                f"The frequency is {self.frequency!r}. Give the payments in a year, such as 12, "
                "or 'continuous'."
            )
        if str(self.within_year) not in (rules := get_args(WithinYear)):
            raise LifetabError(f"within_year is {self.within_year!r}. Choose one of {', '.join(rules)}.")

    @property
    def interval(self) -> float:
        """Years between payments."""
        return 0.0 if self.frequency == "continuous" else 1 / self.frequency

    @property
    def constant_force(self) -> bool:
        return self.within_year == "constant_force"

    def discount_rate(self, v: float) -> float:
        """d(m) = m·(1 − v^(1/m)), which tends to the force of interest."""
        return float((1 - v**self.interval) / self.interval if self.interval else -np.log(v))

    def one_year(self, tables: Tables, ages: Floats, v: float) -> tuple[Floats, Floats]:
        """The value of a year's payments in advance, and of 1 to those who outlive the year.

        `ages` is fractions by successive years; both results are tables by fractions by years.
        """
        carried = v * survival(tables, ages, 1, self.constant_force)
        if self.frequency == 1:
            return np.ones(carried.shape), carried
        if self.within_year == "woolhouse":
            return self._woolhouse(carried, v), carried
        paid = np.zeros(carried.shape)
        for time, weight in self._instalments(1 - ages[:, :1] % 1):
            paid += weight * v**time * survival(tables, ages, time, self.constant_force)
        return paid, carried

    def _instalments(self, to_birthday: Floats) -> list[tuple[Floats, Floats]]:
        """Times and amounts. Continuous payment is Gauss's quadrature on either side of the birthday."""
        if self.frequency != "continuous":
            amount = np.array(self.interval)
            return [(number * amount, amount) for number in range(int(self.frequency))]
        return [
            (start + length * (node + 1) / 2, length * weight / 2)
            for start, length in ((0, to_birthday), (to_birthday, 1 - to_birthday))
            for node, weight in zip(*np.polynomial.legendre.leggauss(10), strict=True)
        ]

    def _woolhouse(self, carried: Floats, v: float) -> Floats:
        """One year's part of ä − (m − 1)/2m − (m² − 1)/12m²·(δ + μ), with μ = −½·ln(p_x−1·p_x)."""
        hazard = np.minimum(-np.log(np.maximum(carried / v, 1e-300)), 2 * WOOLHOUSE_HOLDS_BELOW)
        # Where there is no neighbour, or a partial table does not know it, the year's own force serves.
        before, after = at_previous_age(hazard), np.concatenate([hazard[..., 1:], hazard[..., -1:]], axis=-1)
        start, end = ((hazard + np.where(np.isnan(h), hazard, h)) / 2 - np.log(v) for h in (before, after))
        first, second = (1 - self.interval) / 2, (1 - self.interval**2) / 12
        return np.asarray(1 - first * (1 - carried) - second * (start - carried * end))
