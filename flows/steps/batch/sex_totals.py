"""Finds the two sexes' tables for each table of both, which takes its oldest ages from them."""

import numpy as np

from lifetab.flows.steps.batch.populations import Populations
from lifetab.transforms.arrays import Ints
from lifetab.transforms.life_tables.both_sexes import from_the_sexes
from lifetab.transforms.life_tables.identities import COLUMNS
from lifetab.transforms.life_tables.old_age import LAST_AGE, ClosedTables, Closure
from lifetab.transforms.life_tables.recipes import Recipe

_SEXES = ("total", "female", "male")


def _trios(parts: list[tuple[Populations, ClosedTables]]) -> dict[tuple[int, ...], Ints]:
    """For the three parts that hold some units' tables of `_SEXES`, their rows in each."""
    places: dict[tuple[int, str], tuple[int, int]] = {}
    for number, (group, part) in enumerate(parts):
        units, sexes = (group.index[column].to_numpy()[part.rows].tolist() for column in ("unit", "sex"))
        places |= {key: (number, row) for row, key in enumerate(zip(units, sexes, strict=True))}
    trios: dict[tuple[int, ...], list[tuple[int, ...]]] = {}
    for unit in dict.fromkeys(unit for unit, _ in places):
        if all((unit, sex) in places for sex in _SEXES):
            numbers, rows = zip(*(places[unit, sex] for sex in _SEXES), strict=True)
            trios.setdefault(numbers, []).append(rows)
    return {numbers: np.array(rows).T for numbers, rows in trios.items()}


def weigh_the_sexes(recipe: Recipe, closures: list[tuple[Populations, Closure]]) -> None:
    """Rewrites the totals' rows of the closures' tables."""
    # A corrected open group, and the models of the remedies, are each population's own.
    parts = [(group, p) for group, closure in closures for p in closure.parts if p.fitted[:, :-1].any()]
    if not parts or recipe.topals or recipe.reclose:
        return
    for numbers, rows in _trios(parts).items():
        total, female, male = (parts[number][1].take(own) for number, own in zip(numbers, rows, strict=True))
        (group, part), grid = parts[numbers[0]], total.tables.grid
        if group.observed is None or not grid == female.tables.grid == male.tables.grid:
            continue
        beyond_law = grid.ages > (recipe.law_ages[1] if recipe.law else 0)
        counted_to_the_end = group.observed.grid.ages[-1] >= LAST_AGE
        weighed = from_the_sexes(
            total, female, male, group.male_share[total.rows], beyond_law, counted_to_the_end
        )
        for column in (*COLUMNS, "constant_hazard"):
            getattr(part.tables, column)[rows[0]] = getattr(weighed.tables, column)
