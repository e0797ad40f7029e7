"""Closing a life table: what stands in for the rates at ages where few or none are left."""

from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from lifetab.transforms.ages import AgeGrid, Counts
from lifetab.transforms.arrays import Floats, Ints, Mask, first_true, ratio, sum_above
from lifetab.transforms.findings import Finding, flag_ages, flag_rows
from lifetab.transforms.laws.kannisto import fit_kannisto
from lifetab.transforms.laws.registry import LAWS
from lifetab.transforms.laws.tails import Tail, fit_tail
from lifetab.transforms.life_tables.closing_checks import against_closed_ages, against_open_group
from lifetab.transforms.life_tables.identities import (
    Tables,
    abridged,
    person_years_variance,
    rate_variance,
    standard_error,
    tables_from_rates,
    years_lost_per_rate,
)

OldAgeRule = Literal["standard", "kannisto", "observed"]

LAST_AGE = 110
FIRST_SMOOTHED, LAST_OBSERVED = 80, 95
FEW_DEATHS = 100
# Below this age an empty band is a hole in the data, which no law of old age can fill.
_FIRST_OLD_AGE = 60
_FIRST_ADULT_AGE = 30
# A fitted slope outside this range doubles mortality in under 2 or over 35 years: noise, not ageing.
CREDIBLE_SLOPES = (0.02, 0.4)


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
    exposure: Floats
    """The person-years behind each rate; NaN where there are none."""

    @classmethod
    def without_counts(cls, rows: Ints, tables: Tables) -> "ClosedTables":
        unknown = np.full(tables.mx.shape, np.nan)
        return cls(rows, tables, unknown, np.zeros(tables.mx.shape, dtype=bool), unknown)

    def take(self, places: Ints) -> "ClosedTables":
        columns = self.ex_se[places], self.fitted[places], self.exposure[places]
        return ClosedTables(self.rows[places], self.tables.take(places), *columns)

    def on(self, bands: AgeGrid, extends: bool = True) -> "ClosedTables":
        """Summed into `bands`. With `extends`, our ages beyond their last edge stay as they are."""
        own = self.tables.grid
        edges = tuple(e for e in own.edges if e in bands.edges or (e > bands.edges[-1] and extends))
        grid = AgeGrid(edges, own.is_open)
        fitted, exposure = (
            Counts(own, v).on(grid) for v in (self.fitted.astype(float), np.nan_to_num(self.exposure))
        )
        ex_se = self.ex_se[:, np.searchsorted(own.ages, grid.ages)]
        return ClosedTables(
            self.rows,
            abridged(self.tables, grid),
            ex_se,
            fitted > 0,
            np.where(exposure > 0, exposure, np.nan),
        )


@dataclass
class Closure:
    parts: list[ClosedTables] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)

    def __add__(self, other: "Closure") -> "Closure":
        return Closure(self.parts + other.parts, self.findings + other.findings)

    def among(self, rows: Ints) -> "Closure":
        """Renumber what was made for the subset `rows` of a larger stack."""
        parts = [replace(part, rows=rows[part.rows]) for part in self.parts]
        return Closure(parts, [finding.among(rows) for finding in self.findings])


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
        "Use wider age groups, or pool several years (pool_years in a recipe).",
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
    if (pending & has_gap).any():
        _close_by_pooling(schedule, pending & has_gap, first_empty, closure)
    return closure


def _close_as_observed(schedule: Schedule, rows: Ints, closure: Closure) -> None:
    if len(rows):
        chosen = schedule.take(rows)
        tables = tables_from_rates(chosen.mx, chosen.grid, chosen.male_share)
        ex_se = standard_error(tables, sum_above(person_years_variance(tables, chosen.exposure)))
        fitted = np.zeros(tables.mx.shape, dtype=bool)
        closure.parts.append(ClosedTables(rows, tables, ex_se, fitted, chosen.exposure))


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
        "Pool several years (pool_years in a recipe), or add up areas.",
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


def fit_old_ages(schedule: Schedule, name: str) -> Tail:
    """Fit from age 80, or to the last 25 years of closed bands where the data end before 105.

    Old ages alone cannot settle a law of more than three parameters: it takes all the ages it describes.
    """
    grid, law = schedule.grid, LAWS[name]
    first = max(min(FIRST_SMOOTHED, grid.edges[-1] - 25), _FIRST_ADULT_AGE)
    if len(law.parameters) > 3:
        first = 0 if law.from_birth else _FIRST_ADULT_AGE
    used = grid.ages >= first
    if grid.is_open and grid.ages[-1] < LAST_AGE:
        used[-1] = False
    old = _middles(grid)[used], schedule.deaths[:, used], schedule.exposure[:, used]
    # With no age to fit, every law fails alike.
    return fit_kannisto(*old) if name == "kannisto" or not used.any() else fit_tail(law, *old)


