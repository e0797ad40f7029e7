"""Brings a draft snapshot up to date with the sources and with a run's results."""

from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq
from duckdb import DuckDBPyConnection

from lifetab.transforms.life_tables.identities import COLUMNS
from lifetab.warehouse.checks import UNIT, same
from lifetab.warehouse.count_files import COUNTS_FILE
from lifetab.warehouse.sources import source_folder
from lifetab.warehouse.workspace import Workspace

SERIES = (*UNIT, "sex", "measure", "date")

# For each table of results, the step that a row belongs to.
STEP_OF_ROW = {
    "builds": "t.step",
    "findings": "t.step",
    "heaping_indices": "'heaping'",
    "digit_preference": "'heaping'",
    "graduated_counts": "'graduation:' || t.method",
    "saura_coefficients": "'graduation:saura'",
    "death_rates": "CASE WHEN t.method <> 'observed' THEN 'graduation:' || t.method "
    "WHEN t.rate_type = 'central' THEN 'exposure' ELSE 'rates' END",
    "life_tables": "'recipe:' || t.recipe",
    "graduation_diagnostics": "'graduation:' || t.method",
    **dict.fromkeys(("law_fits", "law_parameters", "law_values"), "'law:' || t.law"),
    "cohort_rates": "'rates'",
    "vitality": "'vitality:' || t.recipe",
    "cause_tables": "'causes:' || t.recipe",
}


def append(connection: DuckDBPyConnection, table: str, rows: pa.Table | pa.RecordBatchReader) -> None:
    connection.register("incoming", rows)
    connection.execute(f"INSERT INTO {table} BY NAME FROM incoming")
    connection.unregister("incoming")


def append_files(connection: DuckDBPyConnection, table: str, paths: list[Path]) -> None:
    """Stream Arrow files of one schema into a table."""

    def read(path: Path) -> pa.Table:
        with pa.OSFile(str(path)) as file:
            return pa.ipc.open_stream(file).read_all()

    batches = (batch for path in paths for batch in read(path).to_batches())
    append(connection, table, pa.RecordBatchReader.from_batches(read(paths[0]).schema, batches))


def remove_results(connection: DuckDBPyConnection, outdated: str) -> None:
    """Delete what belongs to the areas, years and steps in the table named `outdated`."""
    for table, step in STEP_OF_ROW.items():
        connection.execute(
            f"DELETE FROM {table} t USING {outdated} o WHERE {same(UNIT, 't', 'o')} AND {step} = o.step"
        )


def load_counts(connection: DuckDBPyConnection, workspace: Workspace, current: str) -> None:
    """Make `series` and its figures match the table of series named `current`, touching only what differs."""
    identity = (*SERIES, "source_id")
    for name, left, right in (("gone", "series", current), ("added", current, "series")):
        connection.execute(
            f"CREATE TEMP TABLE {name} AS SELECT {', '.join(identity)}, cells, total, period_years "
            f"FROM {left} a ANTI JOIN {right} b ON {same(identity, 'a', 'b')}"
        )
    for table in ("counts", "published_values", "series"):
        connection.execute(f"DELETE FROM {table} t USING gone g WHERE {same(identity, 't', 'g')}")
    connection.execute("INSERT INTO series BY NAME FROM added")
    for source_id, is_given, is_whole in connection.execute(
        "SELECT source_id, list_contains(?, measure) AS is_given, sum(cells) = max(figures) "
        "FROM added JOIN sources USING (source_id) GROUP BY source_id, is_given ORDER BY max(sequence)",
        [list(COLUMNS)],
    ).fetchall():
        file = source_folder(workspace, source_id) / COUNTS_FILE
        # Earlier releases stored no periods.
        period = ["period_years"] * ("period_years" in pq.read_schema(file).names)
        not_in_tables = f"EXCLUDE ({', '.join(['triangle', 'cause', *period])})"
        target, unused = ("published_values", not_in_tables) if is_given else ("counts", "")
        chosen = (
            f"SEMI JOIN added a ON a.source_id = $source AND {same((*SERIES, *period), 'f', 'a')} "
            f"WHERE (f.measure IN {COLUMNS}) = {is_given}"
        )
        # DuckDB reads a path as a pattern, and a workspace's name may hold [, * or ?.
        path = "".join(f"[{c}]" if c in "[*?" else c for c in str(file))
        connection.execute(
            f"INSERT INTO {target} BY NAME SELECT f.* {unused}, $source AS source_id "
            f"FROM read_parquet($path, hive_partitioning = false) f {'' if is_whole else chosen}",
            {"source": source_id, "path": path},
        )
