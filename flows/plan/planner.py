"""What a run must build: the steps whose counts or settings differ from those last published.

The unit of work is one area and year with all its sexes, since the sexes share the old-age rule and
make up the total.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, astuple, dataclass
from itertools import count

import duckdb
import pyarrow as pa
import pyarrow.parquet as pq

from lifetab.flows.job import Job
from lifetab.flows.plan.batches import Batch, write_batches
from lifetab.flows.plan.handing_on import hand_on
from lifetab.flows.plan.precedence import current_series, read_index
from lifetab.flows.plan.source_findings import file_findings, findings_table, unmatched_findings
from lifetab.flows.steps.declaration import NO_COUNTS, Scope, Step
from lifetab.flows.steps.graph import Graph, Reach, named_steps
from lifetab.sql import scripts
from lifetab.warehouse.loading import append, write_staged
from lifetab.warehouse.sharing import next_free_id
from lifetab.warehouse.sources import Source, all_sources, fingerprint

PLAN_TABLES = ("current_series", "outdated", "to_build")
BIRTHS_FILE = "monthly_births.parquet"
_IDS_PER_BATCH = 2**28


@dataclass(frozen=True)
class Plan:
    sources_fingerprint: str
    changes_anything: bool


@dataclass(frozen=True)
class Planner:
    """Plans a wave at a time, since what a wide step hands on decides what is stale after it."""

    connection: duckdb.DuckDBPyConnection
    job: Job
    graph: Graph
    sources_fingerprint: str
    published_fingerprint: str | None
    first_ids: Iterator[int]
    """For each batch, the start of a range of numbers that nothing stored has."""

    def batches(self, wave: list[Step]) -> list[Batch]:
        alike: dict[tuple[Reach, str], list[str]] = {}
        wanted = {name for (name,) in self.connection.execute("SELECT DISTINCT step FROM wanted").fetchall()}
        for step in wave:
            if step.name in wanted:
                alike.setdefault((self.graph.reaches[step.name], step.applies), []).append(step.name)
        for (reach, applies), names in alike.items():
            self.connection.execute(
                scripts("planning")["stale"].format(window=_window(reach.scope), applies=applies),
                {"steps": names, "handed": list(reach.handed), "reads_no_counts": reach.scope == NO_COUNTS},
            )
        stale = self.connection.execute("SELECT DISTINCT step FROM planned WHERE reason NOT NULL").fetchall()
        return write_batches(
            self.connection, self.job.workspace.staging, [s for s in wave if (s.name,) in stale]
        )

    def hand_on(self, wave: list[Step]) -> None:
        """Call it once the wave's batches are built."""
        for step in wave:
            if step.name in self.graph.handing_on:
                hand_on(self.connection, self.job.workspace, step.name, self.graph.owners([step]))

    def stale(self) -> pa.Table:
        query = (
            "SELECT dataset, area, stratum, year, step, reason, about "
            "FROM to_build JOIN steps USING (step) ORDER BY ALL"
        )
        return self.connection.sql(query).to_arrow_table()

    def finish(self) -> Plan:
        """Leave the lists that publishing needs in staging."""
        tables = {table: self.connection.table(table).to_arrow_table() for table in PLAN_TABLES}
        for table, rows in tables.items():
            write_staged(self.job.workspace.staging / f"{table}.arrows", rows)
        has_news = len(tables["outdated"]) > 0 or self.sources_fingerprint != self.published_fingerprint
        return Plan(self.sources_fingerprint, has_news)


def _window(scope: Scope) -> str:
    partition = f"PARTITION BY {', '.join(scope.shared)}" if scope.shared else ""
    if scope.years is None:
        return partition
    return (
        f"{partition} ORDER BY year RANGE BETWEEN {scope.years[0]} PRECEDING AND {scope.years[1]} FOLLOWING"
    )


@contextmanager
def planner(job: Job, offered: list[Source]) -> Iterator[Planner]:
    """Sets the sources beside what the warehouse was built from."""
    workspace, graph = job.workspace, Graph.of(job.settings)
    sources = all_sources(workspace)
    state = fingerprint([asdict(source) for source in sources])
    published_state, free_id = None if sources else state, 1
    with duckdb.connect() as connection:
        connection.execute("SET enable_progress_bar = false")
        connection.execute(scripts("macros")["years_served"])
        if workspace.database.exists():
            with workspace.connect() as warehouse:
                connection.register("builds", warehouse.table("builds").to_arrow_table())
                latest = warehouse.execute("SELECT arg_max(sources_fingerprint, rowid) FROM runs").fetchall()
                published_state, free_id = latest[0][0], next_free_id(warehouse)
        else:
            connection.execute(scripts("tables")["builds"])
        _add_series(connection, job, sources)
        _add_request(connection, job, graph, sources, offered)
        queries = scripts("planning")
        for table in ("served", "monthly_births"):
            connection.execute(f"CREATE TABLE {table} AS\n{queries[table]}")
        for script in ("units", "wanted"):
            connection.execute(queries[script])
        pq.write_table(connection.table("monthly_births").to_arrow_table(), workspace.staging / BIRTHS_FILE)
        yield Planner(connection, job, graph, state, published_state, count(free_id, _IDS_PER_BATCH))


def _add_series(connection: duckdb.DuckDBPyConnection, job: Job, sources: list[Source]) -> None:
    workspace, findings = job.workspace, file_findings(sources)
    connection.execute(scripts("tables")["series"].replace("TABLE series", "TABLE current_series"))
    for column in ("layout VARCHAR", "first_row BIGINT", "fingerprint VARCHAR"):
        connection.execute(f"ALTER TABLE current_series ADD COLUMN {column}")
    if loaded := [source for source in sources if source.status == "loaded"]:
        current, overruled = current_series(workspace, read_index(workspace, loaded), loaded)
        append(connection, "current_series", current)
        findings += overruled + unmatched_findings(connection)
    write_staged(workspace.staging / "findings.arrows", findings_table(findings))


def _add_request(
    connection: duckdb.DuckDBPyConnection,
    job: Job,
    graph: Graph,
    sources: list[Source],
    offered: list[Source],
) -> None:
    request = job.request
    requested, named = graph.requested(request, job.settings), named_steps(request, job.settings)
    spans = {name: reach.scope.years or (0, 0) for name, reach in graph.reaches.items()}
    steps = [
        {
            "step": name,
            "settings_fingerprint": graph.fingerprints[name],
            "years_before": spans[name][0],
            "years_after": spans[name][1],
            "pool_years": spans[name][0] + 1,
            "brings": sorted(graph.brought_by(name)),
            "about": step.about,
            "is_always": step.wanted == "always",
            "is_requested": name in requested,
            "is_named": name in named and step.heeds_naming,
        }
        for name, step in graph.steps.items()
    ]
    connection.register("steps", pa.Table.from_pylist(steps))
    chosen = {
        "offered": sources if request.reads_inbox else offered,
        "bundled": [source for source in sources if source.citation and source.status == "loaded"],
    }
    for table, listed in chosen.items():
        connection.register(table, pa.table({"id": pa.array([s.source_id for s in listed], pa.string())}))
    connection.execute("CREATE TABLE backfill (dataset TEXT, area TEXT, first_year INT, last_year INT)")
    if request.backfill:
        connection.execute("INSERT INTO backfill VALUES (?, ?, ?, ?)", astuple(request.backfill)[:4])
