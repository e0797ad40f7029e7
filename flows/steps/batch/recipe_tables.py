"""The life tables of one recipe in one batch, which several steps draw on."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from lifetab.flows.settings import DEATHS_ALONE, GIVEN
from lifetab.flows.steps.batch.given_tables import tables_as_given, tables_from_deaths_alone
from lifetab.flows.steps.batch.populations import Populations
from lifetab.flows.steps.batch.sex_totals import weigh_the_sexes
from lifetab.flows.steps.batch.workbench import Workbench, made_once
from lifetab.transforms.diagnostics.heaping import TooFewAges
from lifetab.transforms.findings import Finding, flag_rows
from lifetab.transforms.graduation import METHODS
from lifetab.transforms.graduation.end_swings import without_end_swings
from lifetab.transforms.graduation.smoothed_rates import with_smoothed_rates
from lifetab.transforms.graduation.whole_bands import on_whole_bands
from lifetab.transforms.life_tables.old_age import Closure
from lifetab.transforms.life_tables.recipes import OBSERVED, build_tables


@dataclass(frozen=True)
class RecipeTables:
    keys: pa.Table
    closure: Closure
    populations: Populations | None = None


@made_once
def recipe_tables(bench: Workbench, name: str) -> list[RecipeTables]:
    """With findings for the populations that get none."""
    if name == GIVEN:
        return [RecipeTables(*made) for made in tables_as_given(bench.job.workspace, bench.given_columns)]
    if name == DEATHS_ALONE:
        return [RecipeTables(*made) for made in tables_from_deaths_alone(bench.stacks)]
    years = bench.settings.all_recipes[name].pool_years
    source = bench.pooled(years) if years > 1 else bench
    made = [RecipeTables(group.keys, _closure(source, name, group), group) for group in source.populations]
    closures = [(group, tables.closure) for group, tables in zip(source.populations, made, strict=True)]
    weigh_the_sexes(bench.settings.all_recipes[name], closures)
    return made if years == 1 else made + _pooling_findings(bench, made, name, years)


def _closure(bench: Workbench, name: str, populations: Populations) -> Closure:
    recipe, observed = bench.settings.all_recipes[name], populations.observed
    if observed is None:
        return Closure()
    graduated, findings = observed, list[Finding]()
    everyone = np.ones(len(populations.keys), bool)
    if recipe.graduation != OBSERVED:
        if (found := bench.graduated_experience(recipe.graduation, populations)) is None:
            message = (
                f"No {name} table: the {recipe.graduation} graduation does not apply to these age bands."
            )
            return Closure(findings=flag_rows("info", "no_table", everyone, message))
        graduated = on_whole_bands(observed, found)
        steadier = "wittstein" if graduated.grid == observed.grid else "monotone"
        if METHODS[recipe.graduation].swings and (
            stand_in := bench.graduated_experience(steadier, populations)
        ):
            graduated, findings = without_end_swings(observed, graduated, stand_in)
    if recipe.smooth_rates:
        try:
            graduated = with_smoothed_rates(graduated, "whittaker", bench.settings.graduation)
        except TooFewAges as reason:
            findings += flag_rows(
                "warning", "rates_not_smoothed", everyone, f"The rates are not smoothed: {reason}."
            )
    closure = build_tables(recipe, observed, graduated, populations.smooth_from)
    closure.findings += findings
    return closure


def _pooling_findings(
    bench: Workbench, made: list[RecipeTables], name: str, years: int
) -> list[RecipeTables]:
    pooled = {tuple(key.values()) for tables in made for key in tables.keys.to_pylist()}
    pools = f"pools this year with the {years - 1} before"
    lacking = f"No {name} table: it {pools}, and one of them has no rates on the same ages."
    reports = []
    for populations in bench.populations:
        found = np.array([tuple(key.values()) in pooled for key in populations.keys.to_pylist()])
        findings = flag_rows("info", "years_pooled", found, f"The table {pools}.")
        findings += flag_rows("info", "no_table", ~found, lacking)
        reports.append(RecipeTables(populations.keys, Closure(findings=findings)))
    return reports
