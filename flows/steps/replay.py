"""The balance behind a population's rows of completeness, formed again by the code that the run used."""

import json
from dataclasses import dataclass, field
from datetime import UTC, datetime
from math import ceil, floor
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow.parquet as pq
from duckdb import DuckDBPyConnection

from lifetab.flows.job import Job, Request
from lifetab.flows.settings import Settings
from lifetab.flows.steps.batch.area_histories import area_histories
from lifetab.flows.steps.batch.defects import defects_of
from lifetab.flows.steps.batch.misreported_ages import without_heaping
from lifetab.flows.steps.batch.monthly_births import BirthTimings
from lifetab.flows.steps.batch.results import Results
from lifetab.flows.steps.batch.stacks import load_stacks
from lifetab.flows.steps.batch.workbench import Workbench
from lifetab.flows.steps.completeness import balance_between
from lifetab.sql import scripts
from lifetab.transforms.estimation.completeness import Balance
from lifetab.warehouse.count_files import INDEX_FILE, as_frame
from lifetab.warehouse.sources import source_folder
from lifetab.warehouse.workspace import Workspace

_OF_AREA = "dataset = ? AND area = ? AND stratum = ?"
_AS_PLANNED = f"WITH current_series AS (FROM series WHERE {_OF_AREA})"
_SERVED = f"""{_AS_PLANNED}
SELECT sex, measure, date, source_id, period_years, series_year, year
FROM ({scripts("planning")["served"]})
WHERE measure IN ('population', 'exposure', 'deaths', 'migration')
ORDER BY year, sex, measure, series_year, date
"""
_BIRTHS = f"{_AS_PLANNED}\n{scripts('planning')['monthly_births']}"
_SETTINGS = f"""
SELECT settings FROM builds JOIN runs USING (run_id)
WHERE {_OF_AREA} AND year IS NOT DISTINCT FROM ? AND step = ?
"""


@dataclass
class _PublishedBench(Workbench):
    """What a wide step handed on in the run is now in the warehouse."""

    published: dict[str, pd.DataFrame] = field(default_factory=dict)

    def handed(self, table: str) -> pd.DataFrame:
        return self.published[table]


@dataclass(frozen=True)
class Replay:
    """Reads the stored files beside the warehouse, and raises FileNotFoundError without them."""

    connection: DuckDBPyConnection
    dataset: str
    area: str
    stratum: str
    sex: str
    year: int | None

    def between_censuses(self, first: float, second: float) -> Balance | None:
        served = self._served()
        years, kinds = served["series_year"], [served["sex"], served["measure"]]
        # A year without deaths is interpolated between the nearest, however far off they are.
        before = years.where(years <= floor(first)).groupby(kinds).transform("max")
        after = years.where(years >= ceil(second) - 1).groupby(kinds).transform("min")
        is_needed = years.between(floor(first) - 1, ceil(second)) | (years == before) | (years == after)
        bench = self._bench(served[(is_needed & (served["year"] == years)).fillna(False)], "completeness")
        for histories in area_histories(bench.stacks):
            sexes = [member.key[-1] for member in histories.members]
            if self.sex in sexes and {first, second} <= histories.first.people.keys():
                balance = balance_between(histories, first, second, lambda s: without_heaping(bench, s))
                return balance and balance.take(np.array([sexes.index(self.sex)]))
        return None

    def at_census(self) -> Balance | None:
        served = self._served()
        is_own = served["year"].isna() if self.year is None else served["year"] == self.year
        bench = self._bench(served[is_own.fillna(False)], "one_census")
        for populations in bench.populations:
            (rows,) = (populations.index["sex"] == self.sex).to_numpy().nonzero()
            if len(rows) and populations.observed and (balance := defects_of(bench, populations).one_census):
                return balance.take(rows)
        return None

    def _rows(self, query: str, *more: object) -> pd.DataFrame:
        result = self.connection.sql(query, params=[self.dataset, self.area, self.stratum, *more])
        return as_frame(result.to_arrow_table())

    def _served(self) -> pd.DataFrame:
        served = self._rows(_SERVED)
        return served if self.sex == "total" else served[served["sex"] == self.sex]

    def _workspace(self) -> Workspace:
        ((path,),) = self.connection.execute(
            "SELECT path FROM duckdb_databases() WHERE database_name = current_database()"
        ).fetchall()
        beside = Workspace(Path(path).parent)
        return beside if beside.parquet.is_dir() else Workspace(beside.root.parent)

    def _stored_index(self, workspace: Workspace, source_id: str) -> pd.DataFrame:
        own = [(name, "=", getattr(self, name)) for name in ("dataset", "area", "stratum")]
        with (source_folder(workspace, source_id) / INDEX_FILE).open("rb") as file:
            index = as_frame(pq.read_table(file, filters=own))
        index = index.drop(columns="period_years", errors="ignore")
        return index.rename(columns={"year": "series_year"}).assign(source_id=source_id)

    def _bench(self, served: pd.DataFrame, step: str) -> Workbench:
        workspace, unkept = self._workspace(), Results((), "")
        stored = pd.concat(self._stored_index(workspace, one) for one in served["source_id"].unique())
        index = served.merge(stored).assign(unit=lambda rows: rows["year"].fillna(0).astype(int))
        (settings,) = self._rows(_SETTINGS, self.year, step)["settings"]
        as_then = Settings(graduation=json.loads(settings)["graduation"])
        estimates = self._rows(f"FROM population_estimates WHERE {_OF_AREA}")
        return _PublishedBench(
            Job(Request(workspace.root), as_then, "", datetime.now(UTC)),
            load_stacks(workspace, index, unkept),
            unkept,
            BirthTimings.of_rows(self._rows(_BIRTHS)),
            {},
            index[:0],
            published={"population_estimates": estimates},
        )
