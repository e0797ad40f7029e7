"""Rows of cause_tables."""

import numpy as np

from lifetab.flows.recipe_tables import recipe_tables
from lifetab.flows.results import by_age
from lifetab.flows.workbench import Workbench
from lifetab.transforms.causes import cause_deleted, cause_shares, multiple_decrement
from lifetab.transforms.findings import flag_rows


def build_causes(bench: Workbench, recipe: str) -> None:
    results = bench.results
    if not any(stack.by_cause for stack in bench.stacks):
        return
    for made in recipe_tables(bench, recipe):
        if made.populations is None:
            continue
        stack, rows = made.populations.roles["deaths"]
        for part in made.closure.parts if stack.by_cause else ():
            tables, keys = part.tables, made.keys.take(part.rows)
            deaths = np.stack(
                [c.take(rows[part.rows]).on(tables.grid) for c in stack.by_cause.values()], axis=1
            )
            if np.isnan(deaths).any():
                message = f"No tables by cause: the {recipe} table has finer age bands than the causes."
                results.report_all(keys, "info", "no_cause_tables", message)
                continue
            # A series with no deaths has no shares; one stand-in death lets the rest of its stack through.
            has_deaths = deaths.sum(axis=(1, 2)) > 0
            deaths[~has_deaths] = 1
            shares, findings = cause_shares(tables, deaths)
            results.report(keys, findings + flag_rows("info", "no_cause_tables", ~has_deaths, "Nobody died."))
            dx, will_die = multiple_decrement(tables, shares)
            for number, cause in enumerate(stack.by_cause):
                without, findings = cause_deleted(tables, shares[:, number])
                results.report(keys, findings, f"{cause}: ")
                results.add(
                    "cause_tables",
                    keys,
                    has_deaths[:, None],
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
