"""The timing of births behind a batch's cohorts."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow.parquet as pq

from lifetab.raw.words.labels import OLDEST_AGE
from lifetab.transforms.arrays import Floats
from lifetab.transforms.exposure.birth_timing import EVEN_BIRTHS, birth_timing

_AREA = ["dataset", "area", "stratum"]


@dataclass(frozen=True)
class BirthTimings:
    """For each area that has births by month: their mean time and its variance, by year."""

    by_area: dict[object, pd.DataFrame]

    @classmethod
    def read(cls, path: Path, areas: set[str]) -> "BirthTimings":
        births = pq.ParquetFile(path).read()
        if not len(births):
            return cls({})
        return cls.of_rows((frame := births.to_pandas())[frame["area"].isin(areas)])

    @classmethod
    def of_rows(cls, births: pd.DataFrame) -> "BirthTimings":
        by_area: dict[object, pd.DataFrame] = {}
        for area, rows in births.groupby(_AREA):
            months = rows.pivot_table("births", "year", "month").reindex(columns=range(1, 13)).dropna()
            if len(months):
                timing = birth_timing(months.to_numpy(), months.index.to_numpy())
                by_area[area] = pd.DataFrame(timing.T, months.index)
        return cls(by_area)

    def of(self, index: pd.DataFrame) -> Floats | None:
        """As `Experience.timing` takes it; None if no row has any."""
        if not self.by_area:
            return None
        timing = np.tile(EVEN_BIRTHS[:, None, None], (1, len(index), OLDEST_AGE + 2))
        for row, (*area, year) in enumerate(index[[*_AREA, "year"]].itertuples(index=False)):
            if tuple(area) in self.by_area and not pd.isna(year):
                known = self.by_area[tuple(area)].reindex(year - np.arange(OLDEST_AGE + 2)).to_numpy().T
                timing[:, row] = np.where(np.isnan(known), timing[:, row], known)
        return timing
