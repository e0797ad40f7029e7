"""Stored series as arrays by age."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from lifetab.transforms.ages import AgeGrid, Counts
from lifetab.transforms.arrays import Floats
from lifetab.transforms.rates.experience import Events
from lifetab.warehouse.count_files import read_series
from lifetab.warehouse.sources import source_folder
from lifetab.warehouse.workspace import Workspace


@dataclass(frozen=True)
class StoredSeries:
    events: Events | None
    """Summed over causes; None where no age is known."""
    unknown: Floats
    by_cause: dict[str, Counts]


def load_series(workspace: Workspace, index: pd.DataFrame) -> StoredSeries:
    """The series in some rows of the index, which share a source and a layout."""
    folder = source_folder(workspace, index["source_id"].iloc[0])
    table, values = read_series(folder, index["first_row"].to_numpy(), int(index["cells"].iloc[0]))
    cells = table.to_pydict()
    ages = np.array([-1 if age is None else age for age in cells["age"]])
    unknown = values[:, ages < 0].sum(axis=1)
    if ages.max() < 0:
        return StoredSeries(None, unknown, {})
    starts, last_width = np.unique(ages[ages >= 0]).tolist(), cells["age_width"][ages.argmax()]
    grid = AgeGrid((*starts, starts[-1] + last_width) if last_width else tuple(starts), not last_width)
    in_band = ages[:, None] == grid.ages
    total = Counts(grid, values if np.array_equal(ages, grid.ages) else values @ in_band)
    names = np.array([cause or "" for cause in cells["cause"]])
    causes = {
        str(name) or "unspecified": Counts(grid, values @ (in_band & (names == name)[:, None]))
        for name in (np.unique(names) if any(cells["cause"]) else ())
    }
    if not any(cells["triangle"]):
        return StoredSeries(Events(total), unknown, causes)
    triangles = np.array([triangle or "" for triangle in cells["triangle"]])
    lower = values @ (in_band & (triangles == "lower")[:, None])
    lower[:, in_band[triangles == ""].any(axis=0)] = np.nan
    return StoredSeries(Events(total, Counts(grid, lower)), unknown, causes)
