"""The papers' printed results, recomputed by the functions that serve users' data."""

import pyarrow as pa

from lifetab.flows.steps.history.reproductions import bernoulli, gonzalez_gale, lambert, saura
from lifetab.flows.steps.history.reproductions.figures import Loader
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
    + [(name, pa.string()) for name in ("status", "explanation")]
)


def reproduce(load: Loader = load_table) -> pa.Table:
    """One row for each printed figure. `load` gives the bundled tables by name."""
    rows = [
        vars(figure)
        | {
            "source": source,
            "status": figure.status,
            "explanation": figure.slip.explanation if figure.slip and figure.status != "agrees" else None,
        }
        for source, figures in SOURCES.items()
        for figure in figures(load)
    ]
    return pa.Table.from_pylist(rows, _SCHEMA)
