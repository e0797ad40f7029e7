"""Age heaping that shows through five-year groups.

People who round 58 or 59 to 60 cross into the next group, so each reported edge lies at a somewhat lower
true age. More round to tens than to fives, which makes the groups zigzag.
"""

import numpy as np

from lifetab.transforms.ages import AgeGrid, Counts
from lifetab.transforms.arrays import Floats, Mask, ratio
from lifetab.transforms.estimation.smooth_split import smooth_split

_FIRST_EDGE, _LAST_EDGE, _LEAST_DECADES = 15, 95, 4
_JUDGED = (30, 80)
# The shift at fives, which leaves no zigzag, over the further shift at tens: the median in seven real
# series by single age (India in 1971, the US Census Bureau's PAS example, Spain 1910-1930), from 0.3 to 2.
SHIFT_AT_FIVES = 0.8
# Their scatter about that, in years. None needs a shift of over a year, which is therefore a guess.
_ERROR_OF_SHIFT = 0.24
# A shift of this many years puts about 5% more in one group than in the next.
_LEAST_SHIFT, _SURE_DEVIATIONS = 0.12, 3


def _decades(grid: AgeGrid) -> tuple[int, ...]:
    """The edges 15, 25, … of the ten-year groups, centred on round ages, that five-year bands fill."""
    fives = {age for age, width in zip(grid.ages.tolist(), grid.widths, strict=True) if width == 5}
    starts = [age for age in range(_FIRST_EDGE, _LAST_EDGE, 10) if {age, age + 5} <= fives]
    is_run = len(starts) >= _LEAST_DECADES and starts[-1] - starts[0] == 10 * (len(starts) - 1)
    return (*starts, starts[-1] + 10) if is_run else ()


def can_zigzag(grid: AgeGrid) -> bool:
    return bool(_decades(grid))


def _growing_with_age(ages: Floats) -> Floats:
    """Children's ages are known, and rounding grows until about 60."""
    return np.asarray(((ages - 10) / 50).clip(0, 1))


def _shifts_at_tens(counts: Counts) -> tuple[Floats, Floats, Floats]:
    """The round ages judged; by how many years each edge is lower than its decade implies; their variance."""
    edges = _decades(counts.grid)
    decades = counts.on(AgeGrid(edges, False))
    singles = smooth_split(decades, edges).reshape(len(counts), -1, 10)
    lower = counts.on(AgeGrid(tuple(range(edges[0], edges[-1] + 1, 5)), False))[:, ::2]
    density, ages = singles[..., 4:6].mean(axis=2), np.array(edges[:-1]) + 5.0
    judged = (ages >= _JUDGED[0]) & (ages <= _JUDGED[1])
    shifts = np.nan_to_num(ratio(singles[..., :5].sum(axis=2) - lower, density))
    variances = np.nan_to_num(ratio(decades / 4, density**2), nan=np.inf)
    return ages[judged], shifts[:, judged], variances[:, judged]


def zigzags(counts: Counts) -> Mask:
    """Groups that start on a ten are too full at nearly every age, which neither cohorts nor chance do."""
    _, shifts, variances = _shifts_at_tens(counts)
    is_sure = shifts.sum(axis=1) > _SURE_DEVIATIONS * np.sqrt(variances.sum(axis=1))
    is_steady = (shifts < 0).sum(axis=1) <= (shifts.shape[1] > 4)
    return np.asarray(is_sure & is_steady & (np.median(shifts, axis=1) > _LEAST_SHIFT))


def without_zigzag(counts: Counts) -> tuple[Counts, Floats]:
    """The counts on the same bands, and the error of the shift assumed at fives, in years.

    Ten-year groups centred on round ages are split smoothly, and each edge is put back at its true age.
    """
    edges = _decades(counts.grid)
    ages, shifts, _ = _shifts_at_tens(counts)
    shift = np.maximum(shifts.sum(axis=1) / _growing_with_age(ages).sum(), 0)
    singles = smooth_split(counts.on(AgeGrid(edges, False)), edges, beyond=1)
    fives = np.arange(edges[0], edges[-1] + 1, 5)
    values, at = counts.values.copy(), counts.grid.edges.index(edges[0])
    below = np.cumsum(np.column_stack([np.zeros(len(counts)), singles]), axis=1)[:, fives - edges[0]]
    density = np.sqrt(singles[:, fives - edges[0]] * singles[:, np.maximum(fives - edges[0] - 1, 0)])
    crossed = SHIFT_AT_FIVES * shift[:, None] * _growing_with_age(fives.astype(float)) * density
    values[:, at : at + len(fives) - 1] = np.diff(below, axis=1)
    # Those who crossed an edge go back to the band below it, if there is one on each side.
    for edge, moved in zip(range(at, at + len(fives)), crossed.T, strict=True):
        if 0 < edge < values.shape[1]:
            moved = np.minimum(moved, values[:, edge] / 2)
            values[:, edge - 1] += moved
            values[:, edge] -= moved
    assumed = SHIFT_AT_FIVES * shift
    return Counts(counts.grid, values), np.where(assumed > 1, assumed / 2, _ERROR_OF_SHIFT)
