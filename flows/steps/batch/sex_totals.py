"""Finds the two sexes' tables for each table of both, which takes its oldest ages from them."""

import numpy as np
import pandas as pd

from lifetab.flows.steps.batch.populations import Populations
from lifetab.flows.steps.batch.results import KEY
from lifetab.transforms.life_tables.both_sexes import from_the_sexes
from lifetab.transforms.life_tables.identities import COLUMNS
from lifetab.transforms.life_tables.old_age import LAST_AGE, Closure
from lifetab.transforms.life_tables.recipes import Recipe

_PLACE = [column for column in KEY if column != "sex"]


def weigh_the_sexes(recipe: Recipe, closures: list[tuple[Populations, Closure]]) -> None:
    """Rewrites the totals' rows of the closures' tables."""
    # A corrected open group, and the models of the remedies, are each population's own.
    parts = [(group, p) for group, closure in closures for p in closure.parts if p.fitted[:, :-1].any()]
    if not parts or recipe.topals or recipe.reclose:
        return
    tables = pd.concat(
        group.keys.take(part.rows).to_pandas().assign(part=number, row=np.arange(len(part.rows)))
        for number, (group, part) in enumerate(parts)
    )
    trios = tables[tables["sex"] == "total"]
    for sex in ("female", "male"):
        trios = trios.merge(tables[tables["sex"] == sex], on=_PLACE, suffixes=("", f"_{sex}"))
    for _, trio in trios.groupby(["part", "part_female", "part_male"]):
        total, female, male = (
            parts[trio[f"part{sex}"].iloc[0]][1].take(trio[f"row{sex}"].to_numpy())
            for sex in ("", "_female", "_male")
        )
        (group, part), grid = parts[trio["part"].iloc[0]], total.tables.grid
        if group.observed is None or not grid == female.tables.grid == male.tables.grid:
            continue
        beyond_law = grid.ages > (recipe.law_ages[1] if recipe.law else 0)
        counted_to_the_end = group.observed.grid.ages[-1] >= LAST_AGE
        weighed = from_the_sexes(
            total, female, male, group.male_share[total.rows], beyond_law, counted_to_the_end
        )
        for column in (*COLUMNS, "constant_hazard"):
            getattr(part.tables, column)[trio["row"].to_numpy()] = getattr(weighed.tables, column)
