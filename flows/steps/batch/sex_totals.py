"""Finds the two sexes' tables for each table of both, which takes its oldest ages from them."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from lifetab.flows.steps.batch.matching import by_stacks, couples
from lifetab.flows.steps.batch.populations import Populations
from lifetab.transforms.arrays import Ints
from lifetab.transforms.life_tables.both_sexes import from_the_sexes
from lifetab.transforms.life_tables.identities import COLUMNS
from lifetab.transforms.life_tables.old_age import LAST_AGE, ClosedTables, Closure
from lifetab.transforms.life_tables.recipes import Recipe


def _trios(parts: list[tuple[Populations, ClosedTables]]) -> Iterator[tuple[tuple[int, ...], Ints]]:
    """The three parts that hold some units' female, male and total tables, with their rows in each."""
    tables = pd.concat(
        group.index[["unit", "sex"]].iloc[part.rows].assign(stack=number, row=np.arange(len(part.rows)))
        for number, (group, part) in enumerate(parts)
    )
    places = couples(tables, ["unit"])
    places = places[places[:, 2] >= 0]
    for numbers, alike in by_stacks(tables, places):
        yield numbers, tables["row"].to_numpy()[places[alike].T]


def weigh_the_sexes(recipe: Recipe, closures: list[tuple[Populations, Closure]]) -> None:
    """Rewrites the totals' rows of the closures' tables."""
    # A corrected open group, and the models of the remedies, are each population's own.
    parts = [(group, p) for group, closure in closures for p in closure.parts if p.fitted[:, :-1].any()]
    if not parts or recipe.topals or recipe.reclose:
        return
    for numbers, rows in _trios(parts):
        female, male, total = (parts[number][1].take(own) for number, own in zip(numbers, rows, strict=True))
        (group, part), grid = parts[numbers[2]], total.tables.grid
        if group.observed is None or not grid == female.tables.grid == male.tables.grid:
            continue
        beyond_law = grid.ages > (recipe.law_ages[1] if recipe.law else 0)
        counted_to_the_end = group.observed.grid.ages[-1] >= LAST_AGE
        weighed = from_the_sexes(
            total, female, male, group.male_share[total.rows], beyond_law, counted_to_the_end
        )
        for column in (*COLUMNS, "constant_hazard"):
            getattr(part.tables, column)[rows[2]] = getattr(weighed.tables, column)
