"""Rows of life_tables."""

from lifetab.flows.products.rates import report_stand_in
from lifetab.flows.results import by_age
from lifetab.flows.workbench import Workbench
from lifetab.transforms.life_table import COLUMNS


def build_recipe(bench: Workbench, name: str) -> None:
    recipe, results = bench.settings.find_recipe(name), bench.results
    for populations in bench.populations:
        closure = bench.tables(name, populations)
        if closure.parts and populations.observed and recipe.rate_type in ("II", "III"):
            report_stand_in(results, populations, populations.observed)
        results.report(populations.keys, closure.findings)
        for part in closure.parts:
            results.add(
                "life_tables",
                populations.keys.take(part.rows),
                recipe=name,
                **by_age(part.tables.grid),
                **{column: getattr(part.tables, column) for column in COLUMNS},
                ex_se=part.ex_se,
                from_law=part.fitted,
            )
