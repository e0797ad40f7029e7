"""Follows one recipe for one group of populations, from their counts to closed life tables."""

from dataclasses import replace
from functools import partial

import numpy as np

from lifetab.flows.steps.batch.defects import defects_of
from lifetab.flows.steps.batch.misreported_ages import deheaped, heaped_populations
from lifetab.flows.steps.batch.populations import Populations
from lifetab.flows.steps.batch.remedies import adjusted, smoothed_towards_standard, with_extinct_cohorts
from lifetab.flows.steps.batch.workbench import Workbench, made_once
from lifetab.transforms.arrays import Mask
from lifetab.transforms.diagnostics.heaping import TooFewAges
from lifetab.transforms.estimation.band_matching import match_bands, wide_bands
from lifetab.transforms.estimation.overstatement import TRUSTED_BELOW
from lifetab.transforms.findings import Finding, flag_rows
from lifetab.transforms.graduation import METHODS
from lifetab.transforms.graduation.end_swings import without_end_swings
from lifetab.transforms.graduation.smoothed_rates import with_smoothed_rates
from lifetab.transforms.graduation.whole_bands import on_whole_bands
from lifetab.transforms.life_tables.old_age import Closure
from lifetab.transforms.life_tables.open_groups import reclosed, stationary_open_rate, with_growing_open_group
from lifetab.transforms.life_tables.recipes import OBSERVED, Recipe, build_tables
from lifetab.transforms.rates.experience import Experience

_DEHEAP = "deheap"


@made_once
def closure_of(bench: Workbench, name: str, populations: Populations) -> Closure:
    """With findings for the populations that get no table, unless the recipe is not called for."""
    if populations.observed is None:
        return Closure()
    wanted, findings = _called_for(bench, name, populations)
    if wanted.all():
        return _closure(bench, name, populations)
    rows = np.flatnonzero(wanted)
    closure = _closure(bench, name, populations.take(rows)).among(rows) if len(rows) else Closure()
    closure.findings += findings
    return closure


def _called_for(bench: Workbench, name: str, populations: Populations) -> tuple[Mask, list[Finding]]:
    recipe, everyone = bench.settings.all_recipes[name], np.ones(len(populations.keys), dtype=bool)
    if bench.settings.is_remedy(name) and f"recipe:{name}" not in bench.named:
        defects = defects_of(bench, populations)
        if recipe.topals:
            return defects.thin, []
        return defects.incomplete | defects.infants_missing if recipe.adjust else defects.overstated, []
    is_remedy = recipe.topals or recipe.adjust or recipe.reclose
    if (
        recipe.graduation == OBSERVED
        or is_remedy
        or bench.graduated_experience(recipe.graduation, populations)
    ):
        return everyone, []
    # Grouped ages are deheaped only where they zigzag.
    wanted = heaped_populations(bench, populations) if recipe.graduation == _DEHEAP else ~everyone
    message = f"No {name} table: the {recipe.graduation} graduation does not apply to these age bands."
    return wanted, flag_rows("info", "no_table", ~wanted, message)


def _closure(bench: Workbench, name: str, populations: Populations) -> Closure:
    recipe, observed = bench.settings.all_recipes[name], populations.observed
    assert observed
    counts, findings = _graduated(bench, recipe, populations, observed)
    if recipe.extinct_cohorts:
        counts, found = with_extinct_cohorts(bench, populations, counts)
        findings += found
    shown = None
    is_whole = recipe.graduation in (OBSERVED, _DEHEAP) and recipe.rate_type == "central"
    differ = {source.grid for source in counts.exposure_sources} != {counts.deaths.total.grid}
    splits = recipe.split_bands == "wide" or (recipe.split_bands == "unmatched" and differ)
    if splits and is_whole and (matched := match_bands(counts)):
        observed = counts = matched.experience
        shown, findings = matched.shown, findings + matched.findings
    elif is_whole and not recipe.topals:
        findings += wide_bands(counts.grid, len(populations.keys), "taken as they stand")
    if recipe.adjust:
        counts, found = adjusted(defects_of(bench, populations), counts)
        findings += found
    if recipe.smooth_rates:
        try:
            counts = with_smoothed_rates(counts, "whittaker", bench.settings.graduation)
        except TooFewAges as reason:
            everyone = np.ones(len(populations.keys), bool)
            findings += flag_rows(
                "warning", "rates_not_smoothed", everyone, f"The rates are not smoothed: {reason}."
            )
    if (populations.period_years > 1).any():
        whole = observed.times(populations.period_years)
        observed, counts = whole, whole if counts is observed else counts.times(populations.period_years)
    closure = _closed(bench, recipe, populations, observed, counts)
    closure.findings += findings
    return replace(closure, parts=[part.on(shown) for part in closure.parts]) if shown else closure


def _graduated(
    bench: Workbench, recipe: Recipe, populations: Populations, observed: Experience
) -> tuple[Experience, list[Finding]]:
    if recipe.graduation == _DEHEAP:
        mended, findings = deheaped(bench, populations)
        return mended or observed, findings
    if recipe.graduation == OBSERVED or not (
        found := bench.graduated_experience(recipe.graduation, populations)
    ):
        return observed, []
    graduated = on_whole_bands(observed, found)
    steadier = "wittstein" if graduated.grid == observed.grid else "monotone"
    if METHODS[recipe.graduation].swings and (stand_in := bench.graduated_experience(steadier, populations)):
        return without_end_swings(observed, graduated, stand_in)
    return graduated, []


def _closed(
    bench: Workbench, recipe: Recipe, populations: Populations, observed: Experience, counts: Experience
) -> Closure:
    if recipe.topals:
        return smoothed_towards_standard(bench, populations, counts)
    build = partial(build_tables, recipe, observed, counts, populations.smooth_from)
    growth_from = partial(bench.looked_up, "growth_rates", populations, "growth")
    if recipe.reclose:
        return reclosed(build(), counts, growth_from(age=TRUSTED_BELOW))
    if recipe.old_age == "observed":
        return build()
    # A graduation may not reach the oldest ages, and leaves the open group as it was.
    whole = counts if recipe.graduation in (OBSERVED, _DEHEAP) else observed
    as_reported = populations.observed is not None and whole.grid == populations.observed.grid
    # Wide bands hide the open group's growth, even if the table is to keep them.
    if as_reported and (matched := match_bands(whole)) and matched.shown.edges[-1] == whole.grid.edges[-1]:
        whole = matched.experience
    growth = growth_from(age=whole.grid.edges[-1])
    if recipe.old_age == "kannisto":
        return build(stationary_open_rate(whole, growth))
    growth_of_old = growth_from(age=min(whole.grid.edges[-1], TRUSTED_BELOW))
    return with_growing_open_group(build(), whole, growth, growth_of_old, as_reported)
