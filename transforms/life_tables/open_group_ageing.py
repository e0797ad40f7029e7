"""How long the open age group would live at a share of its rates, given that they go on rising with age."""

import numpy as np
import scipy

from lifetab.transforms.arrays import Floats, Mask, ratio
from lifetab.transforms.life_tables.identities import Tables
from lifetab.transforms.life_tables.old_age import CREDIBLE_SLOPES, Schedule, fit_old_ages


def _expectation(scale: Floats, first_hazard: Floats, slope: Floats) -> Floats:
    """Under k times Kannisto's hazard, which starts at μ: Σ (1 − μ)^n / (k + n·b), over n from 0."""
    return np.asarray(scipy.special.hyp2f1(1, scale / slope, 1 + scale / slope, 1 - first_hazard) / scale)


def expectation_at_share(tables: Tables, share: Floats) -> tuple[Floats, Mask]:
    """The open group's e with its hazard multiplied by `share`, and the rows in which that hazard rises.

    Its shape is a Kannisto curve through the table's last ages, and its level gives the table's own e.
    Where no such curve rises, the hazard is taken as constant, and the result is e / share.
    """
    own = tables.ax[:, -1]
    schedule = Schedule(tables.grid, tables.mx, tables.dx, tables.person_years, np.zeros(len(own)))
    fit = fit_old_ages(schedule, "kannisto")
    rises = fit.converged & (fit.slope > CREDIBLE_SLOPES[0]) & (fit.slope < CREDIBLE_SLOPES[1]) & (own > 0)
    expectation, rows = ratio(own, share), np.flatnonzero(rises & (share > 0) & (share < 1))
    if len(rows):
        first_hazard, slope = fit.hazard(tables.grid.ages[-1:].astype(float))[rows, 0], fit.slope[rows]

        def miss(level: Floats) -> Floats:
            return np.log(_expectation(np.exp(level), first_hazard, slope) / own[rows])

        level = scipy.optimize.newton(miss, np.zeros(len(rows)), tol=1e-11)
        expectation[rows] = _expectation(np.exp(level) * share[rows], first_hazard, slope)
    return expectation, rises
