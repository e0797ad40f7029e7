"""A run, defined once: ingest, transform, publish. An engine decides how the stages are called."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime

import pyarrow as pa

from lifetab.flows.engines.direct import DirectEngine as DirectEngine
from lifetab.flows.ingest.files import ingest
from lifetab.flows.job import Engine, Job, Request
from lifetab.flows.publish.snapshot import publish
from lifetab.flows.settings import load_settings
from lifetab.flows.steps.building import foresee, transform
from lifetab.flows.steps.graph import named_steps
from lifetab.warehouse.locking import exclusive
from lifetab.warehouse.migrations import migrate
from lifetab.warehouse.snapshots import new_run_id
from lifetab.warehouse.sources import Source
from lifetab.warehouse.workspace import Workspace


@dataclass(frozen=True)
class Outcome:
    run_id: str
    sources: list[Source]
    """One for each file offered; its `run_id` is an earlier one if it was known already."""
    published: bool


def new_job(request: Request) -> Job:
    """Reads the settings and checks every name in the request."""
    now = datetime.now(UTC)
    job = Job(request, load_settings(Workspace(request.workspace).settings), new_run_id(now), now)
    named_steps(request, job.settings)
    return job


@contextmanager
def up_to_date(workspace: Workspace) -> Iterator[bool]:
    """Hold the workspace, in today's format. Gives whether it had to be migrated."""
    with exclusive(workspace):
        yield migrate(workspace, load_settings(workspace.settings).keep_snapshots)


def stale_results(request: Request) -> pa.Table:
    """Each area, year and step that a run would build, with its `reason`. No result changes."""
    with up_to_date(Workspace(request.workspace)):
        return foresee(new_job(request), DirectEngine())


def preview(request: Request) -> dict[str, int]:
    """How many areas and years each step would be built for."""
    return dict(sorted(Counter(stale_results(request)["step"].to_pylist()).items()))


def run_pipeline(request: Request, engine: Engine) -> Outcome:
    with up_to_date(Workspace(request.workspace)):
        job = new_job(request)
        sources = engine.stage("ingest", lambda: ingest(job, engine))
        plan = engine.stage("transform", lambda: transform(job, engine, sources))
        if plan.changes_anything:
            engine.stage("publish", lambda: engine.each("Publishing", publish, job, [plan]))
    return Outcome(job.run_id, sources, plan.changes_anything)
