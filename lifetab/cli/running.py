"""`lifetab run`."""

import sys
import time
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, BadParameter, Exit, Option

from lifetab.cli import options
from lifetab.transforms.errors import LifetabError

if TYPE_CHECKING:
    from lifetab.flows.job import Request


def execute(request: "Request", direct: bool) -> None:
    """Run the pipeline and print its summary. Exits with 1 if input was refused, or none held counts."""
    from lifetab.flows.pipeline import DirectEngine, new_job, run_pipeline
    from lifetab.flows.publish.summary import refusal_lines, summary_lines
    from lifetab.flows.settings import load_settings
    from lifetab.warehouse.workspace import Workspace

    started, workspace = time.monotonic(), Workspace(request.workspace)
    workspace.check_format()
    load_settings(workspace.settings)
    try:
        new_job(request)
    except LifetabError as error:
        raise BadParameter(str(error)) from None
    if direct and request.dask:
        raise BadParameter("--dask works through Prefect, so it cannot go with --direct")
    if direct:
        outcome = run_pipeline(request, DirectEngine())
    else:
        from lifetab.flows.engines.prefect_flows import run_with_prefect

        outcome = run_with_prefect(request)
    print("\n".join(summary_lines(workspace, outcome)))
    if outcome.published:
        print(f"Published {workspace.database} in {time.monotonic() - started:.1f} s.")
    for refusal in refusal_lines(outcome):
        print(refusal, file=sys.stderr)
    statuses = {source.status for source in outcome.sources}
    if "refused" in statuses or (request.offers and "loaded" not in statuses):
        raise Exit(1)


def run(
    paths: Annotated[
        list[Path] | None, Argument(help="Files or folders; the workspace's inbox by default.")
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
) -> None:
    """Ingest files and build the life tables that they change."""
    from lifetab.flows.job import Offer, Request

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
    if not paths and any(value is not None for value in vars(supplied).values()):
        paths = [root / "inbox"]
    offers = tuple(Offer(path.absolute(), supplied) for path in paths or ())
    execute(
        Request(
            root,
            offers,
            tuple(recipe or ()),
            tuple(graduation or ()),
            tuple(law or ()),
            dask=dask,
            project=project,
        ),
        direct,
    )
