"""Lee-Carter's fit against general fitters of the same likelihood, on Australian males.

Usage: python benchmarks/lee_carter.py [FOLDER with the HMD's Deaths_1x1.txt and Exposures_1x1.txt]
Without those files the deaths are simulated.
"""

import os
import sys
from collections.abc import Callable
from pathlib import Path
from time import process_time

import numpy as np
import pandas as pd
from scipy.optimize import minimize
from scipy.special import xlogy

from lifetab.transforms.arrays import Floats
from lifetab.transforms.projection.lee_carter import fit_lee_carter

SHARED = Path(os.environ.get("LIFETAB_REFERENCE_DIR", Path(__file__).parents[2] / "shared"))


def counts(folder: Path) -> tuple[str, Floats, Floats]:
    """Years by ages 0-99."""
    if not folder.is_dir():
        ages, years = np.arange(100), np.arange(96)[:, None]
        exposure = np.tile(1e5 * np.exp(-((ages / 70) ** 4)), (96, 1))
        rates = (0.002 + 0.0001 * np.exp(0.085 * ages)) * np.exp(-(0.03 - ages / 4000) * years)
        return "Simulated", np.random.default_rng(0).poisson(exposure * rates).astype(float), exposure
    deaths, exposure = (
        pd.read_csv(folder / f"{name}_1x1.txt", sep=r"\s+", skiprows=2)["Male"].to_numpy().reshape(-1, 111)
        for name in ("Deaths", "Exposures")
    )
    return "Australian males", deaths[:, :100], exposure[:, :100]


def deviance(deaths: Floats, expected: Floats) -> float:
    return float(2 * (xlogy(deaths, deaths / expected) - deaths + expected).sum())


def by_scipy(deaths: Floats, exposure: Floats, method: str) -> float:
    """With the exact gradient, from each age's mean rate, and to the same deviance."""
    years, ages = deaths.shape

    def loss(point: Floats) -> tuple[float, Floats]:
        a, b, k = np.split(point, [ages, 2 * ages])
        with np.errstate(all="ignore"):
            expected = exposure * np.exp(a + np.outer(k, b))
            excess = 2 * (expected - deaths)
            return deviance(deaths, expected), np.r_[excess.sum(axis=0), k @ excess, excess @ b]

    start = np.r_[np.log(deaths.sum(axis=0) / exposure.sum(axis=0)), np.ones(ages), np.zeros(years)]
    options = {"ftol": 1e-12, "maxiter": 50_000, "maxfun": 50_000} if method == "L-BFGS-B" else {}
    return float(minimize(loss, start, jac=True, method=method, options=options).fun)


def timed(fit: Callable[[], float]) -> tuple[float, float]:
    """The least of five times, and the deviance reached."""
    times = []
    for _ in range(5):
        started, reached = process_time(), fit()
        times.append(process_time() - started)
    return min(times), reached


def main(folder: Path) -> None:
    name, *whole = counts(folder)
    for label, cells in (("96 years, ages 0-99", np.s_[:, :]), ("46 years, ages 55-89", np.s_[-46:, 55:90])):
        deaths, exposure = (np.ascontiguousarray(values[cells]) for values in whole)
        ours, reached = timed(lambda d=deaths, e=exposure: fit_lee_carter(d, e).deviance)
        print(f"{name}, {label}: {1000 * ours:.1f} ms, deviance {reached:.3f}")
        for method in ("L-BFGS-B", "BFGS"):
            theirs, reached = timed(lambda d=deaths, e=exposure, m=method: by_scipy(d, e, m))
            print(f"  {method}: {1000 * theirs:.1f} ms, deviance {reached:.3f}; ratio {ours / theirs:.3f}")


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else SHARED / "real/hmd-australia")
