"""Closing a life table: what stands in for the rates at ages where few or none are left."""

from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from lifetab.transforms.ages import AgeGrid, Counts
from lifetab.transforms.arrays import Floats, Ints, Mask, first_true, ratio, sum_above
from lifetab.transforms.findings import Finding, flag_ages, flag_rows
from lifetab.transforms.kannisto import fit_kannisto
from lifetab.transforms.laws.registry import LAWS
from lifetab.transforms.laws.tails import Tail, fit_tail
from lifetab.transforms.life_table import (
    Tables,
    person_years_variance,
    standard_error,
    tables_from_rates,
    years_lost_per_rate,
)

OldAgeRule = Literal["standard", "kannisto", "observed"]

# A closing law must give a positive hazard at every age, however old.
CLOSING_LAWS = ("kannisto", "gompertz", "makeham", "beard", "perks", "perks_general")

LAST_AGE = 110
FIRST_SMOOTHED, LAST_OBSERVED = 80, 95
FEW_DEATHS = 100
# Below this age an empty band is a hole in the data, which no law of old age can fill.
_FIRST_OLD_AGE = 60
# A fitted slope outside this range doubles mortality in under 2 or over 35 years: noise, not ageing.
_CREDIBLE_SLOPES = (0.02, 0.4)


@dataclass(frozen=True)
class Schedule:
    """Central rates with the counts behind them."""

    grid: AgeGrid
    mx: Floats
    deaths: Floats
    exposure: Floats
    male_share: Floats

    def take(self, rows: Ints) -> "Schedule":
        return Schedule(
            self.grid, self.mx[rows], self.deaths[rows], self.exposure[rows], self.male_share[rows]
        )

    def pooled_from(self, position: int) -> "Schedule":
        """The same schedule with its open group starting at an earlier band."""
        grid = AgeGrid(self.grid.edges[: position + 1], True)
        deaths, exposure = (Counts(self.grid, counts).on(grid) for counts in (self.deaths, self.exposure))
        mx = np.column_stack([self.mx[:, :position], ratio(deaths[:, -1], exposure[:, -1])])
        return Schedule(grid, mx, deaths, exposure, self.male_share)


@dataclass(frozen=True)
class ClosedTables:
    """The tables of some rows of a schedule. `fitted` marks the rates that come from the law."""

    rows: Ints
    tables: Tables
    ex_se: Floats
    fitted: Mask


@dataclass
class Closure:
    parts: list[ClosedTables] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)


def first_smoothed_age(deaths: Counts) -> Ints:
    """The first single age in 80-95 with at most 100 deaths, else 95."""
    ages = deaths.grid.ages
    few = (deaths.values <= FEW_DEATHS) & (ages >= FIRST_SMOOTHED) & deaths.grid.is_single
    return np.asarray(np.minimum(np.append(ages, LAST_OBSERVED)[first_true(few)], LAST_OBSERVED))


def close_tables(schedule: Schedule, rule: OldAgeRule, smooth_from: Ints, law: str = "kannisto") -> Closure:
    """Life tables for every row that can have one, and a finding for each fallback and each failure.

    `standard` smooths single ages that reach 110+ from `smooth_from`, and otherwise keeps the open
    group. `kannisto` always smooths, and extends the table to 110+. Empty old ages take the law;
    where it cannot be fitted, or the rule is `observed`, they join an earlier open group.
    """
    grid, closure = schedule.grid, Closure()
    empty = np.isnan(schedule.mx)
    if grid.is_open:
        empty[:, -1] |= schedule.mx[:, -1] == 0
    first_empty = first_true(empty)
    has_gap = first_empty < len(grid)
    closable = np.append((grid.ages >= _FIRST_OLD_AGE) & (grid.is_open or rule == "kannisto"), True)
    hopeless = ~closable[first_empty]
    closure.findings += flag_ages(
        "warning",
        "no_table",
        empty & hopeless[:, None],
        grid.ages,
        "No table: nobody is exposed, or the open group has no deaths, at {ages}. "
        "Use wider age groups, or add up several years or areas.",
    )
    reaches_last_age = grid.is_open and grid.ages[-1] >= LAST_AGE
    is_single_at_old_ages = grid.is_single[:-1][grid.ages[:-1] >= FIRST_SMOOTHED].all()
    smooths = rule == "kannisto" or (rule == "standard" and reaches_last_age and bool(is_single_at_old_ages))
    planned_from = np.full_like(first_empty, len(grid))
    if smooths:
        planned_from = np.minimum(np.searchsorted(grid.ages, smooth_from), len(grid.edges) - 1)
    law_from = np.minimum(first_empty, planned_from)
    pending = ~hopeless
    wants_law = pending & (has_gap | smooths) & (rule != "observed")
    if wants_law.any():
        rows = np.flatnonzero(wants_law)
        forced = (first_empty < planned_from)[rows]
        pending[rows] = ~_close_by_law(schedule.take(rows), rows, law_from[rows], rule, forced, closure, law)
    _close_as_observed(schedule, np.flatnonzero(pending & ~has_gap), closure)
    _close_by_pooling(schedule, pending & has_gap, first_empty, closure)
    return closure


