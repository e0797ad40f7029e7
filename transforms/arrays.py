"""Array types, and the few operations that every method shares."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]


def ratio(numerator: ArrayLike, denominator: ArrayLike) -> Floats:
    """The quotient, NaN where the denominator is not positive."""
    below = np.asarray(denominator, dtype=float)
    return np.asarray(np.asarray(numerator, dtype=float) / np.where(below > 0, below, np.nan))


def sum_above(values: Floats) -> Floats:
    """At each age, the sum over that age and all later ones."""
    return np.cumsum(values[..., ::-1], axis=-1)[..., ::-1]


def at_next_age(values: Floats, fill: float = np.nan) -> Floats:
    return np.concatenate([values[..., 1:], np.full_like(values[..., :1], fill)], axis=-1)


def at_previous_age(values: Floats, fill: float = np.nan) -> Floats:
    return np.concatenate([np.full_like(values[..., :1], fill), values[..., :-1]], axis=-1)


def first_true(mask: Mask) -> Ints:
    """Position of the first True in each row; the row's length where there is none."""
    return np.asarray(np.where(mask.any(axis=-1), mask.argmax(axis=-1), mask.shape[-1]))
