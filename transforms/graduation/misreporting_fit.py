"""Fit the model of misreporting to one series: Gauss-Newton steps, with REML steps for the variances."""

from dataclasses import dataclass

import numpy as np
import scipy

from lifetab.transforms.arrays import Floats, Mask
from lifetab.transforms.graduation.digit_test import whitener
from lifetab.transforms.graduation.misreporting import (
    DRIFT,
    MARGIN,
    PULLS,
    QUIRKS,
    SHARE,
    SHOCKS,
    TREND,
    WIDTH,
    Basis,
    Transfers,
    first_guess,
)

STEPS = 5
"""Twice as many lower the error on simulated counts by only 1-2%."""
STEPS_THAT_SEEK_A_BREAK = (1, 2)
BREAK_EVIDENCE = 14
"""The least squared score of an abrupt start or end of the heaping; it allows for the many ages tried."""
OFFSET = 0.1
"""This part of the local mean, and one more, is added to reported and expected counts before logarithms
are taken, so that an age which nearly nobody gives cannot rule the fit."""
FIRST_VARIANCES = {PULLS: 0.7, WIDTH: 0.15, DRIFT: 0.002, QUIRKS: 0.008}
ESTIMATED = [TREND, SHOCKS, DRIFT, QUIRKS]
MOST_COHORT_VARIANCE = 0.002
"""Of ordinary cohorts. Wars and booms are rare, and are left to the tails of Student's law."""
SHOCK_FREEDOM, QUIRK_FREEDOM = 2.5, 3
LARGE_DEPARTURES = 0.045
"""Of drift and quirks together, in logs. Beyond this, an age that stands out is a favourite, such as 18 or
a pension age, rather than a real cohort: read as a cohort, it would leave a cliff."""
COMING_OF_AGE, ITS_HEAD_START = 18, 25
"""Censuses often favour this age beyond its digit, so its quirk starts wider and has Cauchy's tails."""


@dataclass(frozen=True)
class Fit:
    """At the observed ages."""

    true: Floats
    share: Floats
    """Of people who misreport."""
    spared: Mask
    """Beyond an abrupt start or end of the heaping."""


