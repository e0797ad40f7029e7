"""Whittaker-Henderson on Poisson counts: the least deviance + λ·Σ(Δ^order log rate)²."""

from dataclasses import dataclass, field

import numpy as np
from scipy.linalg import LinAlgError, cho_solve_banded, cholesky_banded
from scipy.optimize import minimize_scalar
from scipy.special import kl_div

from lifetab.transforms.ages import Counts
from lifetab.transforms.arrays import Floats
from lifetab.transforms.errors import LifetabError
from lifetab.transforms.findings import flag_ages, flag_rows
from lifetab.transforms.graduation.base import Graduated, GraduationOptions, adult_run, placed
from lifetab.transforms.heaping import TooFewAges

LEAST_AGES = 10
LEAST_SMOOTHING, MOST_SMOOTHING = 1e-3, 1e10
MOST_STEPS = 100


@dataclass(frozen=True)
class WhittakerFit(Graduated):
    standard_errors: Floats = field(kw_only=True)
    """Of the log rate, on the grid of the counts."""
    smoothing: Floats = field(kw_only=True)
    """λ of each series."""
    parameters: Floats = field(kw_only=True)
    """The effective number of parameters of each series."""


class _Series:
    """One series' fit. Each starts from the last, so the search for λ takes few steps."""

    def __init__(self, deaths: Floats, exposure: Floats, order: int) -> None:
        self.deaths, self.exposure, self.order = deaths, exposure, order
        self.differences = np.diff(np.eye(len(deaths)), order, axis=0)
        penalty = self.differences.T @ self.differences
        self.bands = np.array([np.pad(penalty.diagonal(k), (k, 0)) for k in range(order, -1, -1)])
        overall = deaths.sum() / exposure.sum()
        self.log_rate = np.log((deaths + 0.5) / (exposure + 0.5 / overall))

    def fit(self, smoothing: float) -> float:
        """Newton's method. Returns −2 · the restricted log likelihood (Laplace), up to a constant."""
        for _ in range(MOST_STEPS):
            self.expected = self.exposure * np.exp(self.log_rate.clip(-200, 200))
            system = smoothing * self.bands
            system[-1] += self.expected
            self.factor = cholesky_banded(system)
            rough = np.diff(self.log_rate, self.order)
            gradient = self.deaths - self.expected - smoothing * rough @ self.differences
            step = cho_solve_banded((self.factor, False), gradient)
            if step @ gradient < 1e-12:
                misfit = 2 * kl_div(self.deaths, self.expected).sum() + smoothing * rough @ rough
                return float(misfit + 2 * np.log(self.factor[-1]).sum() - len(rough) * np.log(smoothing))
            self.log_rate = self.log_rate + step / max(1, step.max() / 3)
        raise LinAlgError("no convergence")

    def best_smoothing(self) -> float:
        bounds = np.log([LEAST_SMOOTHING, MOST_SMOOTHING])
        return float(np.exp(minimize_scalar(lambda log: self.fit(np.exp(log)), bounds=tuple(bounds)).x))

    def variances(self) -> Floats:
        return np.asarray(cho_solve_banded((self.factor, False), np.eye(len(self.deaths))).diagonal())


def whittaker(counts: Counts, options: GraduationOptions, exposure: Counts | None = None) -> WhittakerFit:
    """The expected counts. With no `exposure` the counts themselves are smoothed."""
    order, given = options.whittaker_order, options.whittaker_smoothing
    if order not in (1, 2, 3, 4) or not (given is None or LEAST_SMOOTHING <= given <= MOST_SMOOTHING):
        raise LifetabError(
            f"whittaker_order must be 1 to 4, and whittaker_smoothing {LEAST_SMOOTHING:g} to "
            f"{MOST_SMOOTHING:g}, or left out to have it chosen."
        )
    run = adult_run(counts)
    if run.stop - run.start < LEAST_AGES:
        raise TooFewAges(f"it needs {LEAST_AGES} consecutive single ages above age 0")
    deaths = counts.values[:, run]
    at_risk = np.ones(deaths.shape) if exposure is None else exposure.on(counts.grid)[:, run]
    known = (at_risk > 0) & (deaths >= 0)
    expected, errors = np.full((2, *deaths.shape), np.nan)
    smoothing, parameters = np.full((2, len(counts)), np.nan)
    for row in np.flatnonzero((known & (deaths > 0)).sum(axis=1) > order):
        series = _Series(np.where(known[row], deaths[row], 0), np.where(known[row], at_risk[row], 0), order)
        try:
            chosen = given or series.best_smoothing()
            series.fit(chosen)
        except LinAlgError:
            continue
        variances = series.variances()
        expected[row], errors[row] = np.where(known[row], [series.expected, np.sqrt(variances)], np.nan)
        smoothing[row], parameters[row] = chosen, variances @ series.expected
    failed, ages = np.isnan(smoothing), counts.grid.ages[run]
    findings = flag_rows(
        "warning", "no_graduation", failed, "Whittaker-Henderson has no fit: too few ages have a count."
    ) + flag_ages(
        "warning",
        "ages_not_graduated",
        ~known & (deaths != 0) & ~failed[:, None],
        ages,
        "Whittaker-Henderson leaves out {ages}, where the exposure or the count is lacking.",
    )
    return WhittakerFit(
        placed(counts, int(ages[0]), expected),
        findings,
        standard_errors=placed(counts, int(ages[0]), errors).values,
        smoothing=smoothing,
        parameters=parameters,
    )
