"""Rows of the bundled history: the printed tables, the life tables made from them, and the reproductions."""

from dataclasses import asdict

import numpy as np
import pyarrow as pa

from lifetab.flows.settings import HISTORICAL
from lifetab.flows.steps.batch.results import Results
from lifetab.flows.steps.history.reproductions import reproduce
from lifetab.flows.steps.history.reproductions.early_tables import early_expectations, early_tables
from lifetab.flows.steps.life_tables import add_life_tables
from lifetab.flows.steps.vitality import add_vitality
from lifetab.raw.bundled import catalogue, printed_figures
from lifetab.raw.reading import SERIES_KEY
from lifetab.transforms.life_tables.old_age import ClosedTables


def add_history(results: Results) -> None:
    for name, early in early_tables().items():
        key = {"dataset": HISTORICAL, "area": name, "stratum": "total", "sex": "total"}
        keys, tables = (
            pa.Table.from_pylist([key], SERIES_KEY).drop_columns(["measure", "date", "period_years"]),
            early.tables,
        )
        add_life_tables(results, keys, HISTORICAL, ClosedTables.without_counts(np.arange(1), tables))
        add_vitality(results, keys, HISTORICAL, tables)
        results.report_all(keys, "info", "historical_source", f"{early.description}.")
        results.report(keys, early.findings)
    listed = [{"name": name} | asdict(entry) for name, entry in catalogue().items()]
    loaded = {
        "bundled_tables": pa.Table.from_pylist(listed).rename_columns({"sha256": "checksum"}),
        "bundled_figures": pa.Table.from_pandas(printed_figures(), preserve_index=False),
        "reproductions": reproduce(),
        "early_expectations": pa.table(early_expectations()),
    }
    for table, rows in loaded.items():
        results.add_rows(table, rows)
