"""Batched law fits against a loop of scipy.optimize over the same likelihood, on simulated deaths.

Usage: python benchmarks/law_fits.py [POPULATIONS]
"""

import sys
from time import perf_counter

import numpy as np
from scipy.optimize import minimize
from scipy.special import gammaln

from lifetab.api.law_fit import fit_law
from lifetab.transforms.arrays import Floats

AGES = np.arange(40, 100)
Y = AGES + 0.5 - 70


def peer_log_likelihood(deaths: Floats, exposure: Floats, has_plateau: bool) -> float:
    """L-BFGS-B at its defaults, with the same bounds, from a start near the truth."""

    def loss(point: Floats) -> float:
        growth = np.exp(point[2] / 10 * Y)
        rate = point[0] / 1000 + np.exp(point[1]) * growth
        expected = exposure * (rate / (1 + point[3] / 100 * growth) if has_plateau else rate)
        return float(expected.sum() - deaths @ np.log(expected))

    size = 3 + has_plateau
    bounds = [(0, None), (-15, 2), (0, 5), (0, None)]
    result = minimize(loss, [1, -3.5, 1, 1][:size], method="L-BFGS-B", bounds=bounds[:size])
    return float(-result.fun - gammaln(deaths + 1).sum())


def main(populations: int) -> None:
    random = np.random.default_rng(1)
    level, size = random.lognormal(0, 0.3, (populations, 1)), random.lognormal(8, 1, (populations, 1))
    growth = random.uniform(1.09, 1.12, (populations, 1)) ** Y
    rates = level * (0.001 + 0.025 * growth) / (1 + 0.02 * growth)
    exposure = size * np.exp(-np.cumsum(rates, axis=1))
    deaths = random.poisson(exposure * rates).astype(float)
    for law in ("makeham", "perks"):
        started = perf_counter()
        fit = fit_law(law, AGES, deaths=deaths, exposure=exposure)
        batched = perf_counter() - started
        peer = [peer_log_likelihood(*row, law == "perks") for row in zip(deaths, exposure, strict=True)]
        looped = perf_counter() - started - batched
        print(
            f"{law}: {batched:.2f} s against {looped:.1f} s, {looped / batched:.0f} times faster; "
            f"{fit.converged.sum()} of {populations} converged; "
            f"largest shortfall in log-likelihood {np.max(peer - fit.log_likelihood):.1e}"
        )


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 5000)
