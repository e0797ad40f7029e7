"""Graduations that start from five-year totals.

King's pivots are 0.216·W − 0.008·(both neighbours), joined by Karup-King interpolation. Cantelli's is
Saura's integral fit on five-year groups; its degree is up to 15, so it swings near both ends. Saura describes
Gini's and Cantelli's methods in words only, and these are our readings. The UN's and Arriaga's smoothers are
followed by Sprague's split, and agree with DemoTools to 1e-6.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from lifetab.transforms.ages import Counts
from lifetab.transforms.arrays import Floats
from lifetab.transforms.graduation.base import Graduated, GraduationOptions, five_year_groups, placed
from lifetab.transforms.graduation.integral_fit import fit_operators, group_edges, integral_fit
from lifetab.transforms.graduation.moving_average import karup_king
from lifetab.transforms.graduation.splitting import SPRAGUE, without_negatives


def king(counts: Counts, options: GraduationOptions) -> Graduated:
    groups = five_year_groups(counts, least=7, splits_infancy=False)
    pivots = sliding_window_view(groups.values, 3, axis=1) @ np.array([-0.008, 0.216, -0.008])
    centres = groups.grid.ages[1:-1] + 2
    # Whole groups only, so that no band of the input is left half split.
    ages = np.arange(centres[1] + 3, centres[-2] - 2)
    return Graduated(placed(counts, int(ages[0]), pivots @ karup_king((centres[:, None] - ages) / 5)))


def gini(counts: Counts, options: GraduationOptions) -> Graduated:
    """For each group, the parabola that has its total and the totals of both neighbours."""
    groups = five_year_groups(counts, least=3, splits_infancy=False)
    singles = sliding_window_view(groups.values, 3, axis=1) @ fit_operators((0, 5, 10, 15))[0][:, 5:10]
    singles, findings = without_negatives(groups.grid.edges[1], singles.reshape(len(counts), -1), options)
    return Graduated(placed(counts, groups.grid.edges[1], singles), findings)


def cantelli(counts: Counts, options: GraduationOptions) -> Graduated:
    return integral_fit(
        counts, group_edges(counts.grid, options.saura_first_age, 5, 2 * options.saura_groups)
    )


def smooth_united_nations(groups: Floats) -> Floats:
    """(−1, 4, 10, 4, −1) / 16; two groups at each end stay as they are."""
    smooth = groups.astype(float)
    smooth[:, 2:-2] = sliding_window_view(groups, 5, axis=1) @ np.array([-1, 4, 10, 4, -1]) / 16
    return smooth


def smooth_arriaga(groups: Floats) -> Floats:
    """Halve each decade by the parabola through three decades' totals. An odd last group stays."""
    paired = groups.shape[1] // 2 * 2
    decades = groups[:, :paired:2] + groups[:, 1:paired:2]
    older = np.c_[
        decades[:, :3] @ np.array([8, 5, -1]),
        sliding_window_view(decades, 3, axis=1) @ np.array([-1, 11, 2]),
        decades[:, -3:] @ np.array([1, -5, 16]),
    ]
    smooth = groups.astype(float)
    smooth[:, :paired:2], smooth[:, 1:paired:2] = decades - older / 24, older / 24
    return smooth


def united_nations(counts: Counts, options: GraduationOptions) -> Graduated:
    groups = five_year_groups(counts, least=5)
    return SPRAGUE.among(counts, Counts(groups.grid, smooth_united_nations(groups.values)), options)


def arriaga(counts: Counts, options: GraduationOptions) -> Graduated:
    groups = five_year_groups(counts, least=7)
    skipped = groups.grid.edges[0] % 10 // 5
    smooth = np.c_[groups.values[:, :skipped], smooth_arriaga(groups.values[:, skipped:])]
    return SPRAGUE.among(counts, Counts(groups.grid, smooth), options)
