"""Rows of life_tables."""

from collections.abc import Callable, Iterator
from dataclasses import asdict, replace
from functools import partial

import numpy as np
import pyarrow as pa

from lifetab.flows.settings import DEATHS_ALONE, GIVEN, Settings
from lifetab.flows.steps.batch.recipe_tables import recipe_tables
from lifetab.flows.steps.batch.results import Results, by_age
from lifetab.flows.steps.batch.workbench import Workbench
from lifetab.flows.steps.declaration import Step, by_default, neighbouring_years
from lifetab.flows.steps.rates import report_stand_in
from lifetab.transforms.arrays import Floats
from lifetab.transforms.life_tables.identities import COLUMNS, Tables
from lifetab.transforms.life_tables.old_age import ClosedTables
from lifetab.transforms.life_tables.recipes import OBSERVED, Recipe


def _stored_columns(tables: Tables) -> dict[str, Floats]:
    """With NaN for the figures that the view life_tables derives, to twelve digits, from the others."""
    columns: dict[str, Floats] = {column: getattr(tables, column) for column in COLUMNS}
    lx, qx, widths = tables.lx, tables.qx, np.nan_to_num(tables.grid.widths)
    derived = {
        "dx": lx * qx,
        "person_years": lx * (tables.ax * qx + widths * (1 - qx)),
        "person_years_above": lx * tables.ex,
    }
    for name, values in derived.items():
        columns[name] = np.where(np.abs(columns[name] - values) <= 1e-12 * values, np.nan, columns[name])
    return columns


def add_life_tables(results: Results, keys: pa.Table, recipe: str, part: ClosedTables) -> None:
    """A table ends with its last survivors."""
    alive = part.tables.lx > 0
    results.add_life_tables(
        keys.take(part.rows),
        recipe,
        None if alive.all() else alive,
        **by_age(part.tables.grid),
        **_stored_columns(part.tables),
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


def _needs(recipe: Recipe, is_remedy: bool) -> tuple[str, ...]:
    needs = {
        "exposure": True,
        "growth": True,
        f"graduation:{recipe.graduation}": recipe.graduation != OBSERVED,
        "completeness": recipe.adjust or is_remedy,
        "standards": recipe.topals,
        "extinct_cohorts": recipe.extinct_cohorts,
    }
    return tuple(name for name, is_needed in needs.items() if is_needed)


def _is_not_given(bench: Workbench, name: str) -> bool:
    return name == GIVEN and bench.given_columns.empty


def steps(settings: Settings) -> Iterator[Step]:
    for name in settings.recipe_names:
        step = Step(
            f"recipe:{name}",
            partial(build_recipe, name=name),
            {"stored_life_tables": "recipe = variant"},
            wanted=by_default(settings.builds_by_default(name)),
            is_idle=partial(_is_not_given, name=name),
            about=f"life tables by the recipe {name}",
        )
        if recipe := settings.all_recipes.get(name):
            step = replace(
                step,
                scope=neighbouring_years(before=recipe.pool_years - 1),
                needs=_needs(recipe, settings.is_remedy(name)),
                heeds_naming=settings.is_remedy(name),
                settings=[asdict(recipe), recipe.smooth_rates and asdict(settings.graduation)],
            )
        yield step


def steps_on_tables(
    settings: Settings, kind: str, build: Callable[..., None], table: str, version: int = 1
) -> Iterator[Step]:
    """A step for each recipe, which derives the rows of `table` from its life tables."""
    for name in settings.recipe_names:
        yield Step(
            f"{kind}:{name}",
            partial(build, recipe=name),
            {table: "recipe = variant"},
            needs=(f"recipe:{name}",),
            version=version,
            is_idle=partial(_is_not_given, name=name),
            about=f"{kind} for the recipe {name}",
            wanted=by_default(settings.builds_by_default(name)),
            # A named recipe is built alone, to be quick; but tables without rates have no other run.
            follows=f"recipe:{name}" if name in (GIVEN, DEATHS_ALONE) else None,
        )
