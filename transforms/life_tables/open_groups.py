"""Closing a table at an open group that is too young to pass for a stationary one."""

from dataclasses import replace

import numpy as np

from lifetab.transforms.ages import AgeGrid, Counts
from lifetab.transforms.arrays import Floats, Ints
from lifetab.transforms.estimation.open_group import LOWEST_OPEN_AGE, STABLE_GROWTH
from lifetab.transforms.estimation.open_growth import OpenExpectation, open_expectation
from lifetab.transforms.estimation.overstatement import TRUSTED_BELOW, rates_with_expectation
from lifetab.transforms.findings import Finding, estimated
from lifetab.transforms.life_tables.identities import RADIX, Tables, abridged, tables_from_rates
from lifetab.transforms.life_tables.old_age import LAST_AGE, ClosedTables, Closure
from lifetab.transforms.rates.experience import Experience

HIGH_ENOUGH, LOW = 100, 85
# In years of e_0.
_SLIGHT = 0.1
# The usual yearly rise of log mortality in adults.
_AGEING = 0.09
# Relative errors of the open group's expectation: of 1/M where it cannot be corrected, for each year of
# that expectation; and from the people who overstate their way into the group.
_ERROR_UNCORRECTED, _ERROR_OF_OVERSTATING = 0.01, 0.035


def _estimate(experience: Experience, rows: Ints, age: int, growth: Floats) -> OpenExpectation:
    grid, central = AgeGrid(tuple(e for e in experience.grid.edges if e <= age), True), experience.central
    deaths, people = (
        Counts(grid, Counts(experience.grid, counts[rows]).on(grid))
        for counts in (central.deaths, central.at_risk)
    )
    return open_expectation(deaths, people, growth[rows], experience.male_share[rows])


def stationary_open_rate(experience: Experience, growth: Floats) -> Floats | None:
    """1/e of a low open group, NaN where it cannot be told: what a curve through it must agree with."""
    grid = experience.grid
    if not grid.is_open or not LOWEST_OPEN_AGE <= grid.edges[-1] < HIGH_ENOUGH:
        return None
    return 1 / _estimate(experience, np.arange(len(growth)), grid.edges[-1], growth).ex


def with_growing_open_group(
    closure: Closure, experience: Experience, growth: Floats, growth_of_old: Floats, as_reported: bool
) -> Closure:
    """Corrects the tables that end in the observed rate of `experience`'s open group.

    `growth` is that group's between censuses, and `growth_of_old` that from 65 at the latest; or NaN.
    A table on its bands `as_reported` stays the textbook's where one census suggests a change that is
    slight, or within its own error.
    """
    corrected, age = Closure(findings=list(closure.findings)), experience.grid.edges[-1]
    for part in closure.parts:
        own = part.tables.grid
        if own.is_open and own.edges[-1] == age < HIGH_ENOUGH and not part.fitted[:, -1].any():
            part = _stationary_bands(part, growth_of_old)
            part, findings = _corrected(part, experience, growth, as_reported)
            corrected.findings += [finding.among(part.rows) for finding in findings]
        corrected.parts.append(part)
    return corrected


def _stationary_bands(part: ClosedTables, growth: Floats) -> ClosedTables:
    """A growing population is young for its band too: m = M·exp(r·b·n²/12), where ln m rises by b a year.

    Only the rates change; `_corrected` makes the tables anew.
    """
    grid = part.tables.grid
    variance = np.where((grid.ages >= LOWEST_OPEN_AGE) & (grid.widths > 1), grid.widths**2 / 12, 0)
    rates = np.where(np.abs(growth) <= STABLE_GROWTH, growth, 0)[part.rows, None]
    return replace(part, tables=replace(part.tables, mx=part.tables.mx * np.exp(rates * _AGEING * variance)))


