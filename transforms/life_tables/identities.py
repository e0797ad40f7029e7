"""The life table's identities, over a stack of tables at once."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import scipy

from lifetab.transforms.ages import AgeGrid, Counts
from lifetab.transforms.arrays import Floats, Ints, Mask, at_next_age, ratio
from lifetab.transforms.errors import LifetabError
from lifetab.transforms.life_tables.separation import constant_hazard_ax, standard_ax

RADIX = 100_000.0
COLUMNS = ("mx", "qx", "ax", "lx", "dx", "person_years", "person_years_above", "ex")
# From this n·m on, half the band gives q ≥ 1, and Greville's series soon gives a q that falls as m rises.
_RULES_END = 2


@dataclass(frozen=True)
class Tables:
    """Life tables by ages. A table that stops short of the last survivor has NaN for T and e."""

    grid: AgeGrid
    mx: Floats
    qx: Floats
    ax: Floats
    lx: Floats
    dx: Floats
    person_years: Floats
    person_years_above: Floats
    ex: Floats
    constant_hazard: Mask
    """Bands in which the usual a_x was impossible."""

    def take(self, rows: Ints) -> "Tables":
        return Tables(self.grid, *(getattr(self, column)[rows] for column in (*COLUMNS, "constant_hazard")))


def tables_from_rates(
    mx: Floats, grid: AgeGrid, male_share: Floats, ax: Floats | None = None, radix: float = RADIX
) -> Tables:
    """q = n·m / (1 + (n − a)·m); the open group has q = 1 and a = 1/m."""
    widths, follows_rules, are_single = grid.widths, ax is None, not (grid.widths > 1).any()
    ax = standard_ax(mx, grid, male_share) if ax is None else ax.copy()
    qx, impossible = np.empty_like(ax), np.zeros(ax.shape, dtype=bool)
    for rows in _cached_blocks(mx):
        m, a = mx[rows], ax[rows]
        hazard, lived = m if are_single else widths * m, a * m
        # Within single ages the rules keep a_x in its band, so low rates need no closer look.
        if not (follows_rules and are_single and m.max() < 1):
            too_high = follows_rules and hazard >= _RULES_END
            impossible[rows] = (lived >= 1) | (a < 0) | (a > widths) | too_high
        with np.errstate(divide="ignore", invalid="ignore"):
            np.divide(hazard, np.subtract(1 + hazard, lived, out=lived), out=qx[rows])
    if grid.is_open:
        impossible[:, -1], qx[:, -1], ax[:, -1] = False, 1, ratio(1, mx[:, -1])
    if impossible.any():
        rates, spans = mx[impossible], np.broadcast_to(widths, mx.shape)[impossible]
        ax[impossible] = constant_hazard_ax(rates, spans)
        qx[impossible] = -np.expm1(-spans * rates)
    return _survive(grid, mx, qx, ax, radix, impossible)


def tables_from_probabilities(
    qx: Floats,
    grid: AgeGrid,
    male_share: Floats,
    ax: Floats | None = None,
    radix: float = RADIX,
    open_ex: Floats | None = None,
) -> Tables:
    """The tables that `tables_from_rates` would turn into these q. An open group needs `open_ex`.

    The rules for a_x are written in m, so m is found by iteration. Where q = 1 in a closed band, its
    deaths are spread evenly.
    """
    widths = grid.widths
    certain = qx >= 1
    hazard = -np.log1p(-np.where(certain, np.nan, qx)) / widths
    impossible = np.zeros(qx.shape, dtype=bool)

    def rates(separation: Floats) -> tuple[Floats, Floats]:
        if grid.is_open:
            separation[:, -1] = open_ex
        years = np.where(certain, separation, widths - (widths - separation) * qx)
        return ratio(qx, years), separation

    if ax is not None:
        mx, ax = rates(ax.copy())
        return _survive(grid, mx, qx, ax, radix, impossible)
    mx, ax = rates(np.tile(widths / 2, (len(qx), 1)))
    for _ in range(200):
        rule = standard_ax(mx, grid, male_share)
        impossible |= ((rule < 0) | (rule > widths) | (widths * mx >= _RULES_END)) & ~certain
        rule = np.where(impossible, constant_hazard_ax(hazard, widths), rule)
        previous = mx
        mx, ax = rates(np.where(certain, widths / 2, rule))
        if np.allclose(mx, previous, rtol=1e-13, atol=0, equal_nan=True):
            break
    return _survive(grid, mx, qx, ax, radix, impossible)


def _cached_blocks(values: Floats) -> Iterator[slice]:
    """Rows few enough for their intermediate results to stay in the processor's cache."""
    step = max(1, 16_000 // values.shape[1])
    return (slice(start, start + step) for start in range(0, len(values), step))


def _survive(grid: AgeGrid, mx: Floats, qx: Floats, ax: Floats, radix: float, impossible: Mask) -> Tables:
    lx, dx, years, above, ex = np.empty((5, *qx.shape))
    widths, are_single = np.nan_to_num(grid.widths), not (grid.widths > 1).any()
    for rows in _cached_blocks(qx):
        left = 1 - qx[rows]
        left[:, 0] *= radix
        np.cumprod(left, axis=1, out=left)
        lx[rows, 0], lx[rows, 1:] = radix, left[:, :-1]
        np.multiply(lx[rows], qx[rows], out=dx[rows])
        np.multiply(ax[rows], dx[rows], out=years[rows])
        years[rows] += left if are_single else widths * left
        np.cumsum(years[rows, ::-1], axis=1, out=above[rows, ::-1])
        above[rows][left[:, -1] != 0] = np.nan
        # Where nobody is left, 0/0 gives the NaN that is wanted.
        with np.errstate(invalid="ignore"):
            np.divide(above[rows], lx[rows], out=ex[rows])
    return Tables(grid, mx, qx, ax, lx, dx, years, above, ex, impossible)


def years_lost_per_rate(tables: Tables) -> Floats:
    """−∂T/∂m for each band: l·(n − a + e_next)·dq/dm, and l/m² in the open group."""
    remaining = tables.grid.widths - tables.ax
    slope = tables.grid.widths / (1 + remaining * tables.mx) ** 2
    lost = tables.lx * (remaining + np.nan_to_num(at_next_age(tables.ex))) * slope
    if tables.grid.is_open:
        lost[:, -1] = tables.lx[:, -1] * tables.ax[:, -1] ** 2
    return lost


def rate_variance(tables: Tables, exposure: Floats) -> Floats:
    """Var(m) = m·(1 − q)·(1 + (n − a)·m)²/E, and m/E in the open group."""
    binomial = (1 - tables.qx) * (1 + (tables.grid.widths - tables.ax) * tables.mx) ** 2
    if tables.grid.is_open:
        binomial[:, -1] = 1
    return ratio(tables.mx * binomial, exposure)


def person_years_variance(tables: Tables, exposure: Floats) -> Floats:
    """Each band's part of l_x²·Var(e_x): Chiang's, with Silcocks's term for the open group.

    His Var(q) = q²(1 − q)/D is the same as (dq/dm)²·Var(m).
    """
    return years_lost_per_rate(tables) ** 2 * rate_variance(tables, exposure)


def qx_standard_error(tables: Tables, exposure: Floats) -> Floats:
    """Chiang's √(q²(1 − q)/D), for observed rates. It is 0 with no deaths: prefer `qx_interval` there."""
    per_rate = tables.grid.widths / (1 + (tables.grid.widths - tables.ax) * tables.mx)
    return per_rate * np.sqrt(ratio(tables.mx * (1 - tables.qx), exposure))


def qx_interval(tables: Tables, exposure: Floats, level: float = 0.95) -> tuple[Floats, Floats]:
    """Clopper and Pearson's limits for observed rates, among the D/q people who start each band."""
    deaths, tail = tables.mx * exposure, (1 - level) / 2
    spared = exposure * (1 - tables.ax * tables.mx) / tables.grid.widths
    lower = np.where(deaths == 0, 0, scipy.special.betaincinv(deaths, spared + 1, tail))
    return np.where(spared > 0, lower, np.nan), np.asarray(
        scipy.special.betaincinv(deaths + 1, spared, 1 - tail), float
    )


def abridged(tables: Tables, grid: AgeGrid) -> Tables:
    """The same tables on wider bands, with l, T and e kept exactly."""
    if not set(grid.edges) <= set(tables.grid.edges) or grid.is_open > tables.grid.is_open:
        raise LifetabError(f"The bands {tables.grid} cannot be summed into {grid}; use their own edges.")
    starts = np.searchsorted(tables.grid.ages, grid.ages)
    lx, above, ex = (column[:, starts] for column in (tables.lx, tables.person_years_above, tables.ex))
    dx, years, constant = (
        Counts(tables.grid, column).on(grid)
        for column in (tables.dx, tables.person_years, tables.constant_hazard.astype(float))
    )
    # Where all die, the sum can miss them by a last digit.
    dx = np.where(at_next_age(lx) == 0, lx, np.minimum(dx, lx))
    # Summed from the deaths, a_x loses no digits where they are few.
    lived = Counts(tables.grid, tables.dx * (tables.grid.ages + tables.ax)).on(grid)
    ax = np.where(dx > 0, ratio(lived, dx) - grid.ages, grid.widths / 2)
    qx = np.where(np.isnan(grid.widths), 1, ratio(dx, lx))
    return Tables(grid, ratio(dx, years), qx, ax, lx, dx, years, above, ex, constant > 0)


def standard_error(tables: Tables, variance_above: Floats) -> Floats:
    """The standard error of e_x from the variance of the person-years above each age."""
    return np.where(np.isnan(tables.ex), np.nan, ratio(np.sqrt(variance_above), tables.lx))
