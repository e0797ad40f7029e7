"""What a run must build: the steps whose counts or settings differ from those last published.

The unit of work is one area and year with all its sexes, since the sexes share the old-age rule and
make up the total.
"""

from dataclasses import asdict, astuple, dataclass
from pathlib import Path

import duckdb
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from lifetab.flows.job import Job
from lifetab.flows.plan.precedence import current_series, read_index
from lifetab.flows.plan.source_findings import file_findings, findings_table, unmatched_findings
from lifetab.flows.steps import ALWAYS_BUILT, known_steps, requested_steps
from lifetab.sql import scripts
from lifetab.warehouse.checks import UNIT, same
from lifetab.warehouse.loading import append
from lifetab.warehouse.sources import Source, all_sources, fingerprint

UNITS_PER_BATCH = 1000
PLAN_TABLES = ("current_series", "outdated", "to_build")
BIRTHS_FILE = "monthly_births.parquet"
_AREA = UNIT[:-1]

_PLAN = f"""
CREATE TABLE served AS
SELECT * EXCLUDE (year), year AS series_year, unnest(years_served(measure, year, date)) AS year
FROM current_series
WHERE measure NOT IN ('births', 'monthly_births');

CREATE TABLE monthly_births AS
SELECT dataset, area, stratum, year, month(date) AS month,
    coalesce(max(total) FILTER (WHERE sex = 'total'), sum(total)) AS births
FROM current_series
WHERE measure = 'monthly_births'
GROUP BY ALL;

CREATE TABLE units AS
SELECT dataset, area, stratum, year,
    md5(concat(
        string_agg(concat_ws(' ', sex, measure, series_year, date, fingerprint), ','
            ORDER BY sex, measure, series_year, date),
        (SELECT string_agg(concat_ws(' ', b.year, month, births), ',' ORDER BY b.year, month)
        FROM monthly_births b WHERE {same(_AREA, "b", "served")} AND b.year <= served.year)
    )) AS inputs_fingerprint,
    bool_or(source_id IN (FROM offered)) AS is_offered,
    EXISTS (
        FROM backfill f
        WHERE (f.dataset IS NULL OR f.dataset = served.dataset) AND (f.area IS NULL OR f.area = served.area)
            AND (f.first_year IS NULL OR served.year BETWEEN f.first_year AND f.last_year)
    ) AS is_forced
FROM served
GROUP BY dataset, area, stratum, year
HAVING bool_or(year IS NOT DISTINCT FROM series_year);

-- What was asked for, where counts are offered, new or changed; and whatever was built before.
CREATE TABLE wanted AS
WITH named AS (
    SELECT dataset, area, stratum, year, step
    FROM units u, steps
    WHERE is_requested AND (is_offered OR is_forced OR NOT EXISTS (
        FROM builds b WHERE {same((*UNIT, "inputs_fingerprint"), "u", "b")}))
    UNION
    SELECT dataset, area, stratum, year, step FROM builds
)
SELECT n.*, inputs_fingerprint, settings_fingerprint, pool_years
FROM named n JOIN units u ON {same(UNIT, "n", "u")} JOIN steps USING (step);

UPDATE wanted w SET inputs_fingerprint = (
    SELECT md5(string_agg(u.year || u.inputs_fingerprint, ',' ORDER BY u.year)) FROM units u
    WHERE {same(_AREA, "u", "w")} AND u.year BETWEEN w.year - w.pool_years + 1 AND w.year
)
WHERE pool_years > 1 AND year IS NOT NULL;

CREATE TABLE kept AS
SELECT w.* FROM wanted w ANTI JOIN (FROM units WHERE is_forced) u ON {same(UNIT, "w", "u")}
INTERSECT SELECT * EXCLUDE (run_id) FROM builds;

CREATE TABLE to_build AS FROM wanted EXCEPT FROM kept;
CREATE TABLE outdated AS SELECT * EXCLUDE (run_id) FROM builds EXCEPT FROM kept;

CREATE TABLE work AS
SELECT *, row_number() OVER (PARTITION BY steps ORDER BY dataset, area, stratum, year) - 1 AS unit
FROM (
    SELECT dataset, area, stratum, year, list(step ORDER BY step) AS steps,
        CASE WHEN year IS NULL THEN 1 ELSE max(pool_years) END AS pool_years
    FROM to_build
    GROUP BY dataset, area, stratum, year
);
"""


