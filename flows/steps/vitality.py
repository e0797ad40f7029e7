"""Rows of vitality."""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa

from lifetab.flows.settings import Settings
from lifetab.flows.steps.batch.recipe_tables import recipe_tables
from lifetab.flows.steps.batch.results import Results
from lifetab.flows.steps.batch.workbench import Workbench
from lifetab.flows.steps.declaration import Step
from lifetab.flows.steps.life_tables import steps_on_tables
from lifetab.transforms.indicators.lambert_measures import force_of_mortality, probable_life
from lifetab.transforms.life_tables.identities import Tables


def add_vitality(results: Results, keys: pa.Table, recipe: str, tables: Tables) -> None:
    results.add_series(
        "stored_vitality",
        keys,
        recipe=recipe,
        age=np.where(tables.lx > 0, tables.grid.ages, np.nan),
        probable_life=probable_life(tables),
        force_of_mortality=force_of_mortality(tables),
    )


def build_vitality(bench: Workbench, recipe: str) -> None:
    for made in recipe_tables(bench, recipe):
        for part in made.closure.parts:
            add_vitality(bench.results, made.keys.take(part.rows), recipe, part.tables)


def steps(settings: Settings) -> Iterator[Step]:
    return steps_on_tables(settings, "vitality", build_vitality, "stored_vitality")
