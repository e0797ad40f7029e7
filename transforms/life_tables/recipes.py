"""Recipes: a graduation, a kind of rate and an old-age rule, which together make a life table."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from lifetab.transforms.arrays import Floats, Ints
from lifetab.transforms.diagnostics.plausibility import rough_separation, small_populations, too_long_lived
from lifetab.transforms.errors import LifetabError
from lifetab.transforms.findings import Finding, flag_ages, flag_rows
from lifetab.transforms.laws.joining import BLENDED_YEARS, graduate_by_law
from lifetab.transforms.laws.registry import law_named
from lifetab.transforms.life_tables.identities import Tables
from lifetab.transforms.life_tables.old_age import Closure, OldAgeRule, Schedule, close_tables
from lifetab.transforms.rates.experience import Experience, RateType, as_central_rates

OBSERVED = "observed"


@dataclass(frozen=True)
class Recipe:
    graduation: str = OBSERVED
    rate_type: RateType = "central"
    old_age: OldAgeRule = "standard"
    closing_law: str = "kannisto"
    """The law with which the old-age rule smooths and extends."""
    law: str | None = None
    """Graduates the rates from the first of `law_ages` to the last."""
    law_ages: tuple[int, int] = (30, 89)
    parabola_from: int | None = None
    """A moving average runs up to this age, and a parabola from it to the law."""
    smooth_rates: bool = False
    """After the graduation of the counts, Whittaker-Henderson smooths their central rates."""
    pool_years: int = 1
    """Each table adds up this many years' deaths and exposure, ending with its own."""
    split_bands: Literal["wide", "unmatched", "none"] = "unmatched"
    """Bands are split where deaths and population differ in them; with `wide`, also where they are over
    five years wide or hide infancy."""
    extinct_cohorts: bool = False
    """From age 80, exposure comes from the cohorts' later deaths."""
    adjust: bool = False
    """Deaths are corrected for their completeness, and missing infant deaths are modelled."""
    reclose: bool = False
    """The ages from 65 are taken to be overstated, and rebuilt."""
    topals: bool = False
    """The rates are smoothed towards a standard."""

    def __post_init__(self) -> None:
        if not 1 <= self.pool_years <= 50:
            raise LifetabError("pool_years must be from 1 to 50.")
        if (self.pool_years > 1 or self.smooth_rates) and self.rate_type != "central":
            raise LifetabError("pool_years and smooth_rates work on central rates. Leave rate_type out.")
        remedies = self.extinct_cohorts, self.adjust, self.reclose, self.topals
        if any(remedies) and (self.graduation not in (OBSERVED, "deheap") or self.rate_type != "central"):
            raise LifetabError(
                "extinct_cohorts, adjust, reclose and topals work on central rates, observed or after deheap."
            )
        if self.topals and (self.reclose or self.law or self.old_age != "standard"):
            raise LifetabError("topals gives the rates at every age. Leave out reclose, law and old_age.")
        if self.extinct_cohorts and self.pool_years > 1:
            raise LifetabError("extinct_cohorts rebuilds one year's exposure. Leave pool_years out.")
        law_named(self.closing_law)
        if self.law is not None:
            law_named(self.law)
        if not 0 <= self.law_ages[0] <= self.law_ages[1] - 2 * BLENDED_YEARS:
            raise LifetabError(f"law_ages must be a first and a last age, {2 * BLENDED_YEARS} or more apart.")
        if self.parabola_from is not None and not (
            self.law and 2 <= self.parabola_from < self.law_ages[0] - 1
        ):
            raise LifetabError("parabola_from needs a law, and an age from 2 to two below the law's first.")


BUILT_IN_RECIPES = {
    "standard": Recipe(split_bands="wide"),
    "saura": Recipe(graduation="saura", rate_type="II"),
    "deheaped": Recipe(graduation="deheap", split_bands="wide"),
}
# Built only where the counts call for them, unless they are asked for by name.
REMEDIES = {
    "reclosed": Recipe(graduation="deheap", split_bands="wide", reclose=True),
    "adjusted": Recipe(graduation="deheap", split_bands="wide", adjust=True),
    "topals": Recipe(graduation="deheap", split_bands="wide", topals=True),
}


def build_tables(
    recipe: Recipe,
    observed: Experience,
    graduated: Experience,
    smooth_from: Ints,
    open_rate: Floats | None = None,
) -> Closure:
    """Life tables from `graduated`, filled from `observed` where the recipe's rates do not reach.

    `graduated` is NaN beyond the graduation's reach, and its grid may split the observed bands.
    `open_rate`, where it is not NaN, stands for that of the open group.
    """
    grid = graduated.grid
    everyone = np.ones(len(smooth_from), dtype=bool)
    chosen = graduated.rates(recipe.rate_type)
    if chosen is None:
        needs = "single ages" + (
            ", a count on 1 January next, and next year's deaths" * (recipe.rate_type == "I")
        )
        message = f"No table: rates of type {recipe.rate_type} need {needs}."
        return Closure(findings=flag_rows("warning", "no_table", everyone, message))
    central, reported = graduated.central, observed.on(grid).central
    reached = (central.deaths >= 0) & (central.at_risk > 0)
    deaths = np.where(reached, central.deaths, reported.deaths)
    exposure = np.where(reached, central.at_risk, reported.at_risk)
    mx = as_central_rates(chosen.rate, recipe.rate_type, grid)
    findings: list[Finding] = []
    if graduated is not observed or recipe.rate_type != "central":
        mx = np.where(exposure > 0, mx, np.nan)
        filled = np.isnan(mx)
        mx = np.where(filled, np.where(reached, central.rate, reported.rate), mx)
        findings += flag_ages(
            "info",
            "central_rates_used",
            filled & ~np.isnan(mx),
            grid.ages,
            "The recipe's own rates do not reach {ages}; the central rates stand there, "
            "as observed where the graduation gives none.",
        )
    if open_rate is not None:
        mx = np.column_stack([mx[:, :-1], np.where(np.isnan(open_rate), mx[:, -1], open_rate)])
    schedule = Schedule(grid, mx, deaths, exposure, observed.male_share)
    from_law = np.zeros(mx.shape, dtype=bool)
    if recipe.law is not None:
        mx, from_law, law_findings = graduate_by_law(
            grid, mx, exposure, law_named(recipe.law), recipe.law_ages, recipe.parabola_from
        )
        schedule, findings = replace(schedule, mx=mx), findings + law_findings
    closure = close_tables(schedule, recipe.old_age, smooth_from, recipe.closing_law)
    closure.findings[:0] = findings
    people = np.nansum(exposure, axis=1)
    for part in closure.parts:
        closed = min(len(grid.edges), len(part.tables.grid.edges)) - 1
        part.fitted[:, :closed] |= from_law[part.rows, :closed]
        own = small_populations(people[part.rows]) + _table_findings(part.tables)
        own += too_long_lived(part.tables.grid, part.tables.ex, part.ex_se)
        closure.findings += [finding.among(part.rows) for finding in own]
    return closure


def _table_findings(tables: Tables) -> list[Finding]:
    grid = tables.grid
    everyone = np.ones(len(tables.mx), dtype=bool)
    findings = rough_separation(tables)
    if not grid.is_open:
        last = grid.label(-1)
        findings += flag_rows(
            "warning",
            "partial_table",
            everyone,
            f"The counts end at age {last} with no open group, so the table has no life expectancy. "
            f"If that age stands for everyone older, write it as {grid.ages[-1]}+ in every file.",
        )
    return findings
