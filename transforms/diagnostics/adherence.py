"""The actuary's tests of a graduation: adherence to the observed counts, and smoothness.

With z = (observed − graduated) / √graduated:

- chi_square: Σz².
- standardised_deviations: chi-square of the z in the four intervals cut at −1, 0 and 1.
- signs, runs: the number of positive z, and of their groups (Stevens); exact p-values.
- cumulative_deviations: the sum of the deviations over its standard error.
- serial_correlation: the correlation of neighbouring z; one-sided.
- smoothness: Σ|third differences| per thousand of the counts, at ages 13-82.

The tests leave out bands that expect fewer than 5 or that the method keeps exactly, and need five bands.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import scipy  # The laws are written in scipy.special: scipy.stats takes half a second to import.
from numpy.typing import ArrayLike

from lifetab.transforms.ages import Counts
from lifetab.transforms.arrays import Floats, Ints, ratio

LEAST_EXPECTED = 5
"""Bands that expect fewer are left out: their deviations are far from normal."""
LEAST_BANDS = 5
DEVIATION_LIMITS = np.array([-np.inf, -1, 0, 1, np.inf])


@dataclass(frozen=True)
class Outcome:
    """A test of each series. NaN where it does not apply; a small p-value speaks against the graduation."""

    statistic: Floats
    p_value: Floats
    bands: Ints


def graduation_tests(observed: Counts, graduated: Counts, parameters: ArrayLike = 0) -> dict[str, Outcome]:
    """Every test by name, on the observed closed bands that the graduation reaches.

    Counts are taken as Poisson. `parameters` are the degrees of freedom that the graduation used up.
    """
    expected = graduated.on(observed.grid)
    used = (expected >= LEAST_EXPECTED) & ~np.isnan(observed.values) & ~np.isnan(observed.grid.widths)
    gaps = np.where(used, observed.values - expected, 0)
    # A band that is passed through, or kept by construction, is no evidence of a good fit.
    used &= np.abs(gaps) > 1e-9 * expected
    bands = used.sum(axis=1)
    variances = np.where(used, expected, 0)
    # The deviations move to the front of each row, in order, so that neighbours are adjacent.
    z = np.full(used.shape, np.nan)
    z[np.arange(used.shape[1]) < bands[:, None]] = gaps[used] / np.sqrt(expected[used])
    cumulative = ratio(gaps.sum(axis=1), np.sqrt(variances.sum(axis=1)))
    squares = np.nansum(z**2, axis=1)
    tests: dict[str, Callable[[], tuple[Floats, Floats]]] = {
        "chi_square": lambda: (squares, _chi_square_tail(squares, bands - np.asarray(parameters))),
        "standardised_deviations": lambda: _standardised_deviations(z, bands),
        "signs": lambda: _signs(z, bands),
        "runs": lambda: _runs(z, bands),
        "cumulative_deviations": lambda: (cumulative, 2 * scipy.special.ndtr(-np.abs(cumulative))),
        "serial_correlation": lambda: _serial_correlation(z, bands),
    }
    enough = np.where(bands >= LEAST_BANDS, 1, np.nan)
    results = {name: (enough, enough) if np.isnan(enough).all() else test() for name, test in tests.items()}
    outcomes = {name: Outcome(value * enough, p * enough, bands) for name, (value, p) in results.items()}
    return outcomes | {"smoothness": _smoothness(graduated)}


def _chi_square_tail(statistic: Floats, freedom: ArrayLike) -> Floats:
    degrees = np.asarray(freedom, dtype=float)
    return np.asarray(scipy.special.chdtrc(np.where(degrees > 0, degrees, np.nan), statistic))


def _standardised_deviations(z: Floats, bands: Ints) -> tuple[Floats, Floats]:
    """Chi-square of the deviations' spread over four intervals against the normal law's."""
    seen = np.diff([np.count_nonzero(z <= limit, axis=1) for limit in DEVIATION_LIMITS], axis=0).T
    expected = bands[:, None] * np.diff(scipy.special.ndtr(DEVIATION_LIMITS))
    statistic = ratio((seen - expected) ** 2, expected).sum(axis=1)
    return statistic, _chi_square_tail(statistic, len(DEVIATION_LIMITS) - 2)


def _signs(z: Floats, bands: Ints) -> tuple[Floats, Floats]:
    """The number of positive deviations; exact and two-sided."""
    positive = (z > 0).sum(axis=1)
    tail = scipy.special.bdtr(np.minimum(positive, bands - positive), bands, 0.5)
    return positive.astype(float), np.minimum(2 * tail, 1)


def _runs(z: Floats, bands: Ints) -> tuple[Floats, Floats]:
    """Stevens's test: the groups of positive deviations, and the exact chance of so few."""
    above = z > 0
    positive = above.sum(axis=1)
    groups = above[:, 0] + (above[:, 1:] & ~above[:, :-1]).sum(axis=1)
    comb, possible = scipy.special.comb, np.arange(z.shape[1] + 1)[:, None]
    # Many series have the same two numbers, and so the same law.
    cases, case = np.unique(bands * len(possible) + positive, return_inverse=True)
    bands, positive = np.divmod(cases, len(possible))
    ways = comb(bands - positive + 1, possible) * comb(positive - 1, positive - possible)
    terms = np.where(positive > 0, ways / comb(bands, positive), np.nan)
    chance = np.cumsum(terms, axis=0)[groups, case]
    return groups.astype(float), np.minimum(chance, 1)


def _serial_correlation(z: Floats, bands: Ints) -> tuple[Floats, Floats]:
    """The correlation of neighbouring deviations; one-sided, since too much smoothing makes it positive."""
    centred = z - ratio(np.nansum(z, axis=1), bands)[:, None]
    lagged = ratio(np.nansum(centred[:, 1:] * centred[:, :-1], axis=1), bands - 1)
    correlation = ratio(lagged, ratio(np.nansum(centred**2, axis=1), bands))
    return correlation, scipy.special.ndtr(-correlation * np.sqrt(bands))


def _smoothness(graduated: Counts, age_from: int = 13, age_to: int = 82) -> Outcome:
    """Σ|third differences| per thousand of the counts, at ages most methods reach. It has no p-value."""
    ages, values = graduated.single_ages()
    values = values[:, (ages >= age_from) & (ages <= age_to)]
    third = np.abs(np.diff(values, 3, axis=1))
    known = ~np.isnan(third)
    level = np.where(known, values[:, 1:-2] + values[:, 2:-1], 0).sum(axis=1) / 2
    statistic = 1000 * ratio(np.nansum(third, axis=1), level)
    return Outcome(statistic, np.full(len(values), np.nan), known.sum(axis=1))
