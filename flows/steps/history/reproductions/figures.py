"""A printed figure beside ours, and the verdict on the pair."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from lifetab.transforms.arrays import Floats

Loader = Callable[[str], pd.DataFrame]
_FLOAT_NOISE = 1e-9


@dataclass(frozen=True)
class Slip:
    """An author's error. It excuses only a gap of its own size, so a fault of ours still shows."""

    printed_minus_right: float
    explanation: str


@dataclass(frozen=True)
class Figure:
    item: str
    printed: float
    computed: float
    tolerance: float
    slip: Slip | None = None

    @property
    def status(self) -> str:
        gap, allowed = self.printed - self.computed, self.tolerance + _FLOAT_NOISE
        if abs(gap) <= allowed:
            return "agrees"
        if self.slip and abs(gap - self.slip.printed_minus_right) <= allowed:
            return "source_slip"
        return "differs"


def stack(column: ArrayLike) -> Floats:
    """One series as a stack of one."""
    return np.array(column, dtype=float)[None]


def by_age(
    title: str,
    ages: ArrayLike,
    printed: ArrayLike,
    computed: ArrayLike,
    tolerance: ArrayLike,
    slips: Mapping[int, Slip] | None = None,
) -> Iterator[Figure]:
    """The figures of one printed column, but for its blank cells."""
    columns = np.broadcast_arrays(*map(np.ravel, (ages, printed, computed, tolerance)))
    for age, theirs, ours, allowed in np.transpose(columns).tolist():
        if not np.isnan(theirs):
            yield Figure(f"{title}, age {age:g}", theirs, ours, allowed, (slips or {}).get(age))
