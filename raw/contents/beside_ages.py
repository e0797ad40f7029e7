"""Where ages run across, which of the other columns are their total, or those of unknown age."""

from dataclasses import replace

import numpy as np

from lifetab.raw.contents.samples import Sample
from lifetab.raw.shapes.frame import Column
from lifetab.raw.words.age_runs import whole_run
from lifetab.raw.words.pieces import OTHER

_MOST_TRIED = 8


def _by_sums(aged: list[Column], others: list[Column], sample: Sample) -> list[Column]:
    """In a table of one series a row, whatever the headings."""
    run = whole_run(column.facts["age"] for column in aged)
    finest = [column for column in aged if column.facts["age"] in run]
    if not run or len(finest) != len(run) or len(others) > _MOST_TRIED:
        return []
    sums = {column: np.nansum(sample[column]) for column in (*finest, *others)}
    ages = sum(sums[column] for column in finest)
    for total in others:
        rests = [c for c in others if c is not total and np.isclose(sums[total], ages + sums[c], rtol=1e-9)]
        if rests or np.isclose(sums[total], ages, rtol=1e-9):
            found = {total: "Total"} | {column: "unknown" for column in rests[:1] if sums[column]}
            why = "with it the ages add up"
            return [replace(c, said=finest[0].facts | {"age": age}, why=why) for c, age in found.items()]
    return []


def _by_headings(aged: list[Column], others: list[Column]) -> list[Column]:
    """One total for each series that the ages have."""
    roles = [role for role in ("sex", "year", "stratum") if any(role in column.facts for column in aged)]
    words = {column.facts.get(OTHER) for column in aged}
    series = {(c.facts.get(OTHER) if len(words) > 1 else None, *map(c.facts.get, roles)): c for c in aged}
    totals: dict[object, Column] = {}
    for column in others:
        said = column.facts
        key = said.get(OTHER) if len(words) > 1 else None, *map(said.get, roles)
        is_total = said.keys() & {"total", "sex", "measure"} and said.get(OTHER) in (None, *words)
        if is_total and key in series and said.get("unit") == series[key].facts.get("unit"):
            is_other_sex = "sex" not in roles and "total" not in said and "sex" in said
            if not is_other_sex:
                totals.setdefault(key, replace(column, said=series[key].facts | {"age": "Total"}))
    return list(totals.values())


def with_totals_only(columns: list[Column], sample: Sample) -> list[Column]:
    """The columns of ages and those two. A measure that only the total names is that of the ages too."""
    aged = [column for column in columns if "age" in column.facts]
    others = [column for column in columns if "age" not in column.facts]
    if not aged:
        return columns
    totals = _by_sums(aged, others, sample) or _by_headings(aged, others)
    places = {column.place for column in totals}
    measures = {c.facts["measure"] for c in others if c.place in places and "measure" in c.facts}
    named = {"measure": min(measures)} if len(measures) == 1 else {}
    return [replace(column, said=named | column.facts) for column in aged + totals]
