"""The pipeline as a Prefect flow, with ingest, transform and publish as its subflows."""

from lifetab.flows.engines.prefect_defaults import prefect_home

# isort: split
import logging
import re
import textwrap
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import duckdb
from filelock import FileLock
from prefect import flow, get_run_logger, serve, task
from prefect.artifacts import create_markdown_artifact
from prefect.cache_policies import NO_CACHE
from prefect.client.orchestration import get_client
from prefect.settings import PREFECT_API_URL, temporary_settings
from prefect.task_runners import ThreadPoolTaskRunner
from prefect.types.entrypoint import EntrypointType
from pydantic import TypeAdapter

from lifetab.flows.engines.progress import WORKERS, tracked
from lifetab.flows.job import Item, Job, Request, Result
from lifetab.flows.pipeline import Outcome, run_pipeline
from lifetab.flows.publish.summary import refusal_lines, summary_lines
from lifetab.transforms.errors import LifetabError
from lifetab.warehouse.sources import fingerprint
from lifetab.warehouse.workspace import Workspace

_RETRY_DELAYS = [1.0, 5.0]


def _may_pass(_task: Any, _run: Any, state: Any) -> bool:
    """Storage can fail for a moment; bad data and failed checks fail again."""
    return isinstance(state.data, OSError | duckdb.IOException)


def _without_foreseen_tracebacks(record: logging.LogRecord) -> bool:
    """The message of a foreseen failure says all; a fault of ours keeps its traceback."""
    if record.exc_info and isinstance(record.exc_info[1], LifetabError | OSError | duckdb.IOException):
        record.exc_info = None
    return True


for _name in ("prefect.flow_runs", "prefect.task_runs"):
    logging.getLogger(_name).addFilter(_without_foreseen_tracebacks)


def _dask_runner(address: str) -> Any:
    try:
        from prefect_dask.task_runners import DaskTaskRunner
    except ImportError:
        raise LifetabError(
            '--dask needs the dask extra: run `pip install ".[dask]"` in the checkout.'
        ) from None
    if address != "local":
        return DaskTaskRunner(address=address)
    return DaskTaskRunner(
        cluster_kwargs={
            "host": "127.0.0.1",
            "dashboard_address": None,
            "threads_per_worker": 1,
            "silence_logs": "WARNING",
        }
    )


@dataclass(frozen=True)
class PrefectEngine:
    dask: str | None

    def stage(self, name: str, body: Callable[[], Result]) -> Result:
        runner: Any = ThreadPoolTaskRunner(max_workers=WORKERS)
        if self.dask and name == "transform":
            runner = _dask_runner(self.dask)
        return flow(name=f"lifetab-{name}", task_runner=runner, persist_result=False)(body)()

    def each(
        self,
        label: str,
        step: Callable[[Job, Item], Result],
        job: Job,
        items: Sequence[Item],
        together: bool = False,
    ) -> list[Result]:
        # A cache keyed on a path would return stale content.
        as_task: Any = task(
            cache_policy=NO_CACHE,
            persist_result=False,
            retries=len(_RETRY_DELAYS),
            retry_delay_seconds=_RETRY_DELAYS,
            retry_condition_fn=_may_pass,
        )(step)
        if not together:
            return tracked(label, (as_task(job, item) for item in items), len(items))
        futures = [as_task.submit(job, item) for item in items]
        return tracked(label, (future.result() for future in futures), len(items))


@flow(name="lifetab", persist_result=False)
def lifetab_flow(request: Request) -> Outcome:
    """Ingest files and build the life tables that they change."""
    outcome = run_pipeline(request, PrefectEngine(request.dask))
    if outcome.published:
        summary = "\n".join(
            summary_lines(Workspace(request.workspace), outcome) + refusal_lines(outcome, only_new=True)
        )
        # Indented, it is a code block, and users' text stays text.
        create_markdown_artifact(textwrap.indent(summary, "    "), key="lifetab-summary")
    for refusal in refusal_lines(outcome, only_new=True) if request.settle_seconds else ():
        get_run_logger().error(refusal)
    return outcome


def run_with_prefect(request: Request) -> Outcome:
    """Uses the server that Prefect is set up for, or starts a temporary one on loopback."""
    prefect_home().mkdir(parents=True, exist_ok=True)
    # Two first starts in one Prefect home would race on its migrations.
    with FileLock(prefect_home() / "lifetab-start.lock"), get_client(sync_client=True) as client:
        if problem := client.api_healthcheck():
            raise LifetabError(
                f"Prefect's server at {client.api_url} does not answer ({problem}). "
                "Start it, unset PREFECT_API_URL, or run with --direct."
            )
    # Told of no server, every Dask worker would start a temporary one of its own.
    with temporary_settings({PREFECT_API_URL: str(client.api_url)}):
        return lifetab_flow(request)


def serve_on_schedule(request: Request, cron: str) -> None:
    """Register the deployment and run it until interrupted. Cron needs a real server."""
    deployment: Any = lifetab_flow.to_deployment(
        f"{re.sub(r'[^A-Za-z0-9]+', '-', request.workspace.name)}-{fingerprint(str(request.workspace))[:6]}",
        cron=cron,
        parameters={"request": TypeAdapter(Request).dump_python(request, mode="json")},
        entrypoint_type=EntrypointType.MODULE_PATH,
    )
    serve(deployment, limit=1, pause_on_shutdown=True, print_starting_message=False, query_seconds=2)
