"""How far small areas differ from their standard, estimated from the areas themselves (empirical Bayes).

An area's TOPALS offsets α are a level that fades in old age, a tilt between young and old, and a little
free shape, all shared by its sexes; each sex adds a level of its own. Each part is normal with mean 0.
"""

from dataclasses import astuple, dataclass

import numpy as np

from lifetab.transforms.arrays import Floats
from lifetab.transforms.estimation.topals import KNOTS, Topals

_KNOTS = np.array(KNOTS, dtype=float)
# Differences in mortality narrow at the oldest ages.
_LEVEL = np.interp(_KNOTS, (70, 99), (1, 0.5))[:, None]
_TILT = np.maximum(1 - _KNOTS / 70, -0.2)[:, None]
_SHAPE = np.eye(len(KNOTS))
# With a spread of sevenfold, nothing is left to shrink.
_WIDEST_SPREAD = 2


@dataclass(frozen=True)
class Spread:
    """Standard deviations of log rates. The defaults start the estimate, and count as one area in it."""

    level_sd: float = 0.15
    tilt_sd: float = 0.2
    shape_sd: float = 0.05
    sex_sd: float = 0.05

    @property
    def shared(self) -> Floats:
        """The covariance of α between an area's sexes."""
        parts = zip((_LEVEL, _TILT, _SHAPE), astuple(self), strict=False)
        return np.asarray(sum(sd**2 * part @ part.T for part, sd in parts))

    @property
    def covariance(self) -> Floats:
        return np.asarray(self.shared + self.sex_sd**2 * _LEVEL @ _LEVEL.T)

    @property
    def mean(self) -> Floats:
        """A pooled rate is a mean of rates, which exceeds the rate of the mean logarithm."""
        return np.asarray(-np.diag(self.covariance) / 2)

    def given_other_sex(self, other: Topals) -> tuple[Floats, Floats]:
        """The mean and covariance of α, once the other sex has been fitted alone."""
        carry = self.shared @ np.linalg.inv(self.covariance)
        mean = self.mean + (other.alpha - self.mean) @ carry.T
        return mean, self.covariance - carry @ self.shared + carry @ other.covariance @ carry.T


def refined_spread(spread: Spread, sexes: list[Topals]) -> Spread:
    """Raise the marginal likelihood of the areas, given their fits under `spread`: one stack a sex.

    Each fit is reduced to a normal likelihood, and each variance follows MacKay's rule (1992, Neural
    Computation 4: 415-447): the sum of squared effects over their effective number.
    """
    blocks = [np.tile(part, (len(sexes), 1)) for part in (_LEVEL, _TILT, _SHAPE)]
    blocks.append(np.kron(np.eye(len(sexes)), _LEVEL))
    design, part_of = np.hstack(blocks), np.repeat(range(4), [block.shape[1] for block in blocks])
    prior, information, score = np.linalg.inv(spread.covariance), np.zeros(1), np.zeros(1)
    for fit, own in zip(sexes, np.split(design, len(sexes)), strict=True):
        # An area without this sex has its prior as its fit, which tells nothing.
        is_fitted = np.isfinite(fit.log_likelihood)
        curvature = np.linalg.inv(np.where(is_fitted[:, None, None], fit.covariance, spread.covariance))
        information = information + own.T @ (curvature - prior) @ own
        score = score + np.einsum("nij,nj->ni", curvature, np.nan_to_num(fit.alpha - spread.mean)) @ own
    usual, variances = np.square(astuple(Spread())), np.square(astuple(spread))
    for _ in range(30):
        covariance = np.linalg.inv(information + np.diag(1 / variances[part_of]))
        squares = (np.einsum("nij,nj->ni", covariance, score) ** 2).sum(axis=0)
        known = (1 - np.einsum("nii->ni", covariance) / variances[part_of]).sum(axis=0)
        variances = (np.bincount(part_of, squares) + usual) / (np.bincount(part_of, known.clip(0)) + 1)
        variances = variances.clip(max=_WIDEST_SPREAD**2)
    return Spread(*np.sqrt(variances).tolist())
