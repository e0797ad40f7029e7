"""Lambert's measures of a life table, and his osculatory interpolation."""

import numpy as np
import scipy
from numpy.polynomial.polynomial import polyder, polyval, polyvander

from lifetab.transforms.arrays import Floats, ratio
from lifetab.transforms.errors import LifetabError
from lifetab.transforms.findings import Finding, flag_ages
from lifetab.transforms.life_tables.identities import Tables
from lifetab.transforms.life_tables.survivors import edge_survivors


def probable_life(tables: Tables) -> Floats:
    """Years until half of those alive at each age have died; NaN if a partial table ends before that.

    Survivors fall in a straight line within a closed band, and at a constant rate in the open group.
    """
    edges, lx = np.array(tables.grid.edges), edge_survivors(tables)
    half = lx[:, : len(tables.grid)] / 2
    # The first edge with no more than half left.
    rising = -np.fmin.accumulate(lx, axis=1)
    crossed = np.array(list(map(np.ndarray.searchsorted, rising, -half)), dtype=int).reshape(half.shape)
    before, after = crossed - 1, np.minimum(crossed, len(edges) - 1)
    more, fewer = (np.take_along_axis(lx, edge, axis=1) for edge in (before, after))
    reached = edges[before] + ratio(more - half, more - fewer) * (edges[after] - edges[before])
    if tables.grid.is_open:
        halvings = np.log(np.maximum(ratio(lx[:, -1:], half), 1))
        reached = np.where(crossed == len(edges), edges[-1] + tables.ax[:, -1:] * halvings, reached)
    return np.where(half > 0, reached - tables.grid.ages, np.nan)


def force_of_mortality(tables: Tables) -> Floats:
    """μ at each exact age, along the line through log m of the two nearest closed bands.

    Mortality falls too fast after birth for a table to show μ_0: it is NaN, and the first band is not
    used. Beside a band without deaths the line is through m itself, and is not extended.
    """
    grid = tables.grid
    first, last = int(grid.edges[0] == 0), len(grid.edges) - 2
    if last <= first:
        return np.full_like(tables.mx, np.nan)
    left = np.clip(np.arange(len(grid)) - 1, first, last - 1)
    middles = grid.ages + grid.widths / 2
    weight = (grid.ages - middles[left]) / (middles[left + 1] - middles[left])
    low, high = tables.mx[:, left], tables.mx[:, left + 1]
    positive = (low > 0) & (high > 0)
    straight = np.where((weight >= 0) & (weight <= 1), low + weight * (high - low), np.nan)
    force = np.where(positive, low * np.where(positive, ratio(high, low), 1) ** weight, straight)
    return np.where((grid.ages > 0) & (tables.lx > 0), force, np.nan)


def force_of_vitality(tables: Tables) -> Floats:
    """Lambert's Lebenskraft 1/μ, the subtangent of the curve of survivors; NaN where μ is 0."""
    return ratio(1, force_of_mortality(tables))


def osculatory_survivors(
    lx: Floats, ages: Floats, slopes: Floats | None = None
) -> tuple[Floats, list[Finding]]:
    """Survivors at every whole age, by quintics through four given values with given slopes at both ends.

    A last piece with fewer values has a lower degree. Lambert read `slopes` (shaped as `lx`) off a
    drawing; by default they are those of the monotone cubic through the values.
    """
    whole = len(ages) > 1 and (np.diff(ages) > 0).all() and (ages % 1 == 0).all()
    if not whole or lx.shape[1:] != ages.shape or not np.isfinite(lx).all():
        raise LifetabError("Give two or more rising whole ages, and survivors at every one of them.")
    if slopes is None:
        slopes = np.asarray(scipy.interpolate.PchipInterpolator(ages, lx, axis=1)(ages, nu=1), dtype=float)
    singles = np.arange(int(ages[0]), int(ages[-1]) + 1)
    result = np.empty((len(lx), len(singles)))
    for start in range(0, len(ages) - 1, 3):
        knots = ages[start : start + 4]
        span, degree = knots[-1] - knots[0], len(knots) + 1
        tangents = polyval(np.array([0.0, 1.0]), polyder(np.eye(degree + 1))).T
        conditions = np.vstack([polyvander((knots - knots[0]) / span, degree), tangents])
        given = np.hstack([lx[:, start : start + 4], span * slopes[:, [start, start + len(knots) - 1]]])
        inside = (singles >= knots[0]) & (singles <= knots[-1])
        powers = polyvander((singles[inside] - knots[0]) / span, degree)
        result[:, inside] = (powers @ np.linalg.solve(conditions, given.T)).T
    result[:, np.isin(singles, ages)] = lx
    message = "Interpolated survivors rise after {ages}. Give more ages there, or other slopes."
    return result, flag_ages("warning", "survivors_rise", np.diff(result) > 0, singles[:-1], message)
