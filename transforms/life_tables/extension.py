"""Carrying a finished life table on to a higher open age."""

import numpy as np

from lifetab.transforms.ages import AgeGrid
from lifetab.transforms.arrays import Floats, Mask, at_previous_age, ratio
from lifetab.transforms.errors import LifetabError
from lifetab.transforms.findings import Finding, flag_rows
from lifetab.transforms.laws.kannisto import ORIGIN, fit_kannisto
from lifetab.transforms.life_tables.identities import Tables, abridged
from lifetab.transforms.life_tables.separation import constant_hazard_ax
from lifetab.transforms.life_tables.survivors import tables_with_ax

_LOWEST_END, _HIGHEST_END = 60, 130
_FITTED_YEARS, _LAST_FITTED_START = 25, 80
_CREDIBLE_SLOPES, _USUAL_SLOPE = (0.02, 0.4), 0.1
# An open group that needs the curve moved by more than this factor contradicts the ages before it.
_CREDIBLE_JUMP = 1.5
_NOBODY_OUTLIVES = 180


def _law(tables: Tables, kept: int, ages: Floats) -> tuple[Floats, Mask]:
    """Kannisto's hazard at `ages`, fitted to the last kept bands, and where its slope had to be assumed."""
    grid = tables.grid
    start = min(grid.edges[kept] - _FITTED_YEARS, _LAST_FITTED_START)
    used = (np.arange(len(grid)) < kept) & (grid.ages + grid.widths > start)
    middles = (grid.ages + grid.widths / 2)[used]
    deaths = tables.dx[:, used]
    years = np.where(tables.qx[:, used] < 1, tables.person_years[:, used], 0)
    fit = fit_kannisto(middles, deaths, years)
    assumed = ~(fit.converged & (fit.slope > _CREDIBLE_SLOPES[0]) & (fit.slope < _CREDIBLE_SLOPES[1]))
    level = ratio((deaths * (years > 0)).sum(axis=1), years @ np.exp(_USUAL_SLOPE * (middles - ORIGIN)))
    odds = np.where(level > 0, level, np.nan)[:, None] * np.exp(_USUAL_SLOPE * (ages - ORIGIN))
    return np.where(assumed[:, None], odds / (1 + odds), fit.hazard(ages)), assumed


def _expectation(hazard: Floats) -> Floats:
    """e at the first age, with each year's hazard constant within it."""
    alive = np.exp(-at_previous_age(np.cumsum(hazard, axis=1), 0))
    return np.asarray((alive * -np.expm1(-hazard) / hazard).sum(axis=1))


def _factor(hazard: Floats, wanted: Floats) -> Floats:
    """The multiple of the hazard that gives the wanted expectation, by bisection."""
    low, high = np.full((2, len(hazard)), [[-8.0], [8.0]])
    for _ in range(45):
        middle = (low + high) / 2
        too_long = _expectation(hazard * np.exp(middle)[:, None]) > wanted
        low, high = np.where(too_long, middle, low), np.where(too_long, high, middle)
    return np.asarray(np.exp((low + high) / 2))


def extended(tables: Tables, open_age: int = 110, keep_ex: bool = True) -> tuple[Tables, list[Finding]]:
    """The tables up to `open_age`+, by Kannisto's curve (Thatcher, Kannisto and Vaupel 1998).

    The curve replaces an open group or a last band that nobody outlives, or follows a partial table.
    With `keep_ex` it is scaled to the open group's expectation, so that no earlier e_x changes.
    """
    grid = tables.grid
    if open_age not in range(_LOWEST_END, _HIGHEST_END + 1):
        raise LifetabError(
            f"The open age is {open_age!r}. Give a whole age from {_LOWEST_END} to {_HIGHEST_END}."
        )
    kept, open_age = len(grid) - int(grid.is_open or (tables.qx[:, -1] == 1).all()), int(open_age)
    start = grid.edges[kept]
    if start > open_age or (start == open_age and kept < len(grid)):
        return tables, []
    if start < _LOWEST_END or not kept:
        raise LifetabError(
            f"The table has the ages {grid}. A law of old age needs closed bands up to {_LOWEST_END} or more."
        )
    singles = open_age - start
    hazard, assumed = _law(tables, kept, np.arange(start + 0.5, _NOBODY_OUTLIVES, dtype=np.float64))
    if np.isnan(hazard).any():
        raise LifetabError(f"A table has no deaths in the years before age {start}, so no law can be fitted.")
    reaching = tables.lx[:, kept - 1] * (1 - tables.qx[:, kept - 1]) / tables.lx[:, 0]
    factor = np.ones(len(hazard))
    if keep_ex and grid.is_open:
        factor = _factor(hazard, tables.ax[:, -1])
    hazard *= factor[:, None]
    qx = np.column_stack([tables.qx[:, :kept], -np.expm1(-hazard[:, :singles]), np.ones(len(hazard))])
    within = constant_hazard_ax(hazard[:, :singles], np.ones(singles))
    ax = np.column_stack([tables.ax[:, :kept], within, _expectation(hazard[:, singles:])])
    edges = (*grid.edges[:kept], *range(start, open_age + 1))
    result = tables_with_ax(qx, ax, AgeGrid(edges, True), tables.lx[0, 0])
    if grid.widths[kept - 1] > 1:
        result = abridged(result, AgeGrid((*grid.edges[:kept], *range(start, open_age, 5), open_age), True))
    matters = reaching > 0.01
    findings = flag_rows(
        "warning",
        "old_age_fit_failed",
        assumed & matters,
        f"The ages before {start} give no credible rise of mortality; {_USUAL_SLOPE:.0%} a year is assumed.",
    )
    return result, findings + flag_rows(
        "warning",
        "open_group_disagrees",
        matters & (np.abs(np.log(factor)) > np.log(_CREDIBLE_JUMP)),
        lambda row: (
            f"To keep the open group's expectation, mortality from age {start} is {factor[row]:.2f} times "
            "what the earlier ages lead to. Check that group, or pass keep_ex=False."
        ),
    )
