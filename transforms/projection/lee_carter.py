"""The Poisson Lee-Carter model: Brouhns, Denuit and Vermunt (2002), Insurance: Math. and Economics 31."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import scipy

from lifetab.transforms.arrays import Floats, ratio
from lifetab.transforms.errors import LifetabError

JumpOff = Literal["blended", "fitted", "observed"]

_MOST_CYCLES = 2000
_SETTLED = 1e-10


@dataclass(frozen=True)
class LeeCarterFit:
    """ln m = a_x + b_x·k_t, with Σb = 1 and Σk = 0. The counts are consecutive years by ages."""

    deaths: Floats
    exposure: Floats
    ax: Floats
    bx: Floats
    kt: Floats

    @property
    def fitted(self) -> Floats:
        return np.exp(self.ax + np.outer(self.kt, self.bx))

    @property
    def deviance(self) -> float:
        expected = self.exposure * self.fitted
        terms = (
            scipy.special.xlogy(self.deaths, self.deaths)
            - scipy.special.xlogy(self.deaths, expected)
            - self.deaths
            + expected
        )
        return float(2 * terms.sum())

    @property
    def drift(self) -> float:
        return float(np.diff(self.kt).mean())

    @property
    def step_variance(self) -> float:
        return float(np.diff(self.kt).var(ddof=1))

    def future_k(self, years: int, z: float = 0, drift_error: bool = True) -> Floats:
        """A random walk with drift, `z` standard errors off centre: k_T + h·d + z·s·√(h + h²/(T − 1))."""
        ahead = np.arange(1, years + 1)
        variance = self.step_variance * (ahead + drift_error * ahead**2 / (len(self.kt) - 1))
        return np.asarray(self.kt[-1] + ahead * self.drift + z * np.sqrt(variance))

    def simulated_k(
        self, years: int, paths: int, random: np.random.Generator, drift_error: bool = True
    ) -> Floats:
        """Paths by years, each with its own drift."""
        spread = np.sqrt(self.step_variance)
        drifts = random.normal(self.drift, drift_error * spread / np.sqrt(len(self.kt) - 1), (paths, 1))
        return np.asarray(self.kt[-1] + np.cumsum(random.normal(drifts, spread, (paths, years)), axis=1))

    def rates_at(self, k: Floats, jump_off: JumpOff) -> Floats:
        """m = m_T·e^(b·(k − k_T)), ages on a new last axis."""
        return np.asarray(self._last_rates(jump_off) * np.exp((k[..., None] - self.kt[-1]) * self.bx))

    def _last_rates(self, jump_off: JumpOff) -> Floats:
        """The fitted rates miss the last year's, and the observed ones carry its noise for ever.

        `blended` is the gamma-Poisson mean, fitted·(1 + σ²·D)/(1 + σ²·F) for F fitted deaths, where
        σ² is the last year's relative scatter about the model beyond chance.
        """
        fitted, deaths, exposure = self.fitted[-1], self.deaths[-1], self.exposure[-1]
        if jump_off == "observed":
            if not deaths.all():
                raise LifetabError("An age has no deaths in the last year, and never would. Use 'blended'.")
            return ratio(deaths, exposure)
        expected = fitted * exposure
        excess = (
            np.nansum(ratio((deaths - expected) ** 2, expected)) - (expected > 0).sum()
        ) / expected.sum()
        scatter = max(excess, 0) * (jump_off == "blended")
        return np.asarray(fitted * (1 + scatter * deaths) / (1 + scatter * expected))


def _newton_step(residuals: Floats, expected: Floats, other: Floats) -> Floats:
    """For one factor of b·k, the other held fixed. Far from the optimum no log rate moves by more than 1."""
    step = np.nan_to_num(ratio(residuals @ other, expected @ other**2))
    return np.asarray(step / np.maximum(np.abs(step) * np.abs(other).max(), 1))


def fit_lee_carter(deaths: Floats, exposure: Floats) -> LeeCarterFit:
    """Maximise the likelihood of D ~ Poisson(F), F = E·e^(a + b·k), by Newton steps for k, b and a in turn.

    A cell without exposure has no weight. Every age and every year needs some deaths.
    """
    deaths, exposure = np.where(exposure > 0, deaths, 0), np.where(exposure > 0, exposure, 0)
    by_age = deaths.sum(axis=0)
    if not (by_age.all() and deaths.sum(axis=1).all()):
        raise LifetabError(
            "Lee-Carter needs deaths at every age and in every year. Join ages, or add up areas."
        )
    a, b, k = np.log(by_age / exposure.sum(axis=0)), np.full(len(by_age), 1.0), np.zeros(len(deaths))
    expected = exposure * np.exp(a)
    for _ in range(_MOST_CYCLES):
        k_step = _newton_step(deaths - expected, expected, b)
        k += k_step
        expected = exposure * np.exp(a + np.outer(k, b))
        # Centring k leaves the rates as they are, and keeps the steps for a and b from undoing each other.
        centre = k.mean()
        a, k = a + centre * b, k - centre
        # If no year differs from another, b is anything; it stays level.
        b_step = _newton_step((deaths - expected).T, expected.T, k) * (np.abs(k).max() > _SETTLED)
        b += b_step
        with np.errstate(over="ignore", invalid="ignore"):
            expected = exposure * np.exp(a + np.outer(k, b))
            shortfall = by_age / expected.sum(axis=0)
        if not (shortfall > 0).all():
            break
        a += np.log(shortfall)
        expected *= shortfall
        if max(np.abs(k_step).max() * np.abs(b).max(), np.abs(b_step).max() * np.abs(k).max()) < _SETTLED:
            return LeeCarterFit(deaths, exposure, a, b / b.sum(), k * b.sum())
    raise LifetabError(
        "The Lee-Carter fit does not settle: the deaths are too few, or show no common trend. "
        "Join ages, add up areas, or give more years."
    )
