"""Kannisto's logistic hazard for the oldest ages, fitted to a stack by Poisson likelihood."""

from dataclasses import dataclass

import numpy as np

from lifetab.transforms.arrays import Floats, Mask, ratio
from lifetab.transforms.laws.tails import Tail

ORIGIN = 80.0


def _logistic(parameters: Floats, ages: Floats) -> Floats:
    exponent = parameters[:, :1] + parameters[:, 1:] * (ages - ORIGIN)
    return 1 / (1 + np.exp(-np.clip(exponent, -300, 30)))


@dataclass(frozen=True)
class KannistoFit(Tail):
    """μ = a·e^(bt) / (1 + a·e^(bt)) with t = age − 80. `parameters` holds ln a and b."""

    @property
    def slope(self) -> Floats:
        return self.parameters[:, 1]

    def hazard(self, ages: Floats) -> Floats:
        return _logistic(self.parameters, ages)

    def hazard_gradient(self, ages: Floats) -> Floats:
        """∂μ/∂(ln a, b), the parameters on the first axis."""
        hazard = self.hazard(ages)
        slope = hazard * (1 - hazard)
        return np.stack([slope, slope * (ages - ORIGIN)])


def fit_kannisto(ages: Floats, deaths: Floats, exposure: Floats) -> KannistoFit:
    """Maximise Σ(D·ln μ − E·μ) at the exact `ages`, by Newton steps that are halved until they gain."""
    usable = exposure > 0
    deaths, exposure = np.where(usable, deaths, 0), np.where(usable, exposure, 0)
    t = ages - ORIGIN
    powers = np.stack([np.ones_like(t), t, t * t], axis=1)

    def log_likelihood(parameters: Floats, rows: Mask) -> Floats:
        hazard = _logistic(parameters, ages)
        return np.asarray((deaths[rows] * np.log(hazard) - exposure[rows] * hazard).sum(axis=1))

    def inverse(weights: Floats) -> Floats:
        s0, s1, s2 = (weights @ powers).T
        return ratio(np.array([[s2, -s1], [-s1, s0]]), s0 * s2 - s1 * s1).transpose(2, 0, 1)

    # Deaths at fewer than two ages put the optimum at an infinite slope.
    active = (deaths > 0).sum(axis=1) >= 2
    parameters = np.tile([-3.0, 0.1], (len(deaths), 1))
    parameters[active, 0] = np.log(deaths[active].sum(axis=1) / (exposure[active] @ np.exp(0.1 * t)))
    converged = np.zeros(len(deaths), dtype=bool)
    for _ in range(100):
        if not active.any():
            break
        current, observed, at_risk = parameters[active], deaths[active], exposure[active]
        hazard = _logistic(current, ages)
        score = ((observed - at_risk * hazard) * (1 - hazard)) @ powers[:, :2]
        covariance = inverse(hazard * (1 - hazard) * (observed + at_risk * (1 - 2 * hazard)))
        # Far from the optimum the curvature can have the wrong sign; the expected one never has.
        indefinite = ~(covariance[:, 0, 0] > 0)
        covariance[indefinite] = inverse((at_risk * hazard * (1 - hazard) ** 2)[indefinite])
        step = np.einsum("nij,nj->ni", covariance, score)
        singular = ~np.isfinite(step).all(axis=1)
        step[singular] = 0
        settled = (np.abs(step).max(axis=1) < 1e-7) & ~singular
        before = log_likelihood(current, active)
        for _ in range(30):
            worse = log_likelihood(current + step, active) < before - 1e-12 * np.abs(before)
            if not worse.any():
                break
            step[worse] /= 2
        parameters[active] = current + step
        converged[active] = settled
        active[active] = ~(settled | singular)
    hazard = _logistic(parameters, ages)
    covariance = inverse(exposure * hazard * (1 - hazard) ** 2)
    return KannistoFit(parameters, covariance, converged & np.isfinite(covariance).all(axis=(1, 2)))
