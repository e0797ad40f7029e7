"""The Poisson Lee-Carter model: Brouhns, Denuit and Vermunt (2002), Insurance: Math. and Economics 31."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from lifetab.transforms.arrays import Floats, ratio
from lifetab.transforms.errors import LifetabError
from lifetab.transforms.projection.fitting import fit_parameters

JumpOff = Literal["blended", "fitted", "observed"]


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
        logs = np.log(np.where(self.deaths > 0, ratio(self.deaths, expected), 1))
        return float(2 * (self.deaths * logs - self.deaths + expected).sum())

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


def fit_lee_carter(deaths: Floats, exposure: Floats) -> LeeCarterFit:
    """Maximise the likelihood of D ~ Poisson(F), F = E·e^(a + b·k).

    A cell without exposure has no weight. Every age and every year needs some deaths.
    """
    deaths, exposure = np.where(exposure > 0, deaths, 0), np.where(exposure > 0, exposure, 0)
    if not (deaths.sum(axis=0).all() and deaths.sum(axis=1).all()):
        raise LifetabError(
            "Lee-Carter needs deaths at every age and in every year. Join ages, or add up areas."
        )
    a, b, k = fit_parameters(deaths, exposure)
    return LeeCarterFit(deaths, exposure, a + k.mean() * b, b / b.sum(), (k - k.mean()) * b.sum())
