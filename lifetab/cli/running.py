"""`lifetab run`."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Annotated

from typer import Argument, BadParameter, Exit, Option

from lifetab.cli import options
from lifetab.transforms.errors import LifetabError
from lifetab.warehouse.workspace import Workspace

if TYPE_CHECKING:
    from lifetab.flows.job import Request
    from lifetab.flows.pipeline import Outcome


Launch = Callable[["Request"], "Outcome"]


def execute(request: "Request", direct: bool) -> None:
    """Run the pipeline and print its summary. Exits with 1 if input was refused, or none held counts."""
    with _launcher(Workspace(request.workspace), direct, request.dask) as launch:
        _run_and_report(request, launch)


@contextmanager
def _launcher(workspace: Workspace, direct: bool, dask: str | None) -> Iterator[Launch]:
    """Enter it before any slow import, since a run through Prefect waits for its server to start."""
    workspace.check_format()
    if direct and dask:
        raise BadParameter("--dask works through Prefect, so it cannot go with --direct")
    if direct or (not dask and _needs_no_server(workspace)):
        yield _run_directly
    else:
        from lifetab.flows.engines.launching import prefect_launcher

        with prefect_launcher() as launch:
            yield launch


def _needs_no_server(workspace: Workspace) -> bool:
    """A glance at the settings, which the run then reads in full."""
    import tomllib

    with suppress(OSError, ValueError):
        return tomllib.loads(workspace.settings.read_text("utf-8-sig")).get("engine") == "direct"
    return workspace.settings.exists()


def _run_and_report(request: "Request", launch: Launch) -> None:
    started, workspace = time.monotonic(), Workspace(request.workspace)
    outcome = _run_checked(request, launch)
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


def _run_checked(request: "Request", launch: Launch) -> "Outcome":
    from lifetab.flows.settings import load_settings

    try:
        load_settings(Workspace(request.workspace).settings)
    except LifetabError:
        # The run fails on them too, and puts that on record.
        return _run_directly(request)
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
    root = workspace.resolve()
    with _launcher(Workspace(root), direct, dask) as launch:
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
        _run_and_report(request, launch)
