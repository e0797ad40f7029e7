"""Take digit preference out of single-age counts, and leave real cohorts in.

At each age a share of people give a nearby age instead, drawn by its final digit, so that

    reported = true · (1 − share(age) + share(age) · pull(digit)),  with a mean pull of 1.

The log of the true count is a Gaussian process: a trend, cohort bumps and Poisson scatter. Their
variances, the share and the pulls are estimated for each series. docs/graduation.md has the reasoning.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.linalg import cho_solve, cholesky, lapack
from scipy.special import expit, logit, softmax
from scipy.stats import chi2

from lifetab.transforms.ages import Counts
from lifetab.transforms.arrays import Floats, Mask, sum_above
from lifetab.transforms.findings import flag_ages, flag_rows
from lifetab.transforms.graduation.base import Graduated, GraduationOptions, adult_run
from lifetab.transforms.heaping import DIGITS, TooFewAges

LEAST_AGES = 20
SIGNIFICANCE = 0.001
LEAST_EFFECT = 0.02
"""Digit effects of a smaller mean size are left in: real cohorts can line up to give as much."""
OFFSET = 0.5
"""Added to every count, so that zeros have a logarithm."""
ROWS_AT_ONCE = 4
DETECTION_STEPS, FITTING_STEPS = 3, 5
PULL_VARIANCE = 1.0
COHORT_MEMORY = 4
SHOCK_FREEDOM = 4
"""Of the Student law of shocks to cohort size: wars and booms are far from normal."""


@dataclass(frozen=True)
class _Model:
    """What all series on the same ages share. Matrices are ages by ages, `digits` ages by digits."""

    digits: Floats
    onset: Floats
    """The prior shape of the share: children's ages are well known."""
    line: Floats
    trend: Floats
    shocks: Floats
    """How a shock to one cohort fades over the next ones."""
    cohorts: Floats
    share: Floats
    drift: Floats
    """How the pattern of digits, and its ten- and five-year waves above all, may change with age."""
    nearby: Floats
    """The same shocks, as the neighbours of each age feel them."""


@cache
def _model(first_age: int, size: int) -> _Model:
    ages = np.arange(first_age, first_age + size)
    gap = np.abs(ages[:, None] - ages)
    centred = (ages - ages.mean()) / size
    bends = np.maximum(ages[:, None] - ages, 0)
    # Deaths fall steeply after infancy and leap in the teens; neither is heaping.
    bends = bends * (1 + 30 / ages + 4 * np.exp(-(((ages - 15) / 6) ** 2)))
    nearby = np.exp(-0.5 * (gap / 2.5) ** 2)
    shocks = np.tril(np.exp(-gap / COHORT_MEMORY)) * np.sqrt(-np.expm1(-2 / COHORT_MEMORY))
    pattern = 2 * np.cos(gap * np.pi / 5) + np.cos(gap * np.pi / 2.5) + (gap % 10 == 0) - 0.1
    return _Model(
        digits=(ages[:, None] % 10 == DIGITS).astype(float),
        onset=0.02 + 0.98 * np.minimum(ages / 50, 1),
        # The trace of white noise keeps the covariance of perfectly smooth counts positive definite.
        line=100 * (1 + np.outer(centred, centred)) + 1e-8 * np.eye(size),
        trend=bends @ bends.T,
        shocks=shocks,
        cohorts=np.exp(-gap / COHORT_MEMORY),
        share=np.exp(-0.5 * (gap / 25) ** 2) + 2 * np.exp(-(ages[:, None] + ages) / 10),
        drift=pattern / 4 * np.exp(-gap / 40),
        nearby=nearby / nearby.sum(axis=1, keepdims=True) @ shocks,
    )


def _times(matrices: Floats, vectors: Floats) -> Floats:
    """One product a row, so that rounding cannot depend on the other rows."""
    return np.asarray((matrices @ vectors[..., None])[..., 0])


def _diagonal(values: Floats) -> Floats:
    return np.asarray(values[:, :, None] * np.eye(values.shape[1]))


