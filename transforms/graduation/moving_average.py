"""The classical formulas: symmetric weighted means of neighbouring ages.

Saura's four are Wittstein's, Woolhouse's, Karup's and Higham's; Finlaison's, Higham's summation and
Spencer's two span 5, 17, 15 and 21 ages. The `10` forms are the same constructions on an interval of ten ages
instead of five; Higham's has the summation weights at twice their distances, with cubic interpolation
between. A window never takes in age 0 or the open group.
"""

from dataclasses import dataclass

import numpy as np

from lifetab.transforms.ages import Counts
from lifetab.transforms.arrays import Floats
from lifetab.transforms.diagnostics.heaping import TooFewAges
from lifetab.transforms.graduation.base import Graduated, GraduationOptions, adult_run, placed


@dataclass(frozen=True)
class MovingAverage:
    """Weights from the centre outwards, which are divided by their sum."""

    half: tuple[float, ...]

    @property
    def weights(self) -> Floats:
        whole = np.array([*self.half[:0:-1], *self.half], dtype=float)
        return np.asarray(whole / whole.sum())

    def smooth(self, values: Floats) -> Floats:
        """The mean of every whole window along the last axis."""
        return np.lib.stride_tricks.sliding_window_view(values, len(self.weights), axis=-1) @ self.weights

    def __call__(self, counts: Counts, options: GraduationOptions) -> Graduated:
        run = adult_run(counts)
        if run.stop - run.start < len(self.weights):
            raise TooFewAges(f"it needs {len(self.weights)} consecutive single ages above age 0")
        first_age = int(counts.grid.ages[run.start]) + len(self.half) - 1
        return Graduated(placed(counts, first_age, self.smooth(counts.values[:, run])))


WITTSTEIN = MovingAverage((5, 4, 3, 2, 1))
WOOLHOUSE = MovingAverage((25, 24, 21, 7, 3, 0, -2, -3))
KARUP = MovingAverage((125, 114, 87, 53, 21, 0, -8, -9, -6, -2))
# Saura does not print Higham's weights; these were recovered from his table by least squares.
HIGHAM = MovingAverage((395, 360, 266, 149, 45, -10, -30, -27, -13))
HIGHAM_SUMMATION = MovingAverage((25, 24, 18, 10, 3, 0, -2, -2, -1))
FINLAISON = MovingAverage((1, 1, 1))
SPENCER15 = MovingAverage((74, 67, 46, 21, 3, -5, -6, -3))
SPENCER21 = MovingAverage((60, 57, 47, 33, 18, 6, -2, -5, -5, -3, -1))


def karup_king(distance: Floats) -> Floats:
    """The weight of a pivot in Karup and King's osculatory interpolation, by its distance in intervals."""
    u = np.minimum(np.abs(distance), 2)
    return np.where(u < 1, 1 - 2.5 * u**2 + 1.5 * u**3, (1 - u) * (2 - u) ** 2 / 2)


def _woolhouse(interval: int) -> MovingAverage:
    """The mean of the parabolas through three ages `interval` apart. Halfway, two parabolas share."""
    u = np.arange(3 * interval // 2 + 1) / interval
    inner, outer = np.heaviside(0.5 - u, 0.5), np.heaviside(1.5 - u, 0.5)
    return MovingAverage(tuple(inner * (1 - u**2) + (outer - inner) * (u - 1) * (u - 2) / 2))


def _doubled(formula: MovingAverage) -> MovingAverage:
    """The weights at twice their distances, with cubic interpolation between them."""
    spaced = np.zeros(2 * len(formula.weights) - 1)
    spaced[::2] = formula.weights
    whole = np.convolve(spaced, [-1, 0, 9, 16, 9, 0, -1])
    return MovingAverage(tuple(whole[len(whole) // 2 :]))


# Saura's stretch: an interval of ten ages instead of five takes in a whole wave of the ripple.
WITTSTEIN10 = MovingAverage(tuple(range(10, 0, -1)))
WOOLHOUSE10 = _woolhouse(10)
KARUP10 = MovingAverage(tuple(karup_king(np.arange(20) / 10)))
HIGHAM10 = _doubled(HIGHAM_SUMMATION)
