"""`lifetab run`."""

import sys
import time
from typing import TYPE_CHECKING, Annotated

from typer import Argument, BadParameter, Exit, Option

from lifetab.cli import options
from lifetab.transforms.errors import LifetabError
from lifetab.warehouse.workspace import Workspace

if TYPE_CHECKING:
    from lifetab.flows.job import Request
    from lifetab.flows.pipeline import Outcome


def execute(request: "Request", direct: bool) -> None:
    """Run the pipeline and print its summary. Exits with 1 if input was refused, or none held counts."""
    started, workspace = time.monotonic(), Workspace(request.workspace)
    outcome = _run_checked(request, direct)
    if outcome.paused:
        return print(outcome.paused)
    from lifetab.flows.publish.summary import refusal_lines, summary_lines

    print("\n".join(summary_lines(workspace, outcome, request)))
    if outcome.published:
        print(f"Published {workspace.database} in {time.monotonic() - started:.1f} s.")
    faults = [*refusal_lines(outcome, only_new=request.is_scheduled), *outcome.unrefreshed]
    for fault in faults:
        print(fault, file=sys.stderr)
    statuses = {source.status for source in outcome.sources}
    is_waiting = request.is_scheduled and "skipped" not in statuses
    if faults or (request.names_inputs and "loaded" not in statuses and not is_waiting):
        raise Exit(1)


def _run_checked(request: "Request", direct: bool) -> "Outcome":
    from lifetab.flows.settings import load_settings

    workspace = Workspace(request.workspace)
    workspace.check_format()
    if direct and request.dask:
        raise BadParameter("--dask works through Prefect, so it cannot go with --direct")
    try:
        engine = load_settings(workspace.settings).engine
    except LifetabError:
        # The run fails on them too, and puts that on record.
        return _run_directly(request)
    if direct or (engine == "direct" and not request.dask):
        _check_typing(request)
        return _run_directly(request)
    from lifetab.flows.engines.launching import prefect_launcher

    with prefect_launcher() as launch:
        _check_typing(request)
        return launch(request)


def _run_directly(request: "Request") -> "Outcome":
    from lifetab.flows.pipeline import DirectEngine, run_pipeline

    return run_pipeline(request, DirectEngine())


def _check_typing(request: "Request") -> None:
    """A slip of typing ends here, before it could count as a failed run."""
    from lifetab.flows.ingest.gathering import missing_paths
    from lifetab.flows.pipeline import new_job

    try:
        new_job(request)
    except LifetabError as error:
        raise BadParameter(str(error)) from None
    if not (request.links or request.is_scheduled) and (absences := missing_paths(request.offers)):
        for line in (*(f"Refused: {absence}" for absence in absences), "Nothing was published."):
            print(line, file=sys.stderr)
        raise Exit(1)


def run(
    paths: Annotated[
        list[str] | None,
        Argument(help="Files, folders or URLs; by default the inbox and the sources in the settings."),
    ] = None,
    workspace: options.WorkspaceDir = options.DEFAULT_WORKSPACE,
    recipe: options.Recipes = None,
    graduation: Annotated[list[str] | None, Option(help="Also build this graduation; repeatable.")] = None,
    law: Annotated[list[str] | None, Option(help="Also fit this law of mortality; repeatable.")] = None,
    direct: options.Direct = False,
    dask: options.Dask = None,
    dataset: options.Dataset = None,
    area: options.Area = None,
    stratum: options.Stratum = None,
    sex: options.Sex = None,
    year: options.Year = None,
    date: options.Date = None,
    measure: options.Measure = None,
    decimal: options.Decimal = None,
    encoding: options.Encoding = None,
    per: options.Per = None,
    project: Annotated[bool, Option("--project", help="Also project mortality, by Lee-Carter.")] = False,
    scheduled: Annotated[
        bool, Option("--scheduled", help="Run as a tick of `serve` would, for a scheduler of your own.")
    ] = False,
) -> None:
    """Ingest files and build the life tables that they change."""
    from lifetab.flows.ingest.gathering import inputs_named
    from lifetab.flows.job import Request

    supplied = options.read_options(
        year,
        date,
        per,
        dataset=dataset,
        area=area,
        stratum=stratum,
        sex=sex,
        measure=measure,
        decimal=decimal,
        encoding=encoding,
    )
    root = workspace.resolve()
    offers, links = inputs_named(map(str, paths or ()), supplied, Workspace(root))
    request = Request(
        root,
        offers,
        tuple(recipe or ()),
        tuple(graduation or ()),
        tuple(law or ()),
        settle_seconds=options.SETTLE_SECONDS * scheduled,
        dask=dask,
        project=project,
        links=links,
        is_scheduled=scheduled,
    )
    execute(request, direct)
