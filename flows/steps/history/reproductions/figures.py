"""A printed figure beside ours, and the verdict on the pair."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from lifetab.transforms.arrays import Floats

Loader = Callable[[str], pd.DataFrame]
KINDS = {
    "independent": "agrees",
    "after_erratum": "agrees after an erratum",
    "circular": "agrees by construction",
    "slip": "author’s slip",
    "carried_slip": "slip carried forward",
    "differs": "differs",
}
_FLOAT_NOISE = 1e-9


@dataclass(frozen=True)
class Slip:
    """An author's error. It excuses only a gap of its own size, so a fault of ours still shows."""

    printed_minus_right: float
    explanation: str
    is_carried: bool = False
    """It follows from an error in another figure, and is no new one."""


@dataclass(frozen=True)
class Figure:
    item: str
    printed: float
    computed: float
    tolerance: float
    slip: Slip | None = None
    circular: str | None = None
    """Why it is no independent check: what of ours was derived from these very figures."""

    @property
    def status(self) -> str:
        gap, allowed = self.printed - self.computed, self.tolerance + _FLOAT_NOISE
        if abs(gap) <= allowed:
            return "agrees"
        if self.slip and abs(gap - self.slip.printed_minus_right) <= allowed:
            return "source_slip"
        return "differs"

    def kind(self, needs_erratum: bool) -> str:
        """What the figure is evidence of: one of KINDS."""
        if self.status == "differs":
            return "differs"
        if self.status == "source_slip":
            return "carried_slip" if self.slip and self.slip.is_carried else "slip"
        return "circular" if self.circular else "after_erratum" if needs_erratum else "independent"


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
    circular: str | None = None,
) -> Iterator[Figure]:
    """The figures of one printed column, but for its blank cells."""
    columns = np.broadcast_arrays(*map(np.ravel, (ages, printed, computed, tolerance)))
    for age, theirs, ours, allowed in np.transpose(columns).tolist():
        if not np.isnan(theirs):
            yield Figure(f"{title}, age {age:g}", theirs, ours, allowed, (slips or {}).get(age), circular)
