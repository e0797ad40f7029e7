"""Dividing graduated deaths between the Lexis triangles."""

import numpy as np

from lifetab.transforms.ages import Counts
from lifetab.transforms.arrays import Floats, ratio
from lifetab.transforms.graduation.base import adult_run
from lifetab.transforms.graduation.moving_average import WITTSTEIN


def smoothed_lower_share(lower: Counts, total: Counts) -> Floats:
    """The lower triangle's share of each age's deaths, both smoothed by Wittstein's formula.

    The raw share follows the cohort bumps that a graduation has just removed. Where the window does
    not fit the raw share stands; it is NaN where there are no deaths.
    """
    share, run, reach = ratio(lower.values, total.values), adult_run(total), len(WITTSTEIN.half) - 1
    if run.stop - run.start > 2 * reach:
        smoothed = ratio(WITTSTEIN.smooth(lower.values[:, run]), WITTSTEIN.smooth(total.values[:, run]))
        inner = slice(run.start + reach, run.stop - reach)
        share[:, inner] = np.where(np.isnan(smoothed), share[:, inner], smoothed)
    return share
