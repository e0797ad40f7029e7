"""The flow runs that a schedule makes. One run does the work of all that were missed."""

from datetime import UTC, datetime
from uuid import UUID

from prefect.client.orchestration import SyncPrefectClient
from prefect.client.schemas.filters import FlowRunFilter
from prefect.client.schemas.objects import FlowRun, State
from prefect.states import Cancelled

# Prefect's scheduler gives it to each run that it makes.
TICK_TAG = "auto-scheduled"


def is_tick(run: FlowRun) -> bool:
    return TICK_TAG in run.tags and run.deployment_id is not None and run.parent_task_run_id is None


def runs_in(client: SyncPrefectClient, deployment: UUID | None, *states: str) -> list[FlowRun]:
    wanted = FlowRunFilter.model_validate(
        {"deployment_id": {"any_": [deployment]}, "state": {"type": {"any_": states}}}
    )
    runs: list[FlowRun] = []
    while page := client.read_flow_runs(flow_run_filter=wanted, offset=len(runs)):
        runs += page
    return runs


def cancel_missed_ticks(client: SyncPrefectClient, tick: FlowRun) -> None:
    now = datetime.now(UTC)
    for run in runs_in(client, tick.deployment_id, "SCHEDULED"):
        is_due = run.expected_start_time is not None and run.expected_start_time <= now
        # Another schedule of the deployment may ask for something else.
        if is_due and is_tick(run) and run.parameters == tick.parameters:
            state: State = Cancelled(name="Missed", message=f"The run {tick.name} does its work.")
            client.set_flow_run_state(run.id, state, force=True)