def _inverse(covariance: Floats) -> Floats:
    lower = lapack.dpotri(cholesky(covariance.T, lower=True, check_finite=False), lower=True)[0]
    whole = lower + lower.T
    np.fill_diagonal(whole, lower.diagonal())
    return np.asarray(whole)


def _solve(fixed: Floats, parts: list[Floats], scales: Floats, residual: Floats) -> tuple[Floats, Floats]:
    """Covariance⁻¹ · residual, and the scales of the covariance's parts after a step towards REML."""
    covariance = fixed + sum(scales[:, k, None, None] * part for k, part in enumerate(parts))
    precision = np.stack([_inverse(matrix) for matrix in covariance])
    weights = _times(precision, residual)
    seen = np.stack([(weights * _times(part, weights)).sum(axis=1) for part in parts], axis=1)
    expected = np.stack([np.vecdot(precision, part).sum(axis=1) for part in parts], axis=1)
    # Half a degree of freedom on both sides steadies a scale that the data say little about.
    return weights, scales * (0.5 + scales * seen) / (0.5 + scales * expected)


def _detect(model: _Model, logs: Floats) -> tuple[Mask, Floats, Floats]:
    """Wald's test of the nine digit contrasts; the log effects; the scales of trend, cohorts and scatter."""
    design = model.onset[:, None] * (model.digits - 0.1)
    parts = [model.trend, model.cohorts, _diagonal(np.exp(-logs))]
    scales = np.tile([3e-5, 2e-3, 1.0], (len(logs), 1))
    for _ in range(DETECTION_STEPS - 1):
        scales = _solve(model.line + design @ design.T, parts, scales, logs)[1]
    covariance = model.line + sum(scales[:, k, None, None] * part for k, part in enumerate(parts))
    weighted = np.stack([cho_solve((cholesky(matrix), False), design[:, :9]).T for matrix in covariance])
    score = _times(weighted, logs)
    effects = np.linalg.solve(weighted @ design[:, :9], score[..., None])[..., 0]
    heaped = (score * effects).sum(axis=1) > chi2.isf(SIGNIFICANCE, 9)
    effects = np.pad(effects, ((0, 0), (0, 1)))
    size = np.abs(effects - effects.mean(axis=1, keepdims=True)).mean(axis=1)
    return heaped & (size > LEAST_EFFECT), effects.astype(float), scales


def _fit(model: _Model, logs: Floats, effects: Floats, scales: Floats) -> tuple[Floats, Floats]:
    """The log of the true counts and the share who misreport, by Gauss-Newton steps."""
    excess = 10 * softmax(effects, axis=1) - 1
    least_share = -excess.min(axis=1, keepdims=True)
    level = least_share * (1.3 - 0.4 * least_share**2).clip(min=1.02)
    log_pull = np.log1p(excess / level)
    log_pull -= log_pull.mean(axis=1, keepdims=True)
    odds = prior_odds = logit(np.minimum(level, 0.9) * model.onset)
    scales = np.c_[scales, np.tile([0.02, 0.01], (len(logs), 1))]
    shock_sizes = np.ones(logs.shape)
    for _ in range(FITTING_STEPS):
        share, pulls = expit(odds), 10 * softmax(log_pull, axis=1)
        drawn = share * _times(model.digits, pulls)
        factor = 1 - share + drawn
        by_odds = (1 - share) * (drawn - share) / factor
        by_pull = (drawn / factor)[:, :, None] * (model.digits - pulls[:, None] / 10)
        # A reported count mixes the age's own people with its neighbours'.
        own = (1 - share) / factor
        mixed = own[:, :, None] * model.shocks + (1 - own)[:, :, None] * model.nearby
        parts = [
            model.trend,
            (mixed * shock_sizes[:, None]) @ mixed.mT,
            _diagonal(np.exp(-logs)),
            share[:, :, None] * model.drift * share[:, None],
            # The larger a correction, the less exact it is.
            _diagonal(np.log(factor) ** 2),
        ]
        fixed = model.line + by_odds[:, :, None] * model.share * by_odds[:, None]
        fixed += PULL_VARIANCE * by_pull @ by_pull.mT
        residual = logs - np.log(factor) + by_odds * (odds - prior_odds) + _times(by_pull, log_pull)
        used = scales
        weights, scales = _solve(fixed, parts, used, residual)
        shocks = used[:, 1:2] * shock_sizes * _times(mixed.mT, weights)
        # The data resolve about 0.6 of a degree of freedom for each shock.
        shock_sizes = (SHOCK_FREEDOM + shocks**2 / scales[:, 1:2]) / (SHOCK_FREEDOM + 0.6)
        odds = odds + (prior_odds + _times(model.share, by_odds * weights) - odds).clip(-1, 1)
        log_pull = log_pull + (PULL_VARIANCE * _times(by_pull.mT, weights) - log_pull).clip(-1, 1)
    true = _times(model.line, weights) + used[:, :1] * _times(model.trend, weights)
    true += _times(model.shocks, shocks) + used[:, 2:3] * (1 - share) * np.exp(-logs) * weights
    return true, share


