"""The publish stage: one writer loads the staged results, checks them and swaps the snapshot in."""

import json
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing
from dataclasses import asdict
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

import pyarrow as pa
from duckdb import DuckDBPyConnection

from lifetab.flows.job import Job
from lifetab.flows.plan.planner import PLAN_TABLES, Plan
from lifetab.flows.publish.drafting import Draft
from lifetab.flows.settings import library_versions
from lifetab.flows.steps.graph import Graph
from lifetab.warehouse.checks import run_checks
from lifetab.warehouse.derived import derive
from lifetab.warehouse.history import carry_history
from lifetab.warehouse.loading import (
    append,
    append_files,
    load_counts,
    read_staged,
    remove_builds,
    remove_results,
)
from lifetab.warehouse.sharing import LIFE_TABLE_AGES, remove_unused
from lifetab.warehouse.snapshots import another_connection, swap_in
from lifetab.warehouse.sources import all_sources
from lifetab.warehouse.workspace import FORMAT_VERSION

_TOUCHED = """
CREATE TEMP TABLE touched AS
SELECT dataset, area, stratum, year FROM to_build
UNION SELECT dataset, area, stratum, year FROM added
UNION SELECT dataset, area, stratum, year FROM gone
"""


class Delivery(NamedTuple):
    plan: Plan
    draft: Draft


def publish(job: Job, delivery: Delivery) -> None:
    plan, draft = delivery
    with closing(draft):
        connection, ages_loaded = draft.complete()
        _load(connection, job, draft.is_new, ages_loaded)
        if job.workspace.database.exists():
            with job.workspace.connect() as previous:
                carry_history(previous, connection, job.run_id, "outdated", draft.is_new)
        derive(connection)
        _record_run(connection, job, plan)
        _check_and_save(connection, draft.is_new)
    swap_in(job.workspace, job.run_id, job.settings.keep_snapshots)


def _load(connection: DuckDBPyConnection, job: Job, is_new: bool, ages_loaded: Future[None]) -> None:
    staging, removed = job.workspace.staging, 0
    for table in PLAN_TABLES:
        connection.register(table, read_staged(staging / f"{table}.arrows"))
    _load_sources(connection, job)
    if not is_new:
        removed = remove_results(connection, "outdated", Graph.of(job.settings).owners())
        remove_builds(connection, "outdated")
    with another_connection(connection) as beside, ThreadPoolExecutor(1) as pool:
        results_loaded = pool.submit(_load_results, beside, staging)
        load_counts(connection, job.workspace, "current_series")
        connection.execute(
            "INSERT INTO builds BY NAME SELECT * EXCLUDE (reason, unit), ? AS run_id FROM to_build",
            [job.run_id],
        )
        results_loaded.result()
    ages_loaded.result()
    if removed:
        remove_unused(connection)


def _load_results(connection: DuckDBPyConnection, staging: Path) -> None:
    for folder in sorted(staging.glob("results/*")):
        if folder.name != LIFE_TABLE_AGES:
            append_files(connection, folder.name, sorted(folder.iterdir()))


def _check_and_save(connection: DuckDBPyConnection, is_new: bool) -> None:
    connection.execute(_TOUCHED)
    with another_connection(connection) as writer, ThreadPoolExecutor(1) as pool:
        saved = pool.submit(writer.execute, "CHECKPOINT")
        run_checks(connection, None if is_new else "touched")
        saved.result()


def _load_sources(connection: DuckDBPyConnection, job: Job) -> None:
    sources = all_sources(job.workspace)
    connection.execute("DELETE FROM sources; DELETE FROM findings WHERE step = 'sources'")
    if sources:
        append(
            connection, "sources", pa.Table.from_pylist([asdict(s) for s in sources]).drop_columns("notes")
        )
    append(connection, "findings", read_staged(job.workspace.staging / "findings.arrows"))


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
