"""A composite link model of misreported ages: who gives which age, and how that depends on its parameters.

At each age a share of people give a nearby age instead, chosen by its distance and by the pull of its
final digit. Everyone who leaves one age arrives at another. Every unknown curve is a sum of basis
columns whose coefficients have independent normal priors.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import scipy

from lifetab.transforms.arrays import Floats, Ints
from lifetab.transforms.diagnostics.heaping import DIGITS
from lifetab.transforms.graduation.digit_screen import onset
from lifetab.transforms.graduation.digit_test import bends

MARGIN = 4
"""Unobserved ages on both sides, with which the observed ones exchange people."""
AGES_A_TREND_COLUMN = 8
COHORT_MEMORY = 6
SHARE_MEMORY, DRIFT_MEMORY = 25, 40
USUAL_WIDTH, USUAL_WIDENING, TAIL = 2.5, 0.4, 1.5
"""The chance of an error of d years goes as exp(−(d / width)^TAIL / TAIL); the width grows with age."""

LINE, TREND, SHOCKS, SHARE, PULLS, WIDTH, DRIFT, QUIRKS = range(8)


@dataclass(frozen=True)
class Basis:
    """What all series on the same ages share. Rows are ages, margins included."""

    ages: Ints
    observed: slice
    true: Floats
    """Of the log of the true count: a line, a trend, and shocks to one cohort that fade over the next."""
    share: Floats
    """Of the log odds of misreporting."""
    digits: Floats
    widening: Floats
    distances: Floats
    drift: Floats
    """Of slow changes with age in the pattern of digits."""
    groups: Ints
    """The part of the model, LINE to QUIRKS, that each coefficient belongs to."""
    parts: tuple[slice, ...]
    smoother: Floats
    """From log counts to the coefficients of the line and the trend."""


def _columns(covariance: Floats, least: float) -> Floats:
    """A basis for a Gaussian process, without the directions of under `least` of the largest variance."""
    variances, directions = np.linalg.eigh(covariance)
    kept = variances > least * variances.max()
    return np.asarray(directions[:, kept] * np.sqrt(variances[kept]))


@lru_cache(maxsize=32)
def basis_of(first_age: int, size: int) -> Basis:
    ages = np.arange(max(first_age - MARGIN, 1), first_age + size + MARGIN)
    gap = np.abs(ages[:, None] - ages)
    line = np.c_[np.full(len(ages), 10), 30 * (ages - ages.mean()) / len(ages)]
    curves = bends(ages) - line @ np.linalg.pinv(line) @ bends(ages)
    trend = _columns(curves @ curves.T, 0)[:, -(len(ages) // AGES_A_TREND_COLUMN) :]
    shocks = np.tril(np.exp(-gap / COHORT_MEMORY)) * np.sqrt(-np.expm1(-2 / COHORT_MEMORY))
    childhood = 2 * np.exp(-(ages[:, None] + ages) / 10)
    share = _columns(
        0.6 * np.exp(-0.5 * (gap / SHARE_MEMORY) ** 2) + 0.06 * np.exp(-gap / 30) + childhood, 2e-3
    )
    # The ten- and five-year waves change most.
    waves = [(1 + (k <= 2)) * wave(ages * np.pi * k / 5) for k in range(1, 6) for wave in (np.cos, np.sin)]
    slow = _columns(np.exp(-gap / DRIFT_MEMORY), 0.03)
    drift = np.hstack([wave[:, None] * slow for wave in waves[:9]]) / np.sqrt(5)
    sizes = [2, trend.shape[1], len(ages), share.shape[1], 10, 2, drift.shape[1], len(ages)]
    return Basis(
        ages=ages,
        observed=slice(first_age - ages[0], first_age - ages[0] + size),
        true=np.c_[line, trend, shocks],
        share=share,
        digits=(ages[:, None] % 10 == DIGITS).astype(float),
        widening=np.log((ages + 10) / 55),
        distances=(gap / USUAL_WIDTH) ** TAIL / TAIL,
        drift=drift,
        groups=np.repeat(np.arange(len(sizes)), sizes),
        parts=tuple(slice(end - count, end) for count, end in zip(sizes, np.cumsum(sizes), strict=True)),
        smoother=np.linalg.pinv(np.c_[line, trend]),
    )


@dataclass(frozen=True)
class Guess:
    """The centre of a series' prior: little more misreporting than its emptiest digit needs."""

    odds: Floats
    log_pulls: Floats
    coefficients: Floats
    """Where the fit starts."""


