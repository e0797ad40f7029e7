"""Carries the rows of a wide step to the steps that need them, whether they are new or published."""

from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
from duckdb import DuckDBPyConnection

from lifetab.sql import scripts
from lifetab.warehouse.checks import same
from lifetab.warehouse.count_files import as_frame
from lifetab.warehouse.loading import Owner, append, append_files, remove_results, unit_columns
from lifetab.warehouse.workspace import Workspace


def hand_on(connection: DuckDBPyConnection, workspace: Workspace, step: str, owners: list[Owner]) -> None:
    """Leave the step's tables, as they will be published, in staging, and a hash of each unit's rows."""
    for owner in owners:
        table = owner.table
        own = f"SELECT t.* FROM {table} t, (SELECT ? AS variant) WHERE {owner.rows}"
        connection.execute(scripts("tables")[table])
        if workspace.database.exists():
            with workspace.connect() as warehouse:
                published = warehouse.sql(own, params=[step.partition(":")[2]]).to_arrow_table()
            if len(published):
                append(connection, table, published)
                remove_results(connection, "outdated", [owner])
        if staged := sorted(workspace.staging.glob(f"results/{table}/*")):
            append_files(connection, table, staged)
        rows = connection.sql(f"FROM {table} ORDER BY ALL").to_arrow_table()
        if len(rows):
            connection.execute(
                "INSERT INTO handed SELECT unit, step, sum(hash(t)) FROM planned JOIN units u USING (unit) "
                f"JOIN {table} t ON {same(unit_columns(connection, table), 't', 'u')} "
                "WHERE step = ? GROUP BY ALL",
                [step],
            )
        pq.write_table(rows, workspace.staging / f"handed-{table}.parquet", row_group_size=50_000)


def read_handed(staging: Path, table: str, areas: set[str]) -> pd.DataFrame:
    with pq.ParquetFile(staging / f"handed-{table}.parquet") as file:
        if "area" in file.schema_arrow.names:
            wanted = pa.array(areas, pa.string())
            groups = [
                number
                for number in range(file.num_row_groups)
                if pc.any(pc.is_in(file.read_row_group(number, ["area"])["area"], wanted)).as_py()
            ]
            rows = file.read_row_groups(groups)
            rows = rows.filter(pc.is_in(rows["area"], wanted))
        else:
            rows = file.read()
    return as_frame(rows)
