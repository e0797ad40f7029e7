"""Lambert's double-decrement table (1772), from observed deaths of one immunising disease.

Stocks are series by exact ages. Flows have one column fewer: one for each interval between those ages.
"""

from dataclasses import dataclass

import numpy as np

from lifetab.transforms.arrays import Floats, ratio
from lifetab.transforms.errors import LifetabError


def _require(holds: bool | np.bool_, remedy: str) -> None:
    if not holds:
        raise LifetabError(remedy)


def survivors_without(living: Floats, deaths: Floats) -> Floats:
    """§136: r′/r = (y′ + v/2) / (y − v/2), for living y and deaths v from the disease. r ends with y."""
    _require(deaths.shape == living[:, 1:].shape, "Give deaths for each interval between the ages.")
    _require(
        ((deaths >= 0) & (deaths <= -np.diff(living))).all() and (living >= 0).all(),
        "Deaths from the disease must lie between 0 and the fall in the living. Check both columns.",
    )
    survival = np.where(living[:, 1:] > 0, ratio(living[:, 1:] + deaths / 2, living[:, :-1] - deaths / 2), 0)
    return np.cumprod(np.column_stack([living[:, 0], survival]), axis=1)


@dataclass(frozen=True)
class Immunity:
    living: Floats
    without: Floats
    immune: Floats
    infections: Floats
    deaths: Floats

    @property
    def never_infected(self) -> Floats:
        return self.living - self.immune

    @property
    def deaths_never_infected(self) -> Floats:
        return -np.diff(self.never_infected) - self.infections

    @property
    def other_deaths(self) -> Floats:
        return -np.diff(self.living) - self.deaths

    @property
    def deaths_immune(self) -> Floats:
        return self.other_deaths - self.deaths_never_infected

    def risks(self) -> dict[str, Floats]:
        """§155: each risk as "one out of N"; NaN where it strikes nobody."""
        never = self.never_infected[:, :-1]
        return {
            "all_causes": ratio(self.living[:, :-1], -np.diff(self.living)),
            "after_smallpox": ratio(self.without[:, :-1], -np.diff(self.without)),
            "other_causes_before_smallpox": ratio(never, self.deaths_never_infected),
            "smallpox": ratio(never, self.deaths),
            "all_causes_before_smallpox": ratio(never, self.deaths_never_infected + self.deaths),
            "n": ratio(never, self.infections),
            "m": ratio(self.infections, self.deaths),
        }


def immunity(
    living: Floats, deaths: Floats, infections: Floats | None = None, without: Floats | None = None
) -> Immunity:
    """§145: the immune w′ = w + (z − v) − (w + (z − v)/2)·Δr/r, from none at the first age.

    Without `infections` z, assume n = m, so that z = √(η·v) for the never infected η (§149).
    `without` is r, if it is not to come from `survivors_without`.
    """
    own = survivors_without(living, deaths)
    without = own if without is None else without
    _require(
        without.shape == living.shape and (infections is None or infections.shape == deaths.shape),
        "Give `without` for the same ages as the living, and infections for the same as the deaths.",
    )
    other_risk = np.where(without[:, :-1] > 0, ratio(-np.diff(without), without[:, :-1]), 1)
    immune, cases = np.zeros(living.shape), np.zeros(deaths.shape)
    for step in range(deaths.shape[1]):
        before, died = immune[:, step], deaths[:, step]
        never = living[:, step] - before
        cases[:, step] = np.sqrt(never * died) if infections is None else infections[:, step]
        recovered = cases[:, step] - died
        immune[:, step + 1] = before + recovered - (before + recovered / 2) * other_risk[:, step]
        _require(
            ((recovered >= 0) & (immune[:, step + 1] <= living[:, step + 1])).all(),
            f"In interval {step + 1} infections are fewer than their deaths, or leave more immune than "
            "living. Check them, or end the table earlier.",
        )
    return Immunity(living, without, immune, cases, deaths)
