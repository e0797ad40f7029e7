"""The publish stage: one writer loads the staged results, checks them and swaps the snapshot in."""

import json
from dataclasses import asdict
from datetime import UTC, datetime
from functools import cache
from importlib.metadata import version

import pyarrow as pa
import pyarrow.parquet as pq
from duckdb import DuckDBPyConnection

from lifetab.flows.job import Job
from lifetab.flows.plan.planner import PLAN_TABLES, Plan
from lifetab.flows.settings import HISTORICAL
from lifetab.flows.steps import METHODS_VERSION
from lifetab.warehouse.checks import run_checks
from lifetab.warehouse.history import carry_history
from lifetab.warehouse.loading import append, append_files, load_counts, remove_results
from lifetab.warehouse.snapshots import next_snapshot
from lifetab.warehouse.sources import all_sources
from lifetab.warehouse.workspace import FORMAT_VERSION

_TOUCHED = """
CREATE TEMP TABLE touched AS
SELECT dataset, area, stratum, year FROM to_build
UNION SELECT dataset, area, stratum, year FROM added
UNION SELECT dataset, area, stratum, year FROM gone
"""
_FORGET_HISTORY = f"""
DELETE FROM bundled_tables;
DELETE FROM bundled_figures;
DELETE FROM reproductions;
DELETE FROM early_expectations;
DELETE FROM life_tables WHERE recipe = '{HISTORICAL}';
DELETE FROM vitality WHERE recipe = '{HISTORICAL}';
DELETE FROM findings WHERE step = '{HISTORICAL}';
"""


def publish(job: Job, plan: Plan) -> None:
    workspace, staging, backfill = job.workspace, job.workspace.staging, job.request.backfill
    is_new = not workspace.database.exists() or bool(backfill and backfill.full)
    with next_snapshot(workspace, job.run_id, job.settings.keep_snapshots, is_new) as connection:
        for table in PLAN_TABLES:
            connection.register(table, pq.ParquetFile(staging / f"{table}.parquet").read())
        _load_sources(connection, job)
        load_counts(connection, job.workspace, "current_series")
        remove_results(connection, "outdated")
        for folder in sorted(staging.glob("results/*")):
            append_files(connection, folder.name, sorted(folder.iterdir()))
        connection.execute("INSERT INTO builds BY NAME SELECT *, ? AS run_id FROM to_build", [job.run_id])
        connection.execute(_TOUCHED)
        run_checks(connection, None if is_new else "touched")
        if workspace.database.exists():
            with workspace.connect() as previous:
                carry_history(previous, connection, job.run_id, "outdated", is_new)
        _record_run(connection, job, plan)


def _load_sources(connection: DuckDBPyConnection, job: Job) -> None:
    sources = all_sources(job.workspace)
    connection.execute("DELETE FROM sources; DELETE FROM findings WHERE step = 'sources'")
    if sources:
        append(
            connection, "sources", pa.Table.from_pylist([asdict(s) for s in sources]).drop_columns("notes")
        )
    append(connection, "findings", pq.ParquetFile(job.workspace.staging / "findings.parquet").read())
    _keep_history(connection, any(source.citation and source.status == "loaded" for source in sources))


def _keep_history(connection: DuckDBPyConnection, is_wanted: bool) -> None:
    """The bundled history changes only with the versions of lifetab and its libraries."""
    is_current = connection.execute(
        "SELECT arg_max(versions, rowid) = ? AND EXISTS (FROM reproductions) FROM runs", [_versions()]
    ).fetchall()[0][0]
    if is_wanted and is_current:
        return
    connection.execute(_FORGET_HISTORY)
    if is_wanted:
        # Imported here since few workspaces need it, and it brings in much of SciPy.
        from lifetab.flows.steps.history.tables import load_history

        load_history(connection)


@cache
def _versions() -> str:
    versions = {name: version(name) for name in ("lifetab", "duckdb", "numpy", "scipy", "pandas", "pyarrow")}
    return json.dumps(versions | {"methods": METHODS_VERSION})


def _record_run(connection: DuckDBPyConnection, job: Job, plan: Plan) -> None:
    settings = job.settings.model_copy(update={"recipes": job.settings.all_recipes})
    connection.execute(
        "INSERT INTO runs VALUES (?, ?, ?, ?, ?, ?, ?)",
        [
            job.run_id,
            job.started_at.replace(tzinfo=None),
            datetime.now(UTC).replace(tzinfo=None),
            settings.model_dump_json(),
            _versions(),
            plan.sources_fingerprint,
            FORMAT_VERSION,
        ],
    )