def first_guess(basis: Basis, reported: Floats, log_effects: Floats) -> Guess:
    excess = 10 * scipy.special.softmax(log_effects) - 1
    least_share = float(np.clip(-excess.min(), 0.01, 0.999))
    level = least_share * max(1.15 - 0.4 * least_share**2, 1.02)
    shape = onset(basis.ages)
    # Ten ages take in every digit once.
    logs = np.log(scipy.ndimage.uniform_filter1d(reported, 10, mode="mirror").clip(0) + 0.5)
    coefficients = np.zeros(len(basis.groups))
    margins = (basis.observed.start, MARGIN)
    coefficients[: len(basis.smoother)] = basis.smoother @ np.pad(logs, margins, mode="edge")
    return Guess(scipy.special.logit(min(level, 0.9) * shape), np.log1p(excess / level), coefficients)


class Transfers:
    """The movement of people at given coefficients. `gate` falls from 1 to 0 where nobody misreports."""

    def __init__(self, basis: Basis, guess: Guess, coefficients: Floats, gate: Floats) -> None:
        self.basis, parts = basis, basis.parts
        self.true = np.exp(basis.true @ coefficients[: parts[SHOCKS].stop])
        self.open_share = scipy.special.expit(guess.odds + basis.share @ coefficients[parts[SHARE]])
        self.share = gate * self.open_share
        narrowing, widening = coefficients[parts[WIDTH]]
        spread = np.exp(narrowing - (USUAL_WIDENING + widening) * basis.widening)
        # The limit spares the processor subnormal numbers, which are slow.
        self.distances = np.minimum(basis.distances * spread[:, None], 40)
        self.choices = np.exp(basis.digits @ (guess.log_pulls + coefficients[parts[PULLS]]) - self.distances)
        """The chance that a misreporter of a true age (row) gives each age (column)."""
        self.choices /= self.choices.sum(axis=1, keepdims=True)
        self.leaving = self.true * self.share
        self.arriving = self.leaving @ self.choices
        self.expected = (self.true - self.leaving + self.arriving)[basis.observed]
        self.net = self.choices[:, basis.observed].copy()
        """What one misreporter of a true age (row) adds to each observed age (column)."""
        np.fill_diagonal(self.net[basis.observed], self.net[basis.observed].diagonal() - 1)

    def design(self, level: Floats) -> Floats:
        """The derivatives of the expected counts over `level`, a row for each coefficient."""
        basis, choices, leaving = self.basis, self.choices, self.leaving
        parts, seen = basis.parts, basis.observed
        rows = np.empty((len(basis.groups), len(level)))
        by_true = self.net * leaving[:, None]
        rows[parts[SHARE]] = (basis.share.T * (1 - self.open_share)) @ by_true
        np.fill_diagonal(by_true[seen], by_true[seen].diagonal() + self.true[seen])
        np.matmul(basis.true.T, by_true, out=rows[: parts[SHOCKS].stop])
        to_digits = (choices @ basis.digits).T * leaving
        rows[parts[PULLS]] = (basis.digits.T * self.arriving - to_digits @ choices)[:, seen]
        further = choices * (self.distances - np.vecdot(choices, self.distances)[:, None])
        rows[parts[WIDTH]] = np.array([-leaving, leaving * basis.widening]) @ further[:, seen]
        rows[: parts[WIDTH].stop] /= level
        # Real censuses depart from the model, the more the heavier their heaping, and at young ages too:
        # the pattern drifts, and single ages have quirks, drawing people from their neighbours.
        size = self.share.max() ** 0.9 * self.share**0.1
        rows[parts[DRIFT]] = basis.drift[seen].T * size[seen]
        np.multiply(self.net, -size[:, None], out=rows[parts[QUIRKS]])
        return rows

    def sent_back(self, ratios: Floats) -> Floats:
        """The true counts, given each observed age's reported over expected count (Bayes's rule)."""
        seen = self.basis.observed
        return np.asarray(self.true[seen] * ratios + (self.leaving * (self.net @ (ratios - 1)))[seen])
