"""Saura's symptoms of a poor graduation: the ten-year ripple, rising ages and moved people.

The ripple is stored for ages 13-82, and from Saura's line for the whole decades that a method reaches within
3-102. At 13-82 a smooth curve through Spain's men scores 14 from that line, and 2 from the ten-year mean.
"""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from lifetab.transforms.ages import AgeGrid, Counts
from lifetab.transforms.arrays import Floats, Mask, at_previous_age, ratio
from lifetab.transforms.diagnostics.heaping import Index, TooFewAges, age_window


@dataclass(frozen=True)
class Ripple(Index):
    """`value` is the distance from crest to trough, per thousand of the mean count."""

    excess: Floats
    """Digit means above the reference curve, for the final digits 0 … 9."""


def _reached(counts: Counts) -> Counts:
    """The single ages from the first to the last at which any series has a value."""
    ages, values = counts.single_ages()
    filled = np.flatnonzero(~np.isnan(values).all(axis=0))
    if not len(filled):
        raise TooFewAges("it needs single ages")
    first, last = int(filled[0]), int(filled[-1])
    grid = AgeGrid.single_ages(int(ages[first]), last - first + 1, is_open=False)
    return Counts(grid, values[:, first : last + 1])


def ripple(graduated: Counts, age_from: int = 13, age_to: int = 82, straight: bool = False) -> Ripple:
    """The digit means less their centred ten-year mean, which holds no wave of ten years or five.

    Saura takes a `straight` line through two such means. That is the same for a straight age curve,
    but counts the bend of any other as ripple.
    """
    ages, values = age_window(_reached(graduated), age_from, age_to, step=10, least=20)
    # Twenty means, each over the ages ten apart from one of the first twenty.
    decades = values.reshape(len(values), -1, 10)
    means = np.hstack([decades[:, :-1].mean(axis=1), decades[:, 1:].mean(axis=1)])
    tens = sliding_window_view(means, 10, axis=1).mean(axis=-1)
    if straight:
        first, curve = 0, tens[:, :1] + (tens[:, 10:] - tens[:, :1]) * (np.arange(10) - 4.5) / 10
    else:
        first, curve = 5, (tens[:, :-1] + tens[:, 1:]) / 2
    excess = means[:, first : first + 10] - curve
    excess -= excess.mean(axis=1, keepdims=True)
    size = 1000 * ratio(np.ptp(excess, axis=1), tens[:, first])
    return Ripple(size, int(ages[0]), int(ages[-1]), np.roll(excess, (ages[0] + first) % 10, axis=1))


def ten_year_wave(graduated: Counts, age_from: int = 15, age_to: int = 79) -> Index:
    """The amplitude per thousand of the ten-year harmonic in the log counts, about a polynomial trend.

    One real step between cohorts moves digit means a good deal, but this very little.
    """
    ages, values = age_window(_reached(graduated), age_from, age_to, step=1, least=30)
    trend = np.vander(np.linspace(-1, 1, len(ages)), len(ages) // 12 + 1)
    harmonic = np.linalg.pinv(np.c_[np.cos(ages * np.pi / 5), np.sin(ages * np.pi / 5), trend])[:2]
    logs = np.log(np.where(values > 0, values, np.nan))
    return Index(1000 * np.hypot(*(harmonic @ logs.T)), int(ages[0]), int(ages[-1]))


def rising_ages(graduated: Counts) -> Mask:
    """On the grid of the counts: the single ages that hold more than the single age before."""
    singles = np.where(graduated.grid.is_single, graduated.values, np.nan)
    # A level run must not count as rising through rounding.
    return np.asarray(singles - at_previous_age(singles) > 1e-9 * np.abs(singles))


@dataclass(frozen=True)
class MovedPeople(Index):
    """`value` is half the sum of the groups' absolute gains: the people who change group."""

    gains: Counts
    """Graduated minus observed, by age group."""


def moved_people(observed: Counts, graduated: Counts, age_from: int = 18, age_to: int = 77) -> MovedPeople:
    """Compare ten-year totals, by default Saura's 18-27, 28-37, …; grouped counts keep their own bands."""
    reach = _reached(graduated).grid.edges
    edges = [edge for edge in observed.grid.edges if edge in reach and age_from <= edge <= age_to + 1]
    if (np.diff(edges) == 1).all():
        edges = [edge for edge in edges if (edge - age_from) % 10 == 0]
    if len(edges) < 2:
        raise TooFewAges(f"it needs a whole graduated age group within {age_from}-{age_to}")
    grid = AgeGrid(tuple(edges), is_open=False)
    gains = graduated.on(grid) - observed.on(grid)
    return MovedPeople(np.abs(gains).sum(axis=1) / 2, edges[0], edges[-1] - 1, Counts(grid, gains))
