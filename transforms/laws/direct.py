"""Perks's curve for q with no starting values: by Berrio's method, or with c fixed as Perks did."""

import numpy as np

from lifetab.transforms.arrays import Floats, ratio
from lifetab.transforms.errors import LifetabError
from lifetab.transforms.laws.curves import Curves
from lifetab.transforms.laws.registry import LAWS


def berrio_growth(qx: Floats) -> Floats:
    """c from four equal blocks of consecutive ages; NaN in a row whose cubic has no root above 1."""
    block, spare = divmod(qx.shape[1], 4)
    if spare or not block:
        raise LifetabError(f"Berrio's method needs a multiple of four ages, not {qx.shape[1]}.")
    first, second, third = np.diff(qx.reshape(len(qx), 4, block), axis=1).transpose(1, 0, 2)
    p, q = (first * second + second * third + second**2).sum(axis=1), (first * third).sum(axis=1)
    # Q·V³ − P·V² + P·V − Q = (V − 1)·(Q·V² − (P − Q)·V + Q)
    half = ratio((p - q) * np.sign(q), 2 * np.abs(q))
    half = np.where(half > 1 + 1e-12, half, np.nan)
    return np.asarray((half + np.sqrt(half**2 - 1)) ** (1 / block))


def perks_given_growth(ages: Floats, qx: Floats, c: Floats, origin: float) -> Curves:
    """Solve q = A + B·c^y − D·q·c^y, summed once over all ages, twice over the younger half and three
    times over the older half. A row with no solution is NaN."""
    half = len(ages) // 2
    weights = np.zeros((3, len(ages)))
    weights[0] = 1
    weights[1, :half] = np.arange(half, 0, -1)
    weights[2, half:] = np.cumsum(np.arange(1, len(ages) - half + 1))[::-1]
    growth = c[:, None] ** (ages - origin)
    sums = weights @ np.stack([np.ones_like(qx), growth, -qx * growth], axis=-1)
    solvable = np.asarray(np.isfinite(sums).all(axis=(1, 2)))
    solvable[solvable] = np.linalg.matrix_rank(sums[solvable]) == 3
    parameters = np.full((len(qx), 4), np.nan)
    solution = np.linalg.solve(sums[solvable], weights @ qx[solvable, :, None])[..., 0]
    parameters[solvable] = np.insert(solution, 2, c[solvable], axis=1)
    return Curves(LAWS["perks"], parameters, origin, "q")