def _middles(grid: AgeGrid) -> Floats:
    return grid.ages + np.nan_to_num(grid.widths, nan=1) / 2


def _close_by_law(
    schedule: Schedule, rows: Ints, law_from: Ints, rule: OldAgeRule, forced: Mask, closure: Closure, law: str
) -> Mask:
    """Add the tables whose fit is usable, and tell which those are. `forced` rows have a gap to fill."""
    fit = fit_old_ages(schedule, law)
    grid = _extended(schedule.grid) if rule == "kannisto" else schedule.grid
    start_age, slope, hazard = np.array(schedule.grid.edges)[law_from], fit.slope, fit.hazard(_middles(grid))
    fitted = grid.ages >= start_age[:, None]
    bands = first_true(fitted & np.isinf(hazard))
    implausible = (slope <= CREDIBLE_SLOPES[0]) | (slope >= CREDIBLE_SLOPES[1])
    usable = fit.converged & ~implausible & ((hazard > 0) | ~fitted).all(axis=1) & (bands > law_from)

    def failure(row: int) -> str:
        if not fit.converged[row]:
            return "did not converge"
        return f"has the implausible slope {slope[row]:.3f}" if implausible[row] else "gives impossible rates"

    findings = flag_rows(
        "warning",
        "old_age_fit_failed",
        ~usable,
        lambda row: f"The {law} fit to the old ages {failure(row)}; the observed rates are used.",
    )
    findings += flag_rows(
        "warning",
        "old_ages_fitted",
        usable & forced,
        lambda row: (
            f"Age {start_age[row]} has no exposure, or is an open group with no deaths; "
            f"from there on the rates are those of a {law} curve fitted to the old ages."
        ),
        start_age,
    )
    findings += flag_rows(
        "info",
        "law_ends_table",
        usable & (bands < len(grid)),
        lambda row: f"The {law} curve leaves nobody alive after age {grid.ages[bands[row]]}.",
    )
    if law != "kannisto":
        replacing = np.where(fitted & usable[:, None], hazard, np.nan)
        findings += against_closed_ages(schedule.grid, schedule.deaths, schedule.exposure, replacing, law)
    closure.findings += [finding.among(rows) for finding in findings]
    for size in np.unique(bands[usable]):
        kept = np.flatnonzero(usable & (bands == size))
        reached = AgeGrid(grid.edges[:size], True)
        chosen = schedule.take(kept)
        part = _law_tables(rows[kept], chosen, reached, fit.take(kept), fitted[kept, :size])
        closure.parts.append(part)
        checks = against_open_group(chosen.grid, chosen.mx, chosen.deaths, part.tables, part.ex_se, law)
        closure.findings += [finding.among(part.rows) for finding in checks]
    return usable


def _extended(grid: AgeGrid) -> AgeGrid:
    step = 1 if len(grid.edges) < 2 or grid.edges[-1] - grid.edges[-2] == 1 else 5
    return AgeGrid((*grid.edges, *range(grid.edges[-1] + step, LAST_AGE + 1, step)), True)


def _law_tables(rows: Ints, schedule: Schedule, grid: AgeGrid, fit: Tail, fitted: Mask) -> ClosedTables:
    """In their errors the fitted ages vary together, through the law's parameters."""
    first = int(fitted.any(axis=0).argmax())
    old, is_fitted = _middles(grid)[first:], fitted[:, first:]
    law, gradient = fit.hazard(old), fit.hazard_gradient(old)
    if grid.ages[-1] < LAST_AGE:
        law[:, -1], gradient[:, :, -1] = fit.open_rate(grid.ages[-1])
    mx, exposure = (Counts(schedule.grid, values).on(grid) for values in (schedule.mx, schedule.exposure))
    mx = np.hstack([mx[:, :first], np.where(is_fitted, law, mx[:, first:])])
    tables = tables_from_rates(mx, grid, schedule.male_share)
    # A law's high rates in the last wide bands are no sign of faulty counts.
    tables.constant_hazard[fitted] = False
    lost = years_lost_per_rate(tables)
    own = np.where(fitted, 0, lost**2 * rate_variance(tables, exposure))
    effects = sum_above(np.where(is_fitted, lost[:, first:] * gradient, 0))
    shared = np.abs((effects * np.einsum("nij,jna->ina", fit.covariance, effects)).sum(axis=0))
    ex_se = standard_error(tables, sum_above(own) + np.pad(shared, ((0, 0), (first, 0)), "edge"))
    return ClosedTables(rows, tables, ex_se, fitted, np.where(exposure > 0, exposure, np.nan))
