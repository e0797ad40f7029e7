"""A run, defined once: ingest, transform, publish. An engine decides how the stages are called."""

import logging
import shutil
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime

from filelock import FileLock, Timeout

from lifetab.flows.ingest import ingest
from lifetab.flows.job import Engine, Item, Job, Request, Result
from lifetab.flows.products import requested_steps
from lifetab.flows.progress import WORKERS, tracked
from lifetab.flows.publish import publish
from lifetab.flows.settings import load_settings
from lifetab.flows.transform import transform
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
    job = Job(
        request, load_settings(Workspace(request.workspace).settings), now.strftime("%Y%m%dT%H%M%S_%f"), now
    )
    requested_steps(job)
    return job


@contextmanager
def _exclusive(workspace: Workspace) -> Iterator[None]:
    """Hold the workspace's lock, with an empty staging folder."""
    workspace.root.mkdir(parents=True, exist_ok=True)
    lock = FileLock(workspace.lock)
    try:
        lock.acquire(timeout=0)
    except Timeout:
        logging.getLogger("lifetab").warning("Waiting for another run in %s to finish.", workspace.root)
        lock.acquire()
    try:
        workspace.create()
        shutil.rmtree(workspace.staging, ignore_errors=True)
        workspace.staging.mkdir()
        yield
    finally:
        shutil.rmtree(workspace.staging, ignore_errors=True)
        lock.release()


def run_pipeline(request: Request, engine: Engine) -> Outcome:
    with _exclusive(Workspace(request.workspace)):
        job = new_job(request)
        sources = engine.stage("ingest", lambda: ingest(job, engine))
        plan = engine.stage("transform", lambda: transform(job, engine, sources))
        if plan.changes_anything:
            engine.stage("publish", lambda: engine.each("Publishing", publish, job, [plan]))
    return Outcome(job.run_id, sources, plan.changes_anything)