def _corrected(
    part: ClosedTables, experience: Experience, growth: Floats, as_reported: bool
) -> tuple[ClosedTables, list[Finding]]:
    tables, age = part.tables, experience.grid.edges[-1]
    reaching, stationary = tables.lx[:, -1] / RADIX, tables.ex[:, -1]
    doubt = reaching * _ERROR_UNCORRECTED * stationary**2
    untold = (
        f"The ages stop at {age}+, and that group is taken as stationary, since its growth cannot be told."
    )
    if age < LOWEST_OPEN_AGE:
        return part, estimated("open_group_stationary", doubt, untold, age)
    found = _estimate(experience, part.rows, age, growth)
    change, error = reaching * (found.ex - stationary), reaching * found.error
    stays = ~found.from_two_censuses & as_reported & (np.abs(change) < np.maximum(_SLIGHT, error))
    changed = np.isfinite(change) & ~stays
    mx = np.column_stack([tables.mx[:, :-1], np.where(changed, 1 / found.ex, tables.mx[:, -1])])
    made = tables_from_rates(mx, tables.grid, experience.male_share[part.rows], tables.ax)
    part = replace(part, tables=made, fitted=np.column_stack([part.fitted[:, :-1], changed]))
    code = "low_open_group" if age < LOW else "open_group"

    def message(row: int) -> str:
        if stays[row]:
            return f"The ages stop at {age}+, and that group is taken as stationary, as one census allows."
        source = "between two censuses" if found.from_two_censuses[row] else "as one census shows it"
        rate = f"{round(found.growth[row], 3) + 0:.1%} a year"
        return f"The ages stop at {age}+, so that group was closed with its growth {source}, {rate}."

    return part, [
        *estimated(code, np.hypot(error, stays * change), message, age),
        *estimated("open_group_stationary", np.where(np.isnan(change), doubt, np.nan), untold, age),
    ]


def reclosed(closure: Closure, experience: Experience, growth: Floats) -> Closure:
    """Distrusts the ages from 65: their expectation is that of one open group, reached by a logistic curve.

    People who overstate an age of 65 or more stay within that group, as Horiuchi and Coale (1982) argued.
    """
    rebuilt = Closure(findings=list(closure.findings))
    age = max((edge for edge in experience.grid.edges if edge <= TRUSTED_BELOW), default=0)
    for part in closure.parts:
        tables = part.tables
        if (
            age < max(LOWEST_OPEN_AGE, tables.grid.edges[0] + 10)
            or not tables.grid.is_open
            or tables.grid.edges[-1] <= age
        ):
            continue
        found = _estimate(experience, part.rows, age, growth if age == TRUSTED_BELOW else growth * np.nan)
        old = tables.grid.ages >= age
        above = _old_rates(tables, age, found.ex)
        if len(done := np.flatnonzero(np.isfinite(above).all(axis=1))):
            mx = np.column_stack([tables.mx[:, ~old], above])[done]
            kept = part.take(done)
            tables = tables_from_rates(mx, tables.grid, experience.male_share[kept.rows])
            rebuilt.parts.append(replace(kept, tables=tables, fitted=kept.fitted | old))
            error = (
                np.hypot(found.error, _ERROR_OF_OVERSTATING * found.ex)[done]
                * tables.lx[:, old][:, 0]
                / RADIX
            )
            message = (
                f"Old ages are overstated, so the rates from {age} were rebuilt from that group as a whole."
            )
            rebuilt.findings += [
                f.among(kept.rows) for f in estimated("old_ages_rebuilt", error, message, age)
            ]
    return rebuilt


def _old_rates(tables: Tables, age: int, ex: Floats) -> Floats:
    grid = tables.grid
    last = AgeGrid((max(edge for edge in grid.edges if edge <= age - 10), age), False)
    singles = rates_with_expectation(abridged(tables, last).mx[:, 0], np.mean(last.edges).item(), age, ex)
    top = max(LAST_AGE, grid.edges[-1])
    singles = np.pad(singles, ((0, 0), (0, top - LAST_AGE)), mode="edge")
    whole = tables_from_rates(singles, AgeGrid.single_ages(age, top - age + 1, True), np.zeros(len(ex)))
    return abridged(whole, AgeGrid(tuple(edge for edge in grid.edges if edge >= age), True)).mx
