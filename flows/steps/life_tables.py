"""Rows of life_tables."""

import pyarrow as pa

from lifetab.flows.steps.batch.recipe_tables import recipe_tables
from lifetab.flows.steps.batch.results import Results, by_age
from lifetab.flows.steps.batch.workbench import Workbench
from lifetab.flows.steps.rates import report_stand_in
from lifetab.transforms.life_tables.identities import COLUMNS
from lifetab.transforms.life_tables.old_age import ClosedTables


def add_life_tables(results: Results, keys: pa.Table, recipe: str, part: ClosedTables) -> None:
    """A table ends with its last survivors."""
    alive = part.tables.lx > 0
    results.add(
        "life_tables",
        keys.take(part.rows),
        None if alive.all() else alive,
        recipe=recipe,
        **by_age(part.tables.grid),
        **{column: getattr(part.tables, column) for column in COLUMNS},
        ex_se=part.ex_se,
        from_law=part.fitted,
        at_risk=part.exposure,
    )


def build_recipe(bench: Workbench, name: str) -> None:
    for made in recipe_tables(bench, name):
        populations, parts = made.populations, made.closure.parts
        observed = populations and populations.observed
        if parts and populations and observed and bench.settings.all_recipes[name].rate_type in ("II", "III"):
            report_stand_in(bench.results, populations, observed)
        bench.results.report(made.keys, made.closure.findings)
        for part in parts:
            add_life_tables(bench.results, made.keys, name, part)
