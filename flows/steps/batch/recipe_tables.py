"""The life tables of one recipe in one batch, which several steps draw on."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from lifetab.flows.settings import DEATHS_ALONE, GIVEN
from lifetab.flows.steps.batch.closures import closure_of
from lifetab.flows.steps.batch.given_tables import tables_as_given, tables_from_deaths_alone
from lifetab.flows.steps.batch.populations import Populations
from lifetab.flows.steps.batch.sex_totals import weigh_the_sexes
from lifetab.flows.steps.batch.workbench import Workbench, made_once
from lifetab.transforms.findings import flag_rows
from lifetab.transforms.life_tables.old_age import Closure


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
    made = [RecipeTables(group.keys, closure_of(source, name, group), group) for group in source.populations]
    closures = [(group, tables.closure) for group, tables in zip(source.populations, made, strict=True)]
    weigh_the_sexes(bench.settings.all_recipes[name], closures)
    return made if years == 1 else made + _pooling_findings(bench, made, name, years)


def _pooling_findings(
    bench: Workbench, made: list[RecipeTables], name: str, years: int
) -> list[RecipeTables]:
    pooled = {tuple(key.values()) for tables in made for key in tables.keys.to_pylist()}
    pools = f"pools this year with the {years - 1} before"
    lacking = f"No {name} table: it {pools}, and one of them has no deaths on the same ages."
    borrowed = (
        f"The table {pools}. In those without a population, the nearest year's stands for the exposure."
    )
    reports = []
    for tables in made:
        assert tables.populations
        borrows = tables.populations.index["borrows_exposure"].to_numpy(dtype=bool)
        findings = flag_rows("info", "years_pooled", ~borrows, f"The table {pools}.")
        findings += flag_rows("info", "years_pooled", borrows, borrowed)
        reports.append(RecipeTables(tables.keys, Closure(findings=findings)))
    for populations in bench.populations:
        found = np.array([tuple(key.values()) in pooled for key in populations.keys.to_pylist()])
        findings = flag_rows("info", "no_table", ~found, lacking)
        reports.append(RecipeTables(populations.keys, Closure(findings=findings)))
    return reports
