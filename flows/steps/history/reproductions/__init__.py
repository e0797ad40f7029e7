"""The papers' printed results, recomputed by the functions that serve users' data."""

from functools import cache

import pandas as pd
import pyarrow as pa

from lifetab.flows.steps.history.reproductions import bernoulli, gonzalez_gale, lambert, saura
from lifetab.flows.steps.history.reproductions.figures import Figure, Loader
from lifetab.raw.bundled import load_table

SOURCES = {
    "Saura": saura.figures,
    "Bernoulli": bernoulli.figures,
    "Lambert": lambert.figures,
    "González Galé": gonzalez_gale.figures,
}
_SCHEMA = pa.schema(
    [(name, pa.string()) for name in ("source", "item")]
    + [(name, pa.float64()) for name in ("printed", "computed", "tolerance")]
    + [(name, pa.string()) for name in ("status", "explanation", "kind", "caveat")]
)


def reproduce(load: Loader = load_table) -> pa.Table:
    """One row for each printed figure. `load` gives the bundled tables by name."""
    corrected = cache(load)
    rows = [
        _row(source, figure, as_read)
        for source, figures in SOURCES.items()
        for figure, as_read in zip(
            figures(corrected), figures(lambda name: _without_errata(corrected(name))), strict=True
        )
    ]
    return pa.Table.from_pylist(rows, _SCHEMA)


def _without_errata(table: pd.DataFrame) -> pd.DataFrame:
    return table.assign(
        **{name: table[f"{name}_as_read"] for name in table.columns if f"{name}_as_read" in table}
    )


def _row(source: str, figure: Figure, as_read: Figure) -> dict[str, object]:
    needs_erratum = as_read.status != figure.status
    erratum = f"Without an erratum, {as_read.printed:,.9g} would stand against our {as_read.computed:,.7g}."
    return vars(figure) | {
        "source": source,
        "status": figure.status,
        "explanation": figure.slip.explanation if figure.slip and figure.status != "agrees" else None,
        "kind": figure.kind(needs_erratum),
        "caveat": " ".join(filter(None, (figure.circular, erratum * needs_erratum))) or None,
    }
