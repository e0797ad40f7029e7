"""Rows of cause_tables."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pyarrow as pa

from lifetab.flows.settings import Settings
from lifetab.flows.steps.batch.recipe_tables import RecipeTables, recipe_tables
from lifetab.flows.steps.batch.results import KEY, Results, by_age
from lifetab.flows.steps.batch.stacks import Stack
from lifetab.flows.steps.batch.workbench import Workbench
from lifetab.flows.steps.declaration import Step
from lifetab.flows.steps.life_tables import steps_on_tables
from lifetab.transforms.ages import AgeGrid, Counts
from lifetab.transforms.arrays import Floats, Ints
from lifetab.transforms.findings import flag_rows
from lifetab.transforms.life_tables.causes import cause_deleted, cause_shares, multiple_decrement
from lifetab.transforms.life_tables.identities import Tables


def _deaths_behind(bench: Workbench, made: RecipeTables) -> Iterator[tuple[Stack, Ints]]:
    """Stacks of deaths, with each key's row in them or -1. A given table meets its deaths on the key."""
    if made.populations:
        yield made.populations.roles["deaths"]
        return
    for stack in bench.stacks:
        if stack.by_cause and made.closure.parts:
            keys = (tuple(key.values()) for key in stack.own_keys.select(KEY).to_pylist())
            row_of = dict(zip(keys, stack.own_rows, strict=True))
            yield stack, np.array([row_of.get(tuple(key.values()), -1) for key in made.keys.to_pylist()])


def _on_bands_of(tables: Tables, deaths: Counts) -> Floats:
    """A last band that nobody outlives takes an open group's deaths."""
    grid = tables.grid
    ends = deaths.grid.is_open and (tables.qx[:, -1] == 1).all()
    summed = deaths.on(AgeGrid(grid.edges[: len(grid)], True) if ends else grid)
    # Where only the table sets infancy apart, its first bands have the same causes.
    if grid.edges[:2] == (0, 1) and deaths.grid.edges[0] == 0 and deaths.grid.edges[1] in grid.edges:
        summed[:, grid.ages < deaths.grid.edges[1]] = deaths.values[:, :1]
    return summed


def _has_no_causes(bench: Workbench) -> bool:
    return not any(stack.by_cause for stack in bench.stacks)


def build_causes(bench: Workbench, recipe: str) -> None:
    for made in recipe_tables(bench, recipe):
        for stack, rows in _deaths_behind(bench, made):
            for part in made.closure.parts if stack.by_cause else ():
                if len(found := np.flatnonzero(rows[part.rows] >= 0)):
                    tables, members = part.tables.take(found), part.rows[found]
                    deaths = {
                        cause: _on_bands_of(tables, counts.take(rows[members]))
                        for cause, counts in stack.by_cause.items()
                    }
                    _add_causes(bench.results, made.keys.take(members), recipe, tables, deaths)


def _add_causes(
    results: Results, keys: pa.Table, recipe: str, tables: Tables, by_cause: dict[str, Floats]
) -> None:
    deaths = np.stack(list(by_cause.values()), axis=1)
    if np.isnan(deaths).any():
        message = f"No tables by cause: the causes cannot be summed into the age bands of the {recipe} table."
        results.report_all(keys, "info", "no_cause_tables", message)
        return
    # A series with no deaths has no shares; one stand-in death lets the rest of its stack through.
    has_deaths = deaths.sum(axis=(1, 2)) > 0
    deaths[~has_deaths] = 1
    shares, findings = cause_shares(tables, deaths)
    results.report(keys, findings + flag_rows("info", "no_cause_tables", ~has_deaths, "Nobody died."))
    dx, will_die = multiple_decrement(tables, shares)
    for number, cause in enumerate(by_cause):
        without, findings = cause_deleted(tables, shares[:, number], ageing=True)
        results.report(keys, findings, f"{cause}: ")
        results.add(
            "cause_tables",
            keys,
            has_deaths[:, None] & (tables.lx > 0),
            recipe=recipe,
            cause=cause,
            **by_age(tables.grid),
            share=shares[:, number],
            dx=dx[:, number],
            will_die_of_it=will_die[:, number],
            qx_without=without.qx,
            lx_without=without.lx,
            ex_without=without.ex,
            years_gained=without.ex - tables.ex,
        )


def steps(settings: Settings) -> Iterator[Step]:
    for step in steps_on_tables(settings, "causes", build_causes, "cause_tables"):
        yield replace(step, is_idle=_has_no_causes)
