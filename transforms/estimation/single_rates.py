"""Smooth death rates by single age that keep the rates of a model table's groups."""

import numpy as np

from lifetab.transforms.ages import AgeGrid
from lifetab.transforms.arrays import Floats


def single_age_log_rates(mx: Floats, grid: AgeGrid) -> Floats:
    """ln m from 0 to the open age, for a grid that starts with infancy and ends with an open group.

    After infancy ln m is a broken line in ln age, with a corner in the middle of each group. The corners
    move until each group's stationary population has the group's rate.
    """
    starts, widths = grid.ages[1:-1] - 1, grid.widths[1:-1].astype(int)
    log_age = np.log(np.arange(1, grid.edges[-1]) + 0.5)
    corners = np.add.reduceat(log_age, starts) / widths
    # The first and last pieces run on to the ends.
    piece = np.clip(np.searchsorted(corners, log_age) - 1, 0, len(corners) - 2)
    along = (log_age - corners[piece]) / np.diff(corners)[piece]
    line = np.eye(len(corners))[piece].T * (1 - along) + np.eye(len(corners))[piece + 1].T * along
    wanted = np.log(mx[:, 1:-1])
    heights = wanted.copy()
    for _ in range(12):
        rates = np.exp(heights @ line)
        before = np.cumsum(rates, axis=1) - rates
        died = np.exp(np.repeat(before[:, starts], widths, axis=1) - before) * -np.expm1(-rates)
        deaths, years = (np.add.reduceat(part, starts, axis=1) for part in (died, died / rates))
        heights += wanted - np.log(deaths / years)
    return np.column_stack([np.log(mx[:, 0]), heights @ line, np.log(mx[:, -1])])
