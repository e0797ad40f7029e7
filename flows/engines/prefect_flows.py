"""The pipeline as a Prefect flow, with ingest, transform and publish as its subflows."""

import lifetab.flows.engines.prefect_defaults  # noqa: F401

# isort: split
import textwrap
from collections.abc import Callable
from dataclasses import replace
from typing import Any, ParamSpec, TypeVar

from prefect import Flow, State, get_client, get_run_logger
from prefect.artifacts import create_markdown_artifact
from prefect.context import FlowRunContext
from prefect.states import Completed, Failed
from pydantic_core import to_jsonable_python

from lifetab.flows.engines.prefect_engine import PrefectEngine
from lifetab.flows.engines.ticks import cancel_missed_ticks, is_tick
from lifetab.flows.ingest.addresses import without_credentials
from lifetab.flows.job import Request
from lifetab.flows.pipeline import Outcome, run_pipeline
from lifetab.flows.publish.summary import refusal_lines, summary_lines
from lifetab.transforms.errors import LifetabError
from lifetab.warehouse.workspace import Workspace

Parameters = ParamSpec("Parameters")
Result = TypeVar("Result")


class RunFailed(LifetabError):
    """The run went to its end, and published what it could, but not all was well."""

    outcome: Outcome


def _shown(value: Any) -> Any:
    if isinstance(value, dict):
        return {name: _shown(item) for name, item in value.items()}
    if isinstance(value, list):
        return list(map(_shown, value))
    return without_credentials(value) if isinstance(value, str) else value


class DiscreetFlow(Flow[Parameters, Result]):
    """Prefect stores the parameters of each call; this leaves the credentials out of their URLs."""

    def serialize_parameters(self, parameters: dict[str, Any]) -> dict[str, Any]:
        return dict(
            _shown(to_jsonable_python(parameters, fallback=lambda value: f"<{type(value).__name__}>"))
        )


def flow_named(name: str) -> Callable[[Callable[Parameters, Result]], Flow[Parameters, Result]]:
    return lambda body: DiscreetFlow(body, name=name, persist_result=False)


def leave_summary(lines: list[str], key: str) -> None:
    # Indented, it is a code block, and users' text stays text.
    create_markdown_artifact(textwrap.indent("\n".join(lines), "    "), key=key)


def run_in_flow(request: Request) -> Outcome:
    context = FlowRunContext.get()
    if context and context.flow_run and is_tick(context.flow_run):
        with get_client(sync_client=True) as client:
            cancel_missed_ticks(client, context.flow_run)
        request = replace(request, is_scheduled=True)
    outcome = run_pipeline(request, PrefectEngine(request.dask))
    if outcome.published:
        summary = summary_lines(Workspace(request.workspace), outcome, request)
        leave_summary(summary + refusal_lines(outcome, only_new=True), "lifetab-summary")
    return outcome


def ending(request: Request, outcome: Outcome) -> State[Any]:
    """A refusal fails only the run that first meets it, so that a schedule's next failure stands out."""
    if outcome.paused:
        return Completed(name="Skipped", message=outcome.paused, data=outcome)
    faults = [*refusal_lines(outcome, only_new=True), *outcome.unrefreshed]
    if request.names_inputs and {source.status for source in outcome.sources} == {"skipped"}:
        faults += [f"Skipped: {source.notes[0][2]}" for source in outcome.sources]
    if not faults:
        return Completed(data=outcome)
    failure = RunFailed("\n".join(faults))
    failure.outcome = outcome
    return Failed(message=str(failure), data=failure)


@flow_named("lifetab")
def command_flow(request: Request) -> State[Outcome]:
    """A run of the command line."""
    return ending(request, run_in_flow(request))


@flow_named("lifetab")
def lifetab_flow(request: Request) -> Outcome:
    """Ingest files and build the life tables that they change. It completes even if a file is refused."""
    outcome = run_in_flow(request)
    for refusal in refusal_lines(outcome, only_new=True) if request.settle_seconds else ():
        get_run_logger().error(refusal)
    return outcome
