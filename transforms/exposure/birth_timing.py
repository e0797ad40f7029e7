"""When in the year each cohort was born, and the person-years that follow from it."""

from calendar import monthrange

import numpy as np

from lifetab.transforms.arrays import Floats, Ints, ratio

EVEN_BIRTHS = np.array([1 / 2, 1 / 12])


def birth_timing(births: Floats, years: Ints) -> Floats:
    """Mean and variance, on the first axis, of the time of birth within each of `years`.

    `births` is years by twelve months. A year with no births, or with a NaN, counts as even.
    """
    days = np.array([[monthrange(year, month)[1] for month in range(1, 13)] for year in years.tolist()])
    lengths = days / days.sum(axis=1, keepdims=True)
    middles = np.cumsum(lengths, axis=1) - lengths / 2
    shares = ratio(births, births.sum(axis=1, keepdims=True))
    shares = np.where(np.isnan(shares), lengths, shares)
    mean = (shares * middles).sum(axis=1)
    return np.stack([mean, (shares * (middles**2 + lengths**2 / 12)).sum(axis=1) - mean**2])


def triangle_exposures(
    start: Floats, end: Floats, lower: Floats, upper: Floats, younger: Floats, older: Floats
) -> tuple[Floats, Floats]:
    """Person-years in the lower and upper triangles of single ages (the Human Mortality Database's v6).

    `younger` and `older` are the `birth_timing` of the cohorts born in z − x and z − x − 1.
    """
    left, elapsed = 1 - younger[0], older[0]
    return (
        left * end + (left / 2 - younger[1] / (2 * left)) * lower,
        elapsed * start - (elapsed / 2 - older[1] / (2 * elapsed)) * upper,
    )


def cohort_exposure(lower: Floats, next_upper: Floats, end: Floats, timing: Floats) -> Floats:
    """Person-years at age x of the cohort born in z − x, from αD(x, z), δD(x, z+1) and P(x, z+1)."""
    mean, variance = timing
    lived, lost = ((span + variance / span) / 2 for span in (1 - mean, mean))
    return np.asarray(end + lived * lower - lost * next_upper)
