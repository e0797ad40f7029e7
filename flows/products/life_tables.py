"""Rows of life_tables."""

from lifetab.flows.products.rates import report_stand_in
from lifetab.flows.results import by_age
from lifetab.flows.workbench import Workbench
from lifetab.transforms.life_table import COLUMNS
from lifetab.transforms.recipes import OBSERVED, build_tables


def build_recipe(bench: Workbench, name: str) -> None:
    recipe, results = bench.settings.find_recipe(name), bench.results
    for populations in bench.populations:
        if (observed := populations.observed) is None:
            continue
        graduated = (
            observed
            if recipe.graduation == OBSERVED
            else bench.graduated_experience(recipe.graduation, populations)
        )
        if graduated is None:
            message = (
                f"No {name} table: the {recipe.graduation} graduation cannot be applied to these age bands."
            )
            results.report_all(populations.keys, "info", "no_table", message)
            continue
        if recipe.rate_type in ("II", "III"):
            report_stand_in(results, populations, graduated)
        closure = build_tables(recipe, observed, graduated, populations.smooth_from)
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
