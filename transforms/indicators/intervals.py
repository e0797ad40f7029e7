"""Confidence levels, and the limits of a count of deaths."""

from numbers import Real

import numpy as np
import scipy

from lifetab.transforms.arrays import Floats, ratio
from lifetab.transforms.errors import LifetabError

# Below this count Byar's and Dobson's approximations give way to exact and gamma limits.
FEW_DEATHS = 10


def tail_of(level: float) -> float:
    """The chance that an interval leaves on each side."""
    if not (isinstance(level, Real) and 0 < level < 1):
        raise LifetabError(f"The level is {level!r}. Give one between 0 and 1, such as 0.95.")
    return (1 - level) / 2


def z_of(level: float) -> float:
    """The standard errors on each side of a normal interval."""
    return -float(scipy.special.ndtri(tail_of(level)))


def byar_limits(count: Floats, level: float) -> tuple[Floats, Floats]:
    """O·(1 − 1/9O − z/3√O)³, and the same with O + 1 and +z (Breslow and Day 1987, volume 2, chapter 2)."""
    lower, upper = (
        shape * (1 - ratio(1, 9 * shape) + ratio(z, 3 * np.sqrt(shape))) ** 3
        for shape, z in ((count, -z_of(level)), (count + 1, z_of(level)))
    )
    return lower, upper


def gamma_limits(mean: Floats, variance: Floats, weight: Floats, level: float) -> tuple[Floats, Floats]:
    """Fay and Feuer (1997), Statistics in Medicine 16. `weight` is the most that one more death could add.

    For a plain count, with weight 1, they are the exact Poisson limits.
    """
    lower, upper = (
        scipy.special.gammaincinv(ratio(centre**2, spread), chance) * ratio(spread, centre)
        for centre, spread, chance in (
            (mean, variance, tail_of(level)),
            (mean + weight, variance + weight**2, 1 - tail_of(level)),
        )
    )
    return np.where(mean == 0, 0, lower), upper
