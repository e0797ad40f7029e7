"""One equation in one unknown, solved for every row of a stack at once."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from lifetab.transforms.arrays import Floats


def find_roots(gap: Callable[[Floats], Floats], low: ArrayLike, high: ArrayLike, rows: int) -> Floats:
    """Where `gap` crosses zero between `low` and `high`; NaN in a row where it does not.

    False position, with the Illinois rule of halving the value at an end that stays put.
    """
    old, new = (np.broadcast_to(np.asarray(end, dtype=float), rows) for end in (low, high))
    old_gap, new_gap = gap(old), gap(new)
    crosses = old_gap * new_gap <= 0
    for _ in range(200):
        active = crosses & (np.abs(new_gap) > 1e-12) & (np.abs(new - old) > 1e-13)
        if not active.any():
            break
        trial = new - np.where(active, new_gap * (new - old) / np.where(active, new_gap - old_gap, 1), 0)
        trial_gap = gap(trial)
        crossed = trial_gap * new_gap < 0
        old, old_gap = np.where(crossed, new, old), np.where(crossed, new_gap, old_gap / 2)
        new, new_gap = trial, trial_gap
    return np.where(crosses & np.isfinite(new_gap), new, np.nan)
