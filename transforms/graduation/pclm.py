"""The penalised composite link model (Rizzi, Gampe and Eilers): groups are sums of a smooth curve.

It agrees with the R package ungroup to 1% of the deaths below 85; that package stops early and has other
knots. Its version 1.4.4 gives nearly 4% too few deaths for Austria's rates, which the test scales first.
"""

import numpy as np
import scipy

from lifetab.transforms.ages import Counts
from lifetab.transforms.arrays import Floats
from lifetab.transforms.errors import LifetabError
from lifetab.transforms.findings import flag_rows
from lifetab.transforms.graduation.base import Graduated, GraduationOptions
from lifetab.transforms.graduation.splitting import bands_to_split, split_result

SMOOTHINGS = tuple(np.logspace(5, -0.5, 12))
OPEN_GROUP_ENDS = 111
MOST_STEPS = 200


def ungroup(
    totals: Floats,
    edges: tuple[int, ...],
    smoothings: tuple[float, ...] = SMOOTHINGS,
    exposure: Floats | None = None,
) -> Floats:
    """One series' single ages, by the smoothing with the least BIC; NaN if no fit converges.

    With the `exposure` of each single age, it is the rates that are smooth.
    """
    ages = np.arange(edges[0], edges[-1], dtype=float)
    best, least = np.full(len(ages), np.nan), np.inf
    if not (totals >= 0).all() or not totals.any():
        return best if totals.any() else np.zeros(len(ages))
    at_risk = np.ones(len(ages)) if exposure is None else exposure
    if not (at_risk > 0).all():
        return best
    pieces = max(len(ages) // 2, 1)
    knots = ages[0] - 0.5 + np.arange(-3, pieces + 4) * len(ages) / pieces
    basis = scipy.interpolate.BSpline.design_matrix(ages, knots, 3).toarray()
    member = np.diff((ages < np.array(edges)[:, None]).astype(float), axis=0)
    bends = np.diff(np.eye(basis.shape[1]), 2, axis=0)
    centres = (np.array(edges[:-1]) + edges[1:]) / 2
    start = np.interp(knots[2:-2], centres, np.log((totals + totals.mean() / 1000) / (member @ at_risk)))
    for smoothing in smoothings:
        penalty, coefficients = smoothing * bends.T @ bends, start
        for _ in range(MOST_STEPS):
            singles = at_risk * np.exp((basis @ coefficients).clip(-200, 200))
            expected = member @ singles
            slopes = (member * singles) @ basis / expected[:, None]
            information = slopes.T * expected @ slopes
            # The ridge damps the step, not the solution; empty groups would leave it undetermined.
            system = information + penalty + 1e-8 * np.eye(len(penalty))
            step = np.linalg.solve(system, slopes.T @ (totals - expected) - penalty @ coefficients)
            if np.abs(singles * (basis @ step)).sum() < 1e-7 * totals.sum():
                freedom = np.trace(np.linalg.solve(system, information))
                bic = 2 * scipy.special.kl_div(totals, expected).sum() + np.log(len(totals)) * freedom
                if bic < least:
                    best, least = singles, bic
                start = coefficients
                break
            coefficients = coefficients + step / max(1, np.abs(step).max() / 2)
    return best


def _split(counts: Counts, smoothings: tuple[float, ...]) -> Floats:
    """Single ages from the first band above age 0 to the end of life, or of the last closed band."""
    edges, totals = _bands(counts)
    size = edges[-1] - edges[0]
    if counts.grid.is_open:
        # A nearly empty last year makes the curve fall to the end of life instead of running level.
        edges, totals = (*edges, edges[-1] + 1), np.c_[totals, totals[:, -1] / 10_000]
    return np.array([ungroup(series, edges, smoothings)[:size] for series in totals]).reshape(-1, size)


def _bands(counts: Counts) -> tuple[tuple[int, ...], Floats]:
    """The edges and totals of the bands to fit, with the open group closed."""
    groups = bands_to_split(counts)
    edges = groups.grid.edges
    if not counts.grid.is_open:
        return edges, groups.values
    return (*edges, max(OPEN_GROUP_ENDS, edges[-1] + 5)), np.c_[groups.values, counts.values[:, -1]]


def pclm(counts: Counts, options: GraduationOptions, exposure: Counts | None = None) -> Graduated:
    """The open group informs the fit, as a band that ends at 110, but is not split.

    Given `exposure` on the same bands, it is split first, and the result is that times a smooth rate.
    """
    given = options.pclm_smoothing
    if given is not None and not 0 < given <= 1e9:
        raise LifetabError("pclm_smoothing must be above 0 and at most 1e9; leave it out to have it chosen.")
    smoothings = SMOOTHINGS if given is None else (given,)
    edges, totals = _bands(counts)
    if exposure is None:
        singles = _split(counts, smoothings)
    else:
        singles = _split(exposure, smoothings)
        for row, series in enumerate(totals):
            singles[row] = ungroup(series, edges, smoothings, singles[row])
    singles = singles[:, : counts.grid.edges[-1] - edges[0]]
    result = split_result(counts, edges[0], singles)
    message = "The composite link model has no fit: a count is missing, or too few bands hold anyone."
    result.findings.extend(flag_rows("warning", "no_graduation", np.isnan(singles).any(axis=1), message))
    return result