def _with_total(estimate: Floats, share: Floats, total: Floats) -> Floats:
    """Restore the total, mostly at the ages that are misreported."""
    lacking = (total - estimate.sum(axis=1)) / (share * estimate).sum(axis=1)
    estimate = estimate * np.exp(lacking.clip(-1, 1)[:, None] * share)
    return np.asarray(estimate * (total / estimate.sum(axis=1))[:, None])


def _overshot(reported: Floats, estimate: Floats) -> Mask:
    """For all ages but the two ends: where the estimate stands clearly further from its neighbours."""
    before, after = (np.abs(np.diff(np.log(v + OFFSET), 2, axis=1)) / 2 for v in (reported, estimate))
    return np.asarray(after - before > 0.1 + 3 / np.sqrt(estimate[:, 1:-1] + OFFSET))


def deheap(counts: Counts, options: GraduationOptions) -> Graduated:
    """Age 0, wider bands, the open group and series with no clear preference stay as reported."""
    run = adult_run(counts)
    if run.stop - run.start < LEAST_AGES:
        raise TooFewAges(f"it needs {LEAST_AGES} consecutive single ages above age 0")
    model = _model(int(counts.grid.ages[run.start]), run.stop - run.start)
    values = counts.values.astype(float)
    usable = (values[:, run] >= 0).all(axis=1)
    values[~usable] = np.nan
    changed = np.zeros(len(counts), dtype=bool)
    candidates = np.flatnonzero(usable)
    for start in range(0, len(candidates), ROWS_AT_ONCE):
        rows = candidates[start : start + ROWS_AT_ONCE]
        logs = np.log(values[rows, run] + OFFSET)
        heaped, effects, scales = _detect(model, logs)
        if heaped.any():
            rows = rows[heaped]
            true, share = _fit(model, logs[heaped], effects[heaped], scales[heaped])
            reported = values[rows, run]
            # Nobody is put above the oldest age reported, and the offset may not take a count below zero.
            alive = sum_above(reported) > 0
            estimate = np.maximum(np.exp(true) - OFFSET, 0.01 * np.exp(true)) * alive
            values[rows, run] = _with_total(estimate, share, reported.sum(axis=1))
            changed[rows] = True
    findings = flag_rows(
        "info",
        "no_heaping_found",
        usable & ~changed,
        "No digit preference stands out from chance and real cohorts; deheap leaves the counts as given.",
    ) + flag_rows(
        "warning",
        "not_deheaped",
        ~usable,
        "A single age has a missing or negative count, so deheap gives no result.",
    )
    findings += flag_ages(
        "warning",
        "deheap_overshoots",
        _overshot(np.abs(counts.values[:, run]), values[:, run]),
        counts.grid.ages[run][1:-1],
        "deheap makes the counts rougher at {ages}, where the heaping seems to stop or change abruptly. "
        "Compare with a smoother such as karup10 there.",
    )
    return Graduated(Counts(counts.grid, values), findings)
