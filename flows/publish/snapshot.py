"""The publish stage: one writer loads the staged results, checks them and swaps the snapshot in."""

import json
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import asdict
from datetime import UTC, datetime

import pyarrow as pa
import pyarrow.parquet as pq
from duckdb import DuckDBPyConnection

from lifetab.flows.job import Job
from lifetab.flows.plan.planner import PLAN_TABLES, Plan
from lifetab.flows.settings import library_versions
from lifetab.flows.steps.graph import Graph
from lifetab.warehouse.checks import run_checks
from lifetab.warehouse.derived import derive
from lifetab.warehouse.history import carry_history
from lifetab.warehouse.loading import append, append_files, load_counts, remove_builds, remove_results
from lifetab.warehouse.sharing import remove_unused
from lifetab.warehouse.snapshots import next_snapshot, prepare_draft
from lifetab.warehouse.sources import Source, all_sources
from lifetab.warehouse.workspace import FORMAT_VERSION

_TOUCHED = """
CREATE TEMP TABLE touched AS
SELECT dataset, area, stratum, year FROM to_build
UNION SELECT dataset, area, stratum, year FROM added
UNION SELECT dataset, area, stratum, year FROM gone
"""


def _starts_afresh(job: Job) -> bool:
    backfill = job.request.backfill
    return not job.workspace.database.exists() or bool(backfill and backfill.full)


@contextmanager
def preparing_to_publish(job: Job, sources: list[Source]) -> Iterator[None]:
    """With a new file there will be a snapshot, so its draft is made while the block runs.

    If that fails, publishing makes the draft itself, and reports what stops it.
    """
    with ThreadPoolExecutor(1) as pool:
        if any(source.run_id == job.run_id and source.status == "loaded" for source in sources):
            is_kept = not job.request.is_throwaway
            pool.submit(prepare_draft, job.workspace, job.run_id, _starts_afresh(job), is_kept)
        yield


def publish(job: Job, plan: Plan) -> None:
    workspace, staging, is_new = job.workspace, job.workspace.staging, _starts_afresh(job)
    keep, is_kept = job.settings.keep_snapshots, not job.request.is_throwaway
    with next_snapshot(workspace, job.run_id, keep, is_new, is_kept) as connection:
        # As one transaction, each row is written once, and never to the log.
        connection.begin()
        for table in PLAN_TABLES:
            connection.register(table, pq.ParquetFile(staging / f"{table}.parquet").read())
        _load_sources(connection, job)
        load_counts(connection, job.workspace, "current_series")
        if not is_new:
            if remove_results(connection, "outdated", Graph.of(job.settings).owners()):
                remove_unused(connection)
            remove_builds(connection, "outdated")
        for folder in sorted(staging.glob("results/*")):
            append_files(connection, folder.name, sorted(folder.iterdir()))
        connection.execute(
            "INSERT INTO builds BY NAME SELECT * EXCLUDE (reason, unit), ? AS run_id FROM to_build",
            [job.run_id],
        )
        connection.execute(_TOUCHED)
        run_checks(connection, None if is_new else "touched")
        if workspace.database.exists():
            with workspace.connect() as previous:
                carry_history(previous, connection, job.run_id, "outdated", is_new)
        derive(connection)
        _record_run(connection, job, plan)
        connection.commit()


def _load_sources(connection: DuckDBPyConnection, job: Job) -> None:
    sources = all_sources(job.workspace)
    connection.execute("DELETE FROM sources; DELETE FROM findings WHERE step = 'sources'")
    if sources:
        append(
            connection, "sources", pa.Table.from_pylist([asdict(s) for s in sources]).drop_columns("notes")
        )
    append(connection, "findings", pq.ParquetFile(job.workspace.staging / "findings.parquet").read())


def _versions(graph: Graph) -> str:
    versions = {step.kind: step.version for step in graph.steps.values()}
    return json.dumps(library_versions() | {"methods": sum(versions.values())})


def _record_run(connection: DuckDBPyConnection, job: Job, plan: Plan) -> None:
    settings = job.settings.model_copy(update={"recipes": job.settings.all_recipes})
    connection.execute(
        "INSERT INTO runs VALUES (?, ?, ?, ?, ?, ?, ?)",
        [
            job.run_id,
            job.started_at.replace(tzinfo=None),
            datetime.now(UTC).replace(tzinfo=None),
            settings.model_dump_json(),
            _versions(Graph.of(job.settings)),
            plan.sources_fingerprint,
            FORMAT_VERSION,
        ],
    )
