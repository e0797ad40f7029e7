"""Counts as the test of digits reads them, and a rough, fast form of that test to try first."""

from dataclasses import dataclass

import numpy as np
import scipy

from lifetab.transforms.arrays import Floats, Ints, Mask

SMALL_COUNT = 5
"""Counts far below this are read on a straight scale, and those far above on the logarithmic one."""
SURELY_POISSON = 50
"""Smaller counts cannot show that they scatter less than Poisson's, as figures in thousands do."""
COHORT_MEMORY = 4
ROUGH_WALD, ROUGH_EFFECT = 20, 0.014
"""Well short of what the full test asks, to allow for the roughness."""

_FREQUENCIES = np.pi * np.arange(1, 6) / 5
_FADING = np.exp(-1 / COHORT_MEMORY)
_COHORT_SPECTRUM = (1 - _FADING**2) / (1 + _FADING**2 - 2 * _FADING * np.cos(_FREQUENCIES))


def onset(ages: Ints) -> Floats:
    """The usual shape of misreporting by age: children's ages are well known."""
    return 0.02 + 0.98 * np.minimum(ages / 50, 1)


def _ten_year_mean(values: Floats) -> Floats:
    """It takes in every digit once, so heaping leaves it alone."""
    return np.asarray(
        scipy.ndimage.correlate1d(values, np.r_[1, np.full(9, 2), 1] / 20, axis=1, mode="mirror")
    )


@dataclass(frozen=True)
class LogCounts:
    """Log counts, linearised about their local mean m where it is small, as in a Poisson regression."""

    logs: Floats
    poisson: Floats
    """The variance that chance gives them, 1/m. That of a count's own size would trust the lucky ones."""

    @classmethod
    def of(cls, values: Floats) -> "LogCounts":
        # One missing count must not drown the digits of all the others.
        shifted = np.log(np.maximum(values, _ten_year_mean(values) / 10 - 1) + SMALL_COUNT)
        local = _ten_year_mean(shifted)
        mean = np.exp(local) - SMALL_COUNT + 0.05
        return cls(np.log(mean) + (shifted - local) * (1 + SMALL_COUNT / mean), 1 / mean)

    def scatter(self, dispersion: Floats) -> Floats:
        """The variance at each age, given each series' scatter over Poisson's."""
        least = SURELY_POISSON * self.poisson / (SURELY_POISSON * self.poisson + 1)
        return self.poisson * np.maximum(dispersion[:, None], least)

    def proportional_variance(self) -> Floats:
        """For each series, that of independent errors which grow with the count, as far as they are clear."""
        # Second differences hold little of trends and cohorts, and ten years apart they share their digits.
        bent, poisson = np.diff(self.logs, 2, axis=1), self.poisson[:, 1:-1]
        squares, chance = (bent[:, 10:] - bent[:, :-10]) ** 2 / 12, (poisson[:, 10:] + poisson[:, :-10]) / 2
        weights = 1 / (chance + 2e-3) ** 2
        total = weights.sum(axis=1)
        # Less about one standard error.
        return np.asarray(np.maximum(np.vecdot(weights, squares - chance) / total - 3 / np.sqrt(total), 0))


def _by_digit(values: Floats) -> Floats:
    """Sums over every tenth age."""
    padded = np.pad(values, ((0, 0), (0, -values.shape[1] % 10)))
    return np.asarray(padded.reshape(len(values), -1, 10).sum(axis=1))


def may_be_heaped(values: Floats, first_age: int) -> Mask:
    """Wald's test in Whittle's approximation: each of the five waves of digits against the noise at its pace.

    It takes a few microseconds a series, and lets through nearly all that the full test would call heaped.
    """
    counts, size = LogCounts.of(values), values.shape[1]
    shape = onset(np.arange(first_age, first_age + size))
    rough = counts.logs - _ten_year_mean(counts.logs)
    rough -= _ten_year_mean(rough)
    weights = shape / (counts.poisson + 1e-3)
    effects = _by_digit(weights * rough) / _by_digit(weights * shape)
    # Steps from age to age are free of the trend, and show scatter and cohorts alike.
    steps = np.diff(rough - shape * effects[:, np.arange(size) % 10], axis=1) ** 2 / 2
    steps *= size / (size - 10)
    weights, excess = weights[:, 1:], steps - counts.poisson[:, 1:]
    cohorts = np.max([np.vecdot(w, excess) / w.sum(axis=1) for w in (weights, weights**2)], axis=0)
    cohorts = np.maximum(cohorts, 0) / (1 - _FADING)
    dispersion = np.vecdot(weights, steps) / np.vecdot(weights, counts.poisson[:, 1:])
    scatter = counts.scatter(np.minimum(1.3 * dispersion, 1))
    wald, errors = np.zeros(len(values)), counts.proportional_variance()
    for frequency, spectrum in zip(_FREQUENCIES, _COHORT_SPECTRUM, strict=True):
        weights = shape / (scatter + np.maximum(spectrum * cohorts, errors)[:, None] + 1e-8)
        weighted, angles = weights * rough, frequency * np.arange(size)
        power = np.vecdot(weighted, np.cos(angles)) ** 2 + np.vecdot(weighted, np.sin(angles)) ** 2
        wald += power / np.vecdot(weights, shape) * (1 if frequency == _FREQUENCIES[-1] else 2)
    sizes = np.abs(effects - effects.mean(axis=1, keepdims=True)).mean(axis=1)
    return np.asarray((wald > ROUGH_WALD) & (sizes > ROUGH_EFFECT))
