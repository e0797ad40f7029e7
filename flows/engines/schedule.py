"""`run_flow` on a cron schedule, served from this process."""

import lifetab.flows.engines.prefect_defaults  # noqa: F401

# isort: split
import asyncio
import re
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from prefect import Flow, get_client
from prefect.exceptions import ObjectNotFound
from prefect.runner import Runner
from prefect.schedules import Cron
from prefect.server.schemas.schedules import CronSchedule
from prefect.states import Crashed
from prefect.types.entrypoint import EntrypointType
from pydantic import TypeAdapter

from lifetab.flows.engines.prefect_flows import lifetab_flow
from lifetab.flows.engines.public_flows import run_flow
from lifetab.flows.engines.ticks import TICK_TAG, runs_in
from lifetab.flows.job import Request
from lifetab.transforms.errors import LifetabError
from lifetab.warehouse.sources import fingerprint


def next_times(cron: str, timezone: str, count: int, after: datetime | None = None) -> list[datetime]:
    """By the very code that Prefect's scheduler runs."""
    try:
        return list(asyncio.run(CronSchedule(cron=cron, timezone=timezone).get_dates(count, after)))
    except ValueError:
        raise LifetabError(
            f'Prefect cannot read "{cron}", or that time never comes. Give five fields, as in "0 6 * * *": '
            "minute, hour, day of the month, month and day of the week"
        ) from None


def inbox_runner(request: Request, cron: str, timezone: str) -> Runner:
    """Registers the deployment, which runs once the runner is started. Cron needs a real server."""
    parameters = {
        "workspace": str(request.workspace),
        "settle_seconds": request.settle_seconds,
        "dask": request.dask,
    }
    return _runner(run_flow, request.workspace, parameters, cron, timezone)


def serve_on_schedule(request: Request, cron: str) -> None:
    """Any request, as `lifetab_flow` and in UTC, until interrupted."""
    parameters = {"request": TypeAdapter(Request).dump_python(request, mode="json")}
    with suppress(KeyboardInterrupt):
        asyncio.run(_runner(lifetab_flow, request.workspace, parameters, cron, "UTC").start())


def _runner(
    flow: Flow[..., Any], workspace: Path, parameters: dict[str, Any], cron: str, timezone: str
) -> Runner:
    name = f"{re.sub(r'[^A-Za-z0-9]+', '-', workspace.name)}-{fingerprint(str(workspace))[:6]}"
    deployment: Any = flow.to_deployment(
        name,
        schedule=Cron(cron, timezone=timezone),
        parameters=parameters,
        entrypoint_type=EntrypointType.MODULE_PATH,
    )
    runner = Runner(limit=1, pause_on_shutdown=True, query_seconds=2)
    with get_client(sync_client=True) as client:
        last_served = None
        with suppress(ObjectNotFound):
            last_served = client.read_deployment_by_name(f"{flow.name}/{name}").last_polled
        registered: Any = runner.add_deployment(deployment)
        # Also those not yet due: the runner takes a run up some seconds early.
        for run in runs_in(client, registered, "PENDING", "RUNNING"):
            client.set_flow_run_state(run.id, Crashed(message="`lifetab serve` was killed."), force=True)
        if last_served and next_times(cron, timezone, 1, last_served)[0] < datetime.now(UTC):
            client.create_flow_run_from_deployment(registered, tags=[TICK_TAG])
    return runner
