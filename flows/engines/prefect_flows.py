"""The pipeline as a Prefect flow, with ingest, transform and publish as its subflows."""

from lifetab.flows.engines.prefect_defaults import prefect_home

# isort: split
import re
import textwrap
from typing import Any

from filelock import FileLock
from prefect import flow, get_run_logger, serve
from prefect.artifacts import create_markdown_artifact
from prefect.client.orchestration import get_client
from prefect.settings import PREFECT_API_URL, temporary_settings
from prefect.types.entrypoint import EntrypointType
from pydantic import TypeAdapter

from lifetab.flows.engines.prefect_engine import PrefectEngine
from lifetab.flows.job import Request
from lifetab.flows.pipeline import Outcome, run_pipeline
from lifetab.flows.publish.summary import refusal_lines, summary_lines
from lifetab.transforms.errors import LifetabError
from lifetab.warehouse.sources import fingerprint
from lifetab.warehouse.workspace import Workspace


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
