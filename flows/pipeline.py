"""A run, defined once: ingest, transform, publish. An engine decides how the stages are called."""

from collections import Counter
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from datetime import UTC, datetime

import pyarrow as pa

from lifetab.flows.engines.direct import DirectEngine as DirectEngine
from lifetab.flows.ingest.files import ingest
from lifetab.flows.ingest.gathering import found_nothing
from lifetab.flows.job import Engine, Job, Request
from lifetab.flows.publish.drafting import Draft
from lifetab.flows.publish.refreshing import refresh
from lifetab.flows.publish.snapshot import Delivery, publish
from lifetab.flows.settings import load_settings
from lifetab.flows.steps.building import foresee, transform
from lifetab.flows.steps.graph import named_steps
from lifetab.flows.watch.pausing import pause_notice
from lifetab.flows.watch.watching import watched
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
    unrefreshed: list[str] = field(default_factory=list)
    """A sentence for each report or export of the settings that could not be written."""
    paused: str | None = None
    """Why a scheduled run did nothing."""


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
    workspace = Workspace(request.workspace)
    with exclusive(workspace):
        if request.is_scheduled and (notice := pause_notice(workspace)):
            return Outcome(new_run_id(datetime.now(UTC)), [], published=False, paused=notice)
        with watched(workspace) as watch:
            migrate(workspace, load_settings(workspace.settings).keep_snapshots)
            job = new_job(request)
            with closing(Draft(job)) as draft:
                # A new file costs little, and is made while the counts are read.
                if draft.is_new:
                    draft.begin()
                sources = engine.stage("ingest", lambda: ingest(job, engine))
                watch.note_unreachable(sources)
                published = not found_nothing(request, sources) and _build_and_publish(draft, engine, sources)
            if published:
                watch.note_revisions(job.run_id, job.settings.large_revision)
            unrefreshed = refresh(workspace, job.settings)
            watch.failures += unrefreshed
    return Outcome(job.run_id, sources, published, unrefreshed)


def _build_and_publish(draft: Draft, engine: Engine, sources: list[Source]) -> bool:
    job = draft.job
    # With new counts there will be a snapshot, so its writing need not wait.
    if any(source.run_id == job.run_id and source.status == "loaded" for source in sources):
        draft.begin()
    plan = engine.stage("transform", lambda: transform(job, engine, sources))
    if plan.changes_anything:
        engine.stage("publish", lambda: engine.each("Publishing", publish, job, [Delivery(plan, draft)]))
    return plan.changes_anything
