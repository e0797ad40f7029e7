"""Whittaker-Henderson on counts: the least deviance + λ·Σ(Δ^order log rate)².

Both likelihoods and the four criteria agree with the R package WH: to 1e-6 for a given λ, and a chosen λ
to 1%, since the criteria are flat there.
"""

from dataclasses import dataclass, field

import numpy as np
import scipy

from lifetab.transforms.ages import Counts
from lifetab.transforms.arrays import Floats, ratio
from lifetab.transforms.diagnostics.heaping import TooFewAges
from lifetab.transforms.errors import LifetabError
from lifetab.transforms.findings import flag_ages, flag_rows
from lifetab.transforms.graduation.base import Graduated, GraduationOptions, adult_run, placed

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

    def __init__(self, deaths: Floats, exposure: Floats, options: GraduationOptions) -> None:
        self.deaths, self.exposure, self.options = deaths, exposure, options
        order = options.whittaker_order
        self.differences = np.diff(np.eye(len(deaths)), order, axis=0)
        penalty = self.differences.T @ self.differences
        self.bands = np.array([np.pad(penalty.diagonal(k), (k, 0)) for k in range(order, -1, -1)])
        overall = deaths.sum() / exposure.sum()
        self.log_rate = np.log((deaths + 0.5) / (exposure + 0.5 / overall))
        self.crude = np.log(np.where(deaths > 0, ratio(deaths, exposure), 1))

    @property
    def expected(self) -> Floats:
        return np.asarray(self.exposure * np.exp(self.log_rate.clip(-200, 200)))

    def _likelihood(self) -> tuple[Floats, Floats, Floats]:
        """Each age's weight, score and deviance."""
        if self.options.whittaker_likelihood == "gaussian":
            gaps = self.crude - self.log_rate
            return self.deaths, self.deaths * gaps, self.deaths * gaps**2
        expected = self.expected
        return expected, self.deaths - expected, 2 * scipy.special.kl_div(self.deaths, expected)

    def fit(self, smoothing: float) -> None:
        """Newton's method."""
        for _ in range(MOST_STEPS):
            self.weights, scores, deviances = self._likelihood()
            system = smoothing * self.bands
            system[-1] += self.weights
            self.factor = scipy.linalg.cholesky_banded(system)
            self.rough = np.diff(self.log_rate, self.options.whittaker_order)
            gradient = scores - smoothing * self.rough @ self.differences
            step = scipy.linalg.cho_solve_banded((self.factor, False), gradient)
            if step @ gradient < 1e-12:
                self.deviance = float(deviances.sum())
                return
            self.log_rate = self.log_rate + step / max(1, step.max() / 3)
        raise scipy.linalg.LinAlgError("no convergence")

    def criterion(self, log_smoothing: float) -> float:
        """What the chosen λ minimises. REML's is −2 · the restricted log likelihood, up to a constant."""
        smoothing, name = np.exp(log_smoothing), self.options.whittaker_criterion
        self.fit(smoothing)
        if name == "reml":
            determinants = 2 * np.log(self.factor[-1]).sum() - len(self.rough) * log_smoothing
            return float(self.deviance + smoothing * self.rough @ self.rough + determinants)
        ages, parameters = np.count_nonzero(self.weights), self.variances() @ self.weights
        if name == "gcv":
            return float(ages * self.deviance / (ages - parameters) ** 2)
        return float(self.deviance + (2 if name == "aic" else np.log(ages)) * parameters)

    def best_smoothing(self) -> float:
        bounds = np.log([LEAST_SMOOTHING, MOST_SMOOTHING])
        return float(np.exp(scipy.optimize.minimize_scalar(self.criterion, bounds=tuple(bounds)).x))

    def variances(self) -> Floats:
        return np.asarray(
            scipy.linalg.cho_solve_banded((self.factor, False), np.eye(len(self.deaths))).diagonal()
        )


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
        series = _Series(np.where(known[row], deaths[row], 0), np.where(known[row], at_risk[row], 0), options)
        try:
            chosen = given or series.best_smoothing()
            series.fit(chosen)
        except scipy.linalg.LinAlgError:
            continue
        variances = series.variances()
        expected[row], errors[row] = np.where(known[row], [series.expected, np.sqrt(variances)], np.nan)
        smoothing[row], parameters[row] = chosen, variances @ series.weights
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
    findings += flag_ages(
        "warning",
        "zeros_ignored",
        known & (deaths == 0) & ~failed[:, None] & (options.whittaker_likelihood == "gaussian"),
        ages,
        "The Gaussian form gives no weight to the zeros at {ages}, so it runs high there. Prefer poisson.",
    )
    return WhittakerFit(
        placed(counts, int(ages[0]), expected),
        findings,
        standard_errors=placed(counts, int(ages[0]), errors).values,
        smoothing=smoothing,
        parameters=parameters,
    )