@dataclass(frozen=True)
class Batch:
    """`inputs` lists, for each of its units, the series that serve it or, `lag` years back, are pooled."""

    inputs: Path
    steps: tuple[str, ...]


@dataclass(frozen=True)
class Plan:
    batches: list[Batch]
    units_by_step: dict[str, int]
    sources_fingerprint: str
    changes_anything: bool


def make_plan(job: Job, offered: list[Source]) -> Plan:
    """Compare the sources with the warehouse, and leave the lists that later steps need in staging."""
    workspace = job.workspace
    sources = all_sources(workspace)
    state = fingerprint([asdict(source) for source in sources])
    published_state = None if sources else state
    with duckdb.connect() as connection:
        connection.execute("SET enable_progress_bar = false")
        for script in (scripts("macros")["years_served"], scripts("tables")["builds"]):
            connection.execute(script)
        if workspace.database.exists():
            with workspace.connect() as warehouse:
                append(connection, "builds", warehouse.table("builds").to_arrow_table())
                latest = warehouse.execute("SELECT arg_max(sources_fingerprint, rowid) FROM runs").fetchall()
                published_state = latest[0][0]
        findings = file_findings(sources)
        connection.execute(scripts("tables")["series"].replace("TABLE series", "TABLE current_series"))
        for column in ("layout VARCHAR", "first_row BIGINT", "fingerprint VARCHAR"):
            connection.execute(f"ALTER TABLE current_series ADD COLUMN {column}")
        if loaded := [source for source in sources if source.status == "loaded"]:
            current, overruled = current_series(workspace, read_index(workspace, loaded), loaded)
            append(connection, "current_series", current)
            findings += overruled + unmatched_findings(connection)
        steps, requested = known_steps(job.settings), {ALWAYS_BUILT, *requested_steps(job)}
        connection.execute(
            "CREATE TABLE steps AS SELECT unnest(?) AS step, unnest(?) AS settings_fingerprint, "
            "unnest(?) AS pool_years, unnest(?) AS is_requested",
            [
                list(steps),
                *map(list, zip(*steps.values(), strict=True)),
                [step in requested for step in steps],
            ],
        )
        connection.execute(
            "CREATE TABLE offered AS SELECT unnest(?::VARCHAR[])",
            [[source.source_id for source in (sources if job.request.reads_inbox else offered)]],
        )
        connection.execute("CREATE TABLE backfill (dataset TEXT, area TEXT, first_year INT, last_year INT)")
        if scope := job.request.backfill:
            connection.execute("INSERT INTO backfill VALUES (?, ?, ?, ?)", astuple(scope)[:4])
        connection.execute(_PLAN)
        for table in PLAN_TABLES:
            pq.write_table(connection.table(table).to_arrow_table(), workspace.staging / f"{table}.parquet")
        pq.write_table(connection.table("monthly_births").to_arrow_table(), workspace.staging / BIRTHS_FILE)
        pq.write_table(findings_table(findings), workspace.staging / "findings.parquet")
        batches = _write_batches(connection, workspace.staging)
        has_outdated = bool(connection.execute("FROM outdated LIMIT 1").fetchall())
        stale = connection.execute("SELECT step, count(*) FROM to_build GROUP BY ALL ORDER BY ALL").fetchall()
    return Plan(batches, dict(stale), state, bool(batches) or has_outdated or state != published_state)


def _write_batches(connection: duckdb.DuckDBPyConnection, staging: Path) -> list[Batch]:
    inputs: pa.Table = connection.sql(
        f"SELECT dense_rank() OVER (ORDER BY steps, unit // {UNITS_PER_BATCH}) AS batch, steps, unit, lag, "
        "s.* FROM (SELECT *, unnest(range(pool_years)) AS lag FROM work) w "
        f"JOIN served s ON {same(_AREA, 'w', 's')} AND s.year IS NOT DISTINCT FROM w.year - lag "
        "ORDER BY batch, unit, sex, measure, series_year, date"
    ).to_arrow_table()
    batches = []
    for number, start, size in zip(
        *np.unique(inputs["batch"], return_index=True, return_counts=True), strict=True
    ):
        path = staging / f"batch-{number:06}.parquet"
        pq.write_table(inputs.slice(start, size).drop_columns(["batch", "steps"]), path)
        batches.append(Batch(path, tuple(inputs["steps"][start].as_py())))
    return batches
