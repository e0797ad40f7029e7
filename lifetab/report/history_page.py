"""The page of the early tables and the papers' printed results, all from the bundled data."""

import numpy as np
import pandas as pd

from lifetab import plots
from lifetab.flows.steps.history.reproductions import reproduce
from lifetab.flows.steps.history.reproductions.early_tables import early_tables
from lifetab.flows.steps.history.reproductions.figures import KINDS
from lifetab.plots.history import TABLE_NAMES
from lifetab.raw.bundled import catalogue, load_table
from lifetab.report.site import Site
from lifetab.report.tables import Column, Table, number, tabulate

_IMMUNITY = {
    "living": "Living",
    "immune": "Immune",
    "never_infected": "Never infected",
    "infections": "Infections",
    "smallpox_deaths": "Smallpox deaths",
    "deaths_never_infected": "Other deaths, never infected",
    "deaths_immune": "Other deaths, immune",
}
_LAMBERT = {
    "lambert_133": {"living": "Living", "smallpox_deaths": "Smallpox deaths", "other_deaths": "Other deaths"},
    "lambert_137": {"living": "Living", "living_without_smallpox": "Without smallpox", "gain": "Gain"},
    "lambert_146": _IMMUNITY,
    "lambert_150": _IMMUNITY,
    "lambert_155": {
        "all_causes": "Die of any cause",
        "after_smallpox": "Die, if immune",
        "other_causes_before_smallpox": "Die of other causes, if not",
        "smallpox": "Die of smallpox",
        "n": "Catch it (n)",
        "m": "Die, if they catch it (m)",
    },
}


def write_history(site: Site) -> None:
    figures = {
        draw.__name__: site.figure(f"history/{draw.__name__}", draw)
        for draw in (
            plots.early_survivors,
            plots.early_expectations,
            plots.bernoulli_states,
            plots.lambert_survivors,
            plots.lambert_immunity,
            plots.printed_against_computed,
        )
    }
    printed = reproduce().to_pandas()
    is_conclusion = (printed["source"] == "Bernoulli") & ~printed["item"].str.contains(", age ")
    counts = pd.crosstab(printed["source"], printed["kind"]).reindex(columns=list(KINDS), fill_value=0)
    site.page(
        "history.html",
        "history.html",
        figures=figures,
        from_birth=site.figure("history/early_survivors_from_birth", plots.early_survivors, 0),
        early=_early(),
        readings={TABLE_NAMES[name]: early for name, early in early_tables().items()},
        bernoulli=_side_by_side(printed[is_conclusion].assign(explanation=None, caveat=None, tolerance=None)),
        lambert=[(catalogue()[name], _lambert(name)) for name in _LAMBERT],
        counts=tabulate(
            counts.reset_index(),
            source=("Source", None),
            **{kind: (words.capitalize(), 0) for kind, words in KINDS.items()},
        ),
        exceptions=_side_by_side(printed[printed["status"] != "agrees"], source=("Source", None)),
        by_source={source: _side_by_side(rows) for source, rows in printed.groupby("source")},
        papers=sorted({entry.citation.rsplit(", ", 1)[0] for entry in catalogue().values()}),
    )


def _early() -> Table:
    rows = []
    for name, early in early_tables().items():
        expectations = dict(zip(early.tables.grid.ages.tolist(), early.tables.ex[0], strict=True))
        rows.append((TABLE_NAMES[name], *(expectations.get(age, np.nan) for age in (0, 10, 60))))
    return tabulate(
        pd.DataFrame(rows, columns=["name", "e0", "e10", "e60"]),
        name=("Table", None),
        e0=("At\xa0birth", 1),
        e10=("At\xa010", 1),
        e60=("At\xa060", 1),
    )


def _lambert(name: str) -> Table:
    rows = load_table(name)
    return tabulate(
        rows.assign(age=["End" if np.isinf(age) else number(age) for age in rows["age"]]),
        age=("Age", None),
        **{column: (heading, 0) for column, heading in _LAMBERT[name].items()},
    )


def _side_by_side(rows: pd.DataFrame, **first: Column) -> Table:
    return tabulate(
        rows.assign(status=rows["kind"].map(KINDS), explanation=rows["explanation"].fillna(rows["caveat"])),
        **first,
        item=("Figure", None),
        printed=("Printed", ",.9g"),
        computed=("Computed", ",.7g"),
        tolerance=("Tolerance", ".2g"),
        status=("Verdict", None),
        explanation=("Explanation", None),
    )
