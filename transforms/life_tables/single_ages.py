"""From an abridged life table to one by single ages."""

import numpy as np
import scipy

from lifetab.transforms.ages import AgeGrid
from lifetab.transforms.arrays import Floats, first_true, ratio
from lifetab.transforms.errors import LifetabError
from lifetab.transforms.findings import Finding, flag_rows
from lifetab.transforms.life_tables.identities import Tables
from lifetab.transforms.life_tables.survivors import edge_survivors, tables_with_ax

# The yearly rise of adult mortality, used only to guess the hazard accumulated before a table starts.
_AGEING = 0.1


def _hazard_shares(hazard: Floats, edges: Floats) -> Floats:
    """At each whole age but the last, the share of its band's hazard that has been passed.

    ln H is nearly straight in ln x, in childhood and in old age, so a monotone cubic is drawn there.
    """
    ages = np.arange(edges[0], edges[-1])
    band = np.searchsorted(edges, ages, side="right") - 1
    even = (ages - edges[band]) / np.diff(edges)[band]
    from_birth = int(edges[0] == 0)
    if len(edges) < 2 + from_birth:
        return np.tile(even, (len(hazard), 1))
    # H must be above 0 at every knot: a table that starts later, or without deaths, borrows some.
    first = np.minimum(first_true(hazard > 0), hazard.shape[1] - 1)
    borrowed = hazard[np.arange(len(hazard)), first] / np.expm1(_AGEING * np.diff(edges)[first])
    borrowed = np.where(borrowed > 0, borrowed, 1) * ((first > 0) | (not from_birth))
    total = np.cumsum(np.column_stack([borrowed, hazard]), axis=1)
    knots, values = np.log(edges[from_birth:]), np.log(total[:, from_birth:])
    cubic = scipy.interpolate.PchipInterpolator(knots, values, axis=1)
    curve = np.exp(cubic(np.log(np.maximum(ages, edges[from_birth]))))
    shares = np.where(hazard[:, band] > 0, ratio(curve - total[:, band], hazard[:, band]), even)
    if from_birth:
        # Below the first knot the straight line goes on, as a Weibull curve whose force does not rise.
        power = np.clip((values[:, 1:2] - values[:, :1]) / (knots[1] - knots[0]), 0.1, 1)
        shares[:, band == 0] = even[band == 0] ** power
    # Only rounding can take a share out of its band.
    return np.where(even == 0, 0, np.clip(shares, 0, 1))


def monotone_survivors(tables: Tables) -> Floats:
    """Survivors at every whole age, which never rise and keep the table's own.

    The interpolant is Fritsch and Butland's (1984, SIAM J. Sci. Stat. Comput. 5), of ln(−ln l) on ln x.
    In a band that nobody outlives, deaths are spread evenly.
    """
    edges, lx = np.array(tables.grid.edges, dtype=float), edge_survivors(tables)
    if len(edges) < 2:
        raise LifetabError("The table is one open group, which has no ages to interpolate. Give more bands.")
    qx = tables.qx[:, : len(edges) - 1]
    is_last = ~(qx < 1) | (lx[:, 1:] <= 0)
    # An infinite hazard cannot be drawn; the neighbouring band needs only to see a steep one.
    hazard = np.where(is_last, np.diff(edges), -np.log1p(-np.where(is_last, 0, qx)))
    ages = np.arange(edges[0], edges[-1])
    band = np.searchsorted(edges, ages, side="right") - 1
    even = 1 - (ages - edges[band]) / np.diff(edges)[band]
    left = np.where(is_last[:, band], even, np.exp(-hazard[:, band] * _hazard_shares(hazard, edges)))
    singles = np.column_stack([np.maximum(lx[:, band] * left, lx[:, band + 1]), lx[:, -1]])
    return np.asarray(np.minimum.accumulate(singles, axis=1))


def single_ages(tables: Tables) -> tuple[Tables, list[Finding]]:
    """The tables by single ages. Bands that were single, and the open group, stay as they are."""
    grid = tables.grid
    if not (grid.widths > 1).any():
        return tables, []
    lx = monotone_survivors(tables)
    singles = AgeGrid(tuple(range(grid.edges[0], grid.edges[-1] + 1)), grid.is_open)
    band = np.searchsorted(grid.ages, singles.ages, side="right") - 1
    is_split = grid.widths[band] > 1
    dying = np.nan_to_num(ratio(-np.diff(lx, append=0), lx), nan=1)[:, : len(singles)]
    qx, ax = np.where(is_split, dying, tables.qx[:, band]), np.where(is_split, 0.5, tables.ax[:, band])
    findings = flag_rows(
        "warning",
        "infancy_interpolated",
        np.full(len(lx), grid.edges[0] == 0 and is_split[0]),
        f"Age 0 is interpolated from the band {grid.label(0)}, so infant mortality is a guess. "
        "Give age 0 a band of its own.",
    )
    return tables_with_ax(qx, ax, singles, tables.lx[0, 0]), findings
