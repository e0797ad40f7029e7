"""Fits ln m = a + b·k to deaths by year and age, by Poisson likelihood."""

import numpy as np
import scipy

from lifetab.transforms.arrays import Floats
from lifetab.transforms.errors import LifetabError

Parameters = tuple[Floats, Floats, Floats]

_MOST_STEPS = 200
# Newton's error is the square of its last step, so this leaves ten digits of each log rate.
_SETTLED = 1e-6


def _start(deaths: Floats, exposure: Floats) -> Parameters:
    """Least squares on the log rates, weighted by the deaths, by a few alternations."""
    a = np.log(deaths.sum(axis=0) / exposure.sum(axis=0))
    weights = (deaths + 0.5) * (exposure > 0)
    weighted = weights * np.log((deaths + 0.5) / (exposure * np.exp(a) + 0.5))
    shift, b, total, summed = np.zeros(len(a)), np.ones(len(a)), weights.sum(axis=0), weighted.sum(axis=0)
    for _ in range(4):
        k = (weighted @ b - weights @ (shift * b)) / (weights @ b**2)
        if np.ptp(k) < _SETTLED**2:
            # If no year differs from another, b is anything; it stays level.
            return a, np.ones(len(a)), np.zeros(len(k))
        centre = k @ weights / total
        b = (k @ weighted - centre * summed) / (k**2 @ weights - centre**2 * total)
        shift = summed / total - b * centre
    return a + shift, b, k


def _newton_step(deaths: Floats, expected: Floats, b: Floats, k: Floats) -> Parameters:
    """Each age's a and b are eliminated first, which leaves one equation for each year."""
    residuals, total = deaths - expected, expected.sum(axis=0)
    centre = k @ expected / total
    spread = k**2 @ expected - centre**2 * total
    score_a = residuals.sum(axis=0)
    score_b = k @ residuals - centre * score_a
    with_a = expected * b
    with_b = with_a * (k[:, None] - centre)
    own = with_a @ b
    # Shifting or scaling k changes no rate; these terms pin both down.
    pins = np.array([np.ones(len(k)), k / np.abs(k).max()]) * np.sqrt(own.mean())
    reduced = np.diag(own) + pins.T @ pins - (with_a / total) @ with_a.T
    # Far from the optimum the observed curvature can point downhill; the expected one never does.
    for cross in (with_b - residuals, with_b):
        factor, failed = scipy.linalg.lapack.dpotrf(reduced - (cross / spread) @ cross.T)
        if not failed:
            break
    score_k = residuals @ b - with_a @ (score_a / total) - cross @ (score_b / spread)
    step_k = scipy.linalg.lapack.dpotrs(factor, score_k)[0]
    step_b = (score_b - step_k @ cross) / spread
    return (score_a - step_k @ with_a) / total - centre * step_b, step_b, step_k


@np.errstate(all="ignore")
def fit_parameters(deaths: Floats, exposure: Floats) -> Parameters:
    """Newton's steps, halved until they gain. k may have any origin and scale."""
    a, b, k = _start(deaths, exposure)
    if not k.any():
        return a, b, k
    by_age = deaths.sum(axis=0)

    def evaluated(a: Floats, b: Floats, k: Floats) -> tuple[Floats, float]:
        expected = exposure * np.exp(a + k[:, None] * b)
        return expected, by_age @ a + k @ deaths @ b - expected.sum()

    expected, likelihood = evaluated(a, b, k)
    for _ in range(_MOST_STEPS):
        da, db, dk = _newton_step(deaths, expected, b, k)
        size = np.abs(da).max() + np.abs(db).max() * np.abs(k).max() + np.abs(dk).max() * np.abs(b).max()
        if size < _SETTLED:
            return a + da, b + db, k + dk
        for part in 0.5 ** np.arange(30):
            tried = a + part * da, b + part * db, k + part * dk
            expected, reached = evaluated(*tried)
            if reached >= likelihood - 1e-13 * abs(likelihood):
                break
        else:
            break
        (a, b, k), likelihood = tried, reached
    raise LifetabError(
        "The Lee-Carter fit does not settle: the deaths are too few, or show no common trend. "
        "Join ages, add up areas, or give more years."
    )
