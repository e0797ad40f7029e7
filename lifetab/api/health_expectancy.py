"""`lifetab.health_expectancy`."""

from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from lifetab.api.counts_by_age import names_ages
from lifetab.api.labelled import Layout, checked, read_by_age, warn
from lifetab.api.table import LifeTable
from lifetab.raw.readers import read_file
from lifetab.raw.reading import ReadOptions
from lifetab.transforms.arrays import Floats, ratio
from lifetab.transforms.errors import LifetabError
from lifetab.transforms.indicators.health import sullivan
from lifetab.transforms.indicators.intervals import z_of


@checked
def health_expectancy(
    table: LifeTable,
    prevalence: Any,
    sample_size: Any = None,
    *,
    ages: ArrayLike | None = None,
    level: float = 0.95,
) -> pd.DataFrame:
    """Sullivan's years of life in good and in ill health, at each age where a band of `prevalence` starts.

    `prevalence` is the share in ill health by age, or the path of a file of it. The interval needs each
    band's `sample_size`, and counts chance in the deaths too if the table was built from counts.
    """
    given = {"prevalence": prevalence} | ({} if sample_size is None else {"sample_size": sample_size})
    if isinstance(prevalence, str | PathLike):
        given = _from_file(Path(prevalence).expanduser()) | {
            n: v for n, v in given.items() if n != "prevalence"
        }
    layout, stacks = _on_own_bands(table.layout, given, ages)
    shares, sizes = stacks["prevalence"], stacks.get("sample_size", np.full((1, 1), np.nan))
    layout.refuse(
        "prevalence", shares, ~((shares >= 0) & (shares <= 1)), "give a share from 0 to 1, not a percentage"
    )
    if "sample_size" in stacks:
        layout.refuse("sample_size", sizes, ~(sizes > 0), "give the number of people asked")
    exposure = np.full(table.stack.mx.shape, np.nan) if table.exposure is None else table.exposure
    found = sullivan(table.stack, layout.grid, shares, sizes, exposure)
    se = np.sqrt(found.variance_from_prevalence + np.nan_to_num(found.variance_from_mortality))
    healthy, margin = found.healthy_ex, z_of(level) * se
    return layout.frame(
        {
            "ex": found.ex,
            "healthy_ex": healthy,
            "unhealthy_ex": found.ex - healthy,
            "healthy_share": ratio(healthy, found.ex),
            "healthy_ex_se": se,
            "healthy_ex_lower": healthy - margin,
            "healthy_ex_upper": healthy + margin,
        }
    )


def _on_own_bands(
    tables: Layout, given: dict[str, Any], ages: ArrayLike | None
) -> tuple[Layout, dict[str, Floats]]:
    """The survey's bands with the tables' series. Without ages of its own it has the tables'."""
    shares = given.pop("prevalence")
    if ages is None and not names_ages(shares):
        layout, values = tables, tables.read("prevalence", shares)
        return layout, {"prevalence": values} | {
            name: layout.read(name, other) for name, other in given.items()
        }
    own, stacks = read_by_age({"prevalence": shares}, ages, open_if_bare=True, counts=False)
    stacks |= {name: own.read(name, other) for name, other in given.items()}
    layout = replace(tables, grid=own.grid)
    if len(own) > 1:
        return layout, {name: tables.in_order(name, values, own.series) for name, values in stacks.items()}
    return layout, {name: np.repeat(values, len(tables), axis=0) for name, values in stacks.items()}


def _from_file(path: Path) -> dict[str, pd.Series]:
    """Read as a run reads it. Its series are labelled by those keys that tell them apart."""
    if not path.is_file():
        raise LifetabError(f"There is no file {str(path)!r}. Give its path, or the shares by age.")
    reading, rows = read_file(path, ReadOptions()), []
    for note in reading.notes:
        if note.severity == "warning":
            warn(note.code, note.message)
    for block in reading.blocks:
        bands = [
            f"[{c.age}, {c.age + c.age_width})" if c.age is not None and c.age_width else f"{c.age}+"
            for c in block.cells
        ]
        for key, values in zip(block.keys.to_pylist(), block.values, strict=True):
            rows += [key | {"age": band, "value": value} for band, value in zip(bands, values, strict=True)]
    cells = pd.DataFrame(rows)
    if "prevalence" not in set(cells["measure"]):
        raise LifetabError(f"{path.name} has no column of prevalence. Give it that heading.")
    keys = [name for name in ("area", "stratum", "sex", "year") if cells[name].nunique() > 1]
    by_measure = cells.set_index([*keys, "age"]).groupby("measure")["value"]
    return {str(name): values for name, values in by_measure if name in ("prevalence", "sample_size")}
