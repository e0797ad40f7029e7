"""A run, defined once: ingest, transform, publish. An engine decides how the stages are called."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime

from lifetab.flows.engines.progress import WORKERS, tracked
from lifetab.flows.ingest.files import ingest
from lifetab.flows.job import Engine, Item, Job, Request, Result
from lifetab.flows.plan.planner import make_plan
from lifetab.flows.publish.snapshot import publish
from lifetab.flows.settings import load_settings
from lifetab.flows.steps import requested_steps
from lifetab.flows.steps.building import transform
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


class DirectEngine:
    """Plain calls, which save Prefect's start-up."""

    def stage(self, name: str, body: Callable[[], Result]) -> Result:
        return body()

    def each(
        self,
        label: str,
        step: Callable[[Job, Item], Result],
        job: Job,
        items: Sequence[Item],
        together: bool = False,
    ) -> list[Result]:
        if not together:
            return tracked(label, (step(job, item) for item in items), len(items))
        pool = ThreadPoolExecutor(WORKERS)
        try:
            return tracked(label, pool.map(lambda item: step(job, item), items), len(items))
        finally:
            pool.shutdown(cancel_futures=True)


def new_job(request: Request) -> Job:
    """Reads the settings and checks every name in the request."""
    now = datetime.now(UTC)
    job = Job(request, load_settings(Workspace(request.workspace).settings), new_run_id(now), now)
    requested_steps(job)
    return job


@contextmanager
def up_to_date(workspace: Workspace) -> Iterator[bool]:
    """Hold the workspace, in today's format. Gives whether it had to be migrated."""
    with exclusive(workspace):
        yield migrate(workspace, load_settings(workspace.settings).keep_snapshots)


def preview(request: Request) -> dict[str, int]:
    """How many areas and years each step would be built for. No file is read, and no result changes."""
    with up_to_date(Workspace(request.workspace)):
        return make_plan(new_job(request), []).units_by_step


def run_pipeline(request: Request, engine: Engine) -> Outcome:
    with up_to_date(Workspace(request.workspace)):
        job = new_job(request)
        sources = engine.stage("ingest", lambda: ingest(job, engine))
        plan = engine.stage("transform", lambda: transform(job, engine, sources))
        if plan.changes_anything:
            engine.stage("publish", lambda: engine.each("Publishing", publish, job, [plan]))
    return Outcome(job.run_id, sources, plan.changes_anything)