class _Fitting:
    """The current estimates. `step` solves the model as linearised at them."""

    def __init__(self, basis: Basis, reported: Floats, log_effects: Floats, first_scales: Floats) -> None:
        self.basis, self.reported = basis, reported
        local = scipy.ndimage.uniform_filter1d(reported, 10).clip(0)
        self.offset = 1 + OFFSET * local
        self.guess = first_guess(basis, reported, log_effects)
        self.coefficients = self.guess.coefficients
        self.scales = np.array([FIRST_VARIANCES.get(part, 1.0) for part in range(len(basis.parts))])
        # A wide start lets the large shocks show before the limit holds the others.
        self.scales[[TREND, SHOCKS]] = first_scales[0], min(first_scales[1], 6 * MOST_COHORT_VARIANCE)
        self.tails = np.ones(len(basis.groups))
        # Only a census has many aged 18; among deaths their leap is real.
        is_crowded = np.pad(local > reported.mean(), (basis.observed.start, MARGIN))
        self.favoured = is_crowded & (basis.ages == COMING_OF_AGE)
        self.tails[basis.parts[QUIRKS]][self.favoured] = ITS_HEAD_START
        self.dispersion = 1.0
        self.spared, self.closed = np.zeros(len(basis.ages), dtype=bool), 0.0
        """The ages beyond a break, and the part of their misreporting that is missing."""

    def transfers(self, coefficients: Floats) -> Transfers:
        return Transfers(self.basis, self.guess, coefficients, 1 - self.closed * self.spared)

    def step(self, number: int) -> None:
        basis, model = self.basis, self.transfers(self.coefficients)
        level = model.expected + self.offset
        design = model.design(level)
        stopping = -model.true * model.open_share
        by_closing = (stopping * self.spared) @ model.net / level
        # Many shares and widths fit almost alike; undamped steps would swing between them.
        damping = ((basis.groups == SHARE) | (basis.groups == WIDTH)) * 0.5 * 1.3**number
        centre = self.coefficients * damping / (1 + damping)
        deviations = np.sqrt(self.scales[basis.groups] * self.tails / (1 + damping))
        # Drift and quirks are no part of `expected`, so their present values need not be added back.
        inside = slice(basis.parts[WIDTH].stop)
        residual = np.log((self.reported + self.offset) / level) + by_closing * self.closed
        residual += (self.coefficients - centre)[inside] @ design[inside]

        design *= deviations[:, None]
        covariance = design.T @ design + np.outer(by_closing, by_closing)
        scatter = self.dispersion * (model.expected + 0.1) / level**2
        np.fill_diagonal(covariance, covariance.diagonal() + scatter + 1e-8)
        white = whitener(covariance)
        residual = white @ residual
        weights = residual @ white
        self.found = centre + deviations * (design @ weights)
        # Drift and quirks are heaping too; only the scatter goes back with the people.
        self.ratios = np.maximum(1 + np.expm1(scatter * weights) * level / model.expected, 0)
        self.coefficients = self.coefficients + _shortened(basis, self.found - self.coefficients)
        self.closed = float(np.clip(weights @ by_closing, 0, 1))
        if number in STEPS_THAT_SEEK_A_BREAK and not self.spared.any():
            self.spared = _beyond_break(stopping[:, None] * model.net / level @ white.T, residual)
        if number < STEPS - 1:
            whitened = scipy.linalg.blas.dtrmm(1.0, white, design.T, lower=True, overwrite_b=True).T
            # Real shocks get every chance to explain the departures before these are judged.
            share = float(model.share.max()) if number == STEPS - 2 else 0
            self.update_variances(np.vecdot(whitened, whitened), share)
            # Three degrees of freedom draw the scatter towards Poisson's, and two steady it.
            freedom = scatter @ np.vecdot(white.T, white.T)
            self.dispersion = (3 + self.dispersion * (2 + scatter @ weights**2)) / (5 + freedom)

    def update_variances(self, resolved: Floats, share: float) -> None:
        """`resolved` is the part of a degree of freedom that the data give each coefficient.

        `share` is the largest share of any age that misreports; 0 leaves the cohorts their heavy tails.
        """
        groups, scales = self.basis.groups, self.scales
        # Half a degree of freedom on both sides steadies a scale that the data say little about.
        squares = np.bincount(groups, self.found**2 / self.tails) + scales / 2
        scales[ESTIMATED] = (squares / (np.bincount(groups, resolved) + 0.5))[ESTIMATED]
        scales[SHOCKS] = min(scales[SHOCKS], MOST_COHORT_VARIANCE)
        departures = share * np.sqrt(scales[DRIFT] + scales[QUIRKS])
        quirk_odds = (departures / LARGE_DEPARTURES) ** 12 + 1e-9
        # The heavy tails go to one of the two; many degrees of freedom make the other's law normal.
        freedoms = {
            SHOCKS: SHOCK_FREEDOM * (1 + quirk_odds),
            QUIRKS: np.where(self.favoured, 1, QUIRK_FREEDOM * (1 + 1 / quirk_odds)),
        }
        for group, freedom in freedoms.items():
            part = self.basis.parts[group]
            sizes = self.found[part] ** 2 / scales[group]
            self.tails[part] = (freedom + sizes) / (freedom + resolved[part])


def _beyond_break(effects: Floats, residual: Floats) -> Mask:
    """The ages beyond the clearest abrupt start or end of the heaping; none if no break is clear.

    A row of `effects` is what would change if the people of one age stopped misreporting; both are whitened.
    """
    below = np.cumsum(effects, axis=0)
    sides = np.vstack([below, below[-1] - below])
    scores = np.maximum(sides @ residual, 0) ** 2 / (np.vecdot(sides, sides) + 1)
    above, last_below = divmod(int(scores.argmax()), len(effects))
    return np.asarray(((np.arange(len(effects)) > last_below) == above) & (scores.max() > BREAK_EVIDENCE))


def _shortened(basis: Basis, step: Floats) -> Floats:
    """Short enough that no curve leaves the range where it is nearly linear."""
    parts = basis.parts
    changes = (
        basis.true @ step[: parts[SHOCKS].stop] / 2,
        basis.share @ step[parts[SHARE]],
        step[parts[PULLS]],
        2 * step[parts[WIDTH]],
    )
    return step / max(1, float(np.abs(np.concatenate(changes)).max()))


def fit_misreporting(basis: Basis, reported: Floats, log_effects: Floats, first_scales: Floats) -> Fit:
    """`log_effects` and `first_scales` are the series' results in the test of digits."""
    fitting = _Fitting(basis, reported, log_effects, first_scales)
    for number in range(STEPS):
        fitting.step(number)
    true = slice(basis.parts[SHOCKS].stop)
    model = fitting.transfers(np.r_[fitting.found[true], fitting.coefficients[true.stop :]])
    spared = fitting.spared & (fitting.closed > 0.5)
    return Fit(model.sent_back(fitting.ratios), model.share[basis.observed], spared[basis.observed])
