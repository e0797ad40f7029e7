"""The classical formulas: symmetric weighted means of neighbouring ages."""

from dataclasses import dataclass

import numpy as np

from lifetab.transforms.ages import Counts
from lifetab.transforms.arrays import Floats
from lifetab.transforms.graduation.base import Graduated, GraduationOptions, adult_run, placed
from lifetab.transforms.heaping import TooFewAges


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
