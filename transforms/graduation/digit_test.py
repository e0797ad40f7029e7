"""Whether single-age counts prefer some final digits more than chance and real cohorts explain."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import scipy

from lifetab.transforms.arrays import Floats, Ints, Mask
from lifetab.transforms.diagnostics.heaping import DIGITS
from lifetab.transforms.graduation.digit_screen import COHORT_MEMORY, LogCounts, onset

LEVEL, LEVEL_OF_A_PART = 3e-4, 1e-8
"""Together under the stated 0.1%, since the test's law is an approximation that errs on the bold side."""
OLD_AGE, LEAST_AGES = 60, 20
LEAST_EFFECT, LEAST_EFFECT_IN_A_PART = 0.02, 0.08
"""Digit effects of a smaller mean size do not count: real cohorts can line up to give as much."""
FIRST_SCALES = (3e-5, 2e-3, 1.0)
VARIANCE_STEPS = 2
OUTLYING = 2


@dataclass(frozen=True)
class DigitEffects:
    heaped: Mask
    logs: Floats
    """For each series and final digit, the log effect at the ages where `onset` is 1."""
    scales: Floats
    """For each series, the variances of the trend's bends, of cohorts, of scatter over Poisson's, and of
    errors in proportion to the count."""


def bends(ages: Ints) -> Floats:
    """Each column is a change of slope at one age, as large as is usual there."""
    # Deaths fall steeply after infancy and leap in the teens; neither is heaping.
    usual = 1 + 30 / ages + 4 * np.exp(-(((ages - 15) / 6) ** 2))
    return np.asarray(np.maximum(ages[:, None] - ages, 0) * usual)


def whitener(covariance: Floats) -> Floats:
    """The inverse of the lower Cholesky factor. It overwrites `covariance`."""
    factor = scipy.linalg.cholesky(covariance.T, lower=True, overwrite_a=True, check_finite=False)
    return np.asarray(scipy.linalg.lapack.dtrtri(factor, lower=True, overwrite_c=True)[0])


@lru_cache(maxsize=32)
def _shared(first_age: int, size: int) -> tuple[Floats, Floats, Floats, Floats]:
    """The design of the digit effects, and the covariances of a free line, the trend and the cohorts."""
    ages = np.arange(first_age, first_age + size)
    centred = (ages - ages.mean()) / size
    return (
        onset(ages)[:, None] * ((ages[:, None] % 10 == DIGITS) - 0.1),
        # The trace of white noise keeps the covariance of perfectly smooth counts positive definite.
        100 * (1 + np.outer(centred, centred)) + 1e-8 * np.eye(size),
        bends(ages) @ bends(ages).T,
        np.exp(-np.abs(ages[:, None] - ages) / COHORT_MEMORY),
    )


def _times(matrices: Floats, vectors: Floats) -> Floats:
    """One product a row, so that rounding cannot depend on the other rows."""
    return np.asarray((matrices @ vectors[..., None])[..., 0])


def _regression(design: Floats, values: Floats) -> tuple[Floats, Floats]:
    """Least squares for each row: the coefficients, and the sum of squares that they explain."""
    score = _times(design.mT, values)
    effects = np.linalg.solve(design.mT @ design, score[..., None])[..., 0]
    return np.asarray(effects, dtype=float), np.vecdot(score, effects)


def digit_effects(values: Floats, first_age: int) -> DigitEffects:
    """The test of all ages; failing that, of the young or the old alone, since heaping can start or stop."""
    found, cut = _tested(values, first_age, LEVEL), OLD_AGE - first_age
    for start, stop in ((0, cut), (cut, values.shape[1])):
        rows = np.flatnonzero(~found.heaped)
        if len(rows) and LEAST_AGES <= cut <= values.shape[1] - LEAST_AGES:
            part = _tested(values[rows, start:stop], first_age + start, LEVEL_OF_A_PART)
            found.heaped[rows] = part.heaped & (np.abs(part.logs).mean(axis=1) > LEAST_EFFECT_IN_A_PART)
    # The model of misreporting has no term for proportional errors, and starts best from a fit without one.
    if len(rows := np.flatnonzero(found.heaped & (found.scales[:, 3] > 0))):
        plain = _tested(values[rows], first_age, LEVEL, has_errors=False)
        found.logs[rows], found.scales[rows] = plain.logs, plain.scales
    return found


def _tested(values: Floats, first_age: int, level: float, has_errors: bool = True) -> DigitEffects:
    """Wald's test of the nine digit contrasts in log counts, about a trend, cohorts and scatter."""
    design, line, trend, cohorts = _shared(first_age, values.shape[1])
    counts, diagonal = LogCounts.of(values), np.arange(values.shape[1])

    def whiteners(fixed: Floats, scales: Floats) -> Floats:
        covariances = fixed + scales[:, 0, None, None] * trend + scales[:, 1, None, None] * cohorts
        covariances[:, diagonal, diagonal] += counts.scatter(scales[:, 2]) + scales[:, 3, None]
        return np.stack([whitener(covariance) for covariance in covariances])

    scales = np.c_[np.tile(FIRST_SCALES, (len(values), 1)), counts.proportional_variance() * has_errors]
    for _ in range(VARIANCE_STEPS):
        white = whiteners(line + design @ design.T, scales)
        precision = white.mT @ white
        weights = _times(precision, counts.logs)
        seen = [np.vecdot(weights, _times(part, weights)) for part in (trend, cohorts)]
        expected = [np.vecdot(precision, part).sum(axis=1) for part in (trend, cohorts)]
        for scatter in (counts.poisson, np.ones(len(diagonal))):
            seen.append(np.vecdot(weights**2, scatter))
            expected.append(np.vecdot(precision[:, diagonal, diagonal], scatter))
        # A step towards REML. Half a degree of freedom steadies a scale that the data say little about.
        resolved = scales * np.transpose(expected)
        scales = scales * (0.5 + scales * np.transpose(seen)) / (0.5 + resolved)
    white = whiteners(line, scales)
    contrasts, news = white @ design[:, :9], _times(white, counts.logs)
    effects, _ = _regression(contrasts, news)
    # A war or a boom is one large surprise, which must not pass for a preference of its digit.
    trust = OUTLYING / np.maximum(np.abs(news - _times(contrasts, effects)), OUTLYING)
    _, wald = _regression(contrasts * trust[..., None], news * trust)
    # Fisher's limit rather than chi-square's, since the variances come from the same few ages.
    significant = wald > 9 * scipy.special.fdtri(9, resolved.sum(axis=1), 1 - level)
    centred = np.pad(effects, ((0, 0), (0, 1))) - effects.sum(axis=1, keepdims=True) / 10
    return DigitEffects(significant & (np.abs(centred).mean(axis=1) > LEAST_EFFECT), centred, scales)
