"""Kannisto's logistic hazard for the oldest ages, fitted to a stack by Poisson likelihood."""

from dataclasses import dataclass

import numpy as np

from lifetab.transforms.arrays import Floats
from lifetab.transforms.laws.fitting import Observations, fit_stack
from lifetab.transforms.laws.registry import LAWS
from lifetab.transforms.laws.tails import Tail

ORIGIN = 80.0
# Few enough to stay in the processor's cache.
_ROWS_AT_ONCE = 1000


@dataclass(frozen=True)
class KannistoFit(Tail):
    """μ = a·e^(bt) / (1 + a·e^(bt)) with t = age − 80. `parameters` holds ln a and b."""

    @property
    def slope(self) -> Floats:
        return self.parameters[:, 1]

    def hazard(self, ages: Floats) -> Floats:
        exponent = self.parameters[:, :1] + self.parameters[:, 1:] * (ages - ORIGIN)
        return 1 / (1 + np.exp(-np.clip(exponent, -300, 30)))

    def hazard_gradient(self, ages: Floats) -> Floats:
        """∂μ/∂(ln a, b), the parameters on the first axis."""
        hazard = self.hazard(ages)
        slope = hazard * (1 - hazard)
        return np.stack([slope, slope * (ages - ORIGIN)])


def fit_kannisto(ages: Floats, deaths: Floats, exposure: Floats) -> KannistoFit:
    """Maximise Σ(D·ln μ − E·μ) at the exact `ages`."""
    blocks = [slice(start, start + _ROWS_AT_ONCE) for start in range(0, len(deaths) or 1, _ROWS_AT_ONCE)]
    data = (Observations.of_counts("poisson", deaths[rows], exposure[rows]) for rows in blocks)
    fits = [fit_stack(LAWS["kannisto"], ages, block, ORIGIN, "mu") for block in data]
    found = np.concatenate([fit.curves.parameters for fit in fits])
    covariance = np.concatenate([fit.covariance for fit in fits]) / found[:, None] / found[..., None]
    return KannistoFit(np.log(found), covariance, np.concatenate([fit.converged for fit in fits]))