def _close_as_observed(schedule: Schedule, rows: Ints, closure: Closure) -> None:
    if len(rows):
        chosen = schedule.take(rows)
        tables = tables_from_rates(chosen.mx, chosen.grid, chosen.male_share)
        ex_se = standard_error(tables, sum_above(person_years_variance(tables, chosen.exposure)))
        closure.parts.append(ClosedTables(rows, tables, ex_se, np.zeros(tables.mx.shape, dtype=bool)))


def _close_by_pooling(schedule: Schedule, pending: Mask, first_empty: Ints, closure: Closure) -> None:
    grid = schedule.grid
    can_open = (sum_above(schedule.deaths) > 0) & (sum_above(schedule.exposure) > 0) & grid.is_open
    can_open &= (np.arange(len(grid)) <= first_empty[:, None]) & (grid.ages >= _FIRST_OLD_AGE)
    position = len(grid) - 1 - first_true(can_open[:, ::-1])
    closure.findings += flag_rows(
        "warning",
        "no_table",
        pending & (position < 0),
        f"No table: too few deaths or people from age {_FIRST_OLD_AGE} on to close it. "
        "Add up several years or areas.",
    )
    pooled = pending & (position >= 0)
    closure.findings += flag_rows(
        "warning",
        "old_ages_pooled",
        pooled,
        lambda row: (
            f"Some old ages have no exposure or no deaths, so the open group is {grid.ages[position[row]]}+."
        ),
        grid.ages[position],
    )
    for start in np.unique(position[pooled]):
        _close_as_observed(schedule.pooled_from(start), np.flatnonzero(pooled & (position == start)), closure)


def _fit_old_ages(schedule: Schedule, law: str) -> Tail:
    """Fit from age 80, or to the last 25 years of closed bands where the data end before 105."""
    grid = schedule.grid
    used = grid.ages >= max(min(FIRST_SMOOTHED, grid.edges[-1] - 25), 30)
    if grid.is_open and grid.ages[-1] < LAST_AGE:
        used[-1] = False
    old = _middles(grid)[used], schedule.deaths[:, used], schedule.exposure[:, used]
    # With no age to fit, every law fails alike.
    return fit_kannisto(*old) if law == "kannisto" or not used.any() else fit_tail(LAWS[law], *old)


def _middles(grid: AgeGrid) -> Floats:
    return grid.ages + np.nan_to_num(grid.widths, nan=1) / 2


def _close_by_law(
    schedule: Schedule, rows: Ints, law_from: Ints, rule: OldAgeRule, forced: Mask, closure: Closure, law: str
) -> Mask:
    """Add the tables whose fit is usable, and tell which those are. `forced` rows have a gap to fill."""
    fit = _fit_old_ages(schedule, law)
    slope = fit.slope
    usable = fit.converged & (slope > _CREDIBLE_SLOPES[0]) & (slope < _CREDIBLE_SLOPES[1])
    start_age = np.array(schedule.grid.edges)[law_from]
    findings = flag_rows(
        "warning",
        "old_age_fit_failed",
        ~usable,
        lambda row: (
            f"The {law.capitalize()} fit to the old ages "
            + (f"has the implausible slope {slope[row]:.3f}" if fit.converged[row] else "did not converge")
            + "; the observed rates are used."
        ),
    )
    findings += flag_rows(
        "warning",
        "old_ages_fitted",
        usable & forced,
        lambda row: (
            f"Age {start_age[row]} has no exposure, or is an open group with no deaths; "
            f"from there on the rates are those of a {law.capitalize()} curve fitted to the old ages."
        ),
        start_age,
    )
    closure.findings += [finding.among(rows) for finding in findings]
    kept = np.flatnonzero(usable)
    if len(kept):
        fit = replace(
            fit, parameters=fit.parameters[kept], covariance=fit.covariance[kept], converged=usable[kept]
        )
        grid = _extended(schedule.grid) if rule == "kannisto" else schedule.grid
        fitted = grid.ages >= start_age[kept, None]
        closure.parts.append(
            ClosedTables(rows[kept], *_law_tables(schedule.take(kept), grid, fit, fitted), fitted)
        )
    return usable


def _extended(grid: AgeGrid) -> AgeGrid:
    step = 1 if len(grid.edges) < 2 or grid.edges[-1] - grid.edges[-2] == 1 else 5
    return AgeGrid((*grid.edges, *range(grid.edges[-1] + step, LAST_AGE + 1, step)), True)


def _law_tables(schedule: Schedule, grid: AgeGrid, fit: Tail, fitted: Mask) -> tuple[Tables, Floats]:
    """The tables, and errors in which the fitted ages vary together, through the law's parameters."""
    law, gradient = fit.hazard(_middles(grid)), fit.hazard_gradient(_middles(grid))
    if grid.ages[-1] < LAST_AGE:
        law[:, -1], gradient[:, :, -1] = fit.open_rate(grid.ages[-1])
    added = ((0, 0), (0, len(grid) - len(schedule.grid)))
    tables = tables_from_rates(np.where(fitted, law, np.pad(schedule.mx, added)), grid, schedule.male_share)
    own = np.where(fitted, 0, person_years_variance(tables, np.pad(schedule.exposure, added)))
    effects = sum_above(np.where(fitted, years_lost_per_rate(tables), 0) * gradient)
    shared = (effects * np.einsum("nij,jna->ina", fit.covariance, effects)).sum(axis=0)
    return tables, standard_error(tables, sum_above(own) + np.abs(shared))
