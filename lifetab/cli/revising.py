"""`lifetab backfill`, `withdraw`, `rollback` and `migrate`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, BadParameter, Option

from lifetab.cli import options
from lifetab.cli.running import execute
from lifetab.warehouse.workspace import FORMAT_VERSION, Workspace, WorkspaceError


def _existing(folder: Path) -> Workspace:
    workspace = Workspace(folder.resolve())
    if not workspace.parquet.is_dir():
        raise WorkspaceError(f"{folder} is not a workspace. Name one with -w.")
    return workspace


def backfill(
    workspace: options.WorkspaceDir = options.DEFAULT_WORKSPACE,
    years: Annotated[str | None, Option(help="Only these years, as in 1990:1995.")] = None,
    area: Annotated[str | None, Option(help="Only this area.")] = None,
    dataset: Annotated[str | None, Option(help="Only this dataset.")] = None,
    recipe: options.Recipes = None,
    full: Annotated[bool, Option("--full", help="Rebuild the whole warehouse in a new file.")] = False,
    dry_run: Annotated[bool, Option("--dry-run", help="Say what would be built, and build nothing.")] = False,
    direct: options.Direct = False,
    dask: options.Dask = None,
) -> None:
    """Recompute results from the stored Parquet files."""
    from lifetab.flows.job import Backfill, Request
    from lifetab.flows.pipeline import preview

    if full and (years or area or dataset):
        raise BadParameter("--full rebuilds everything, so it takes no --years, --area or --dataset")
    span = options.year_range(years) if years else [None]
    scope = Backfill(dataset, area, span[0], span[-1], full)
    request = Request(_existing(workspace).root, recipes=tuple(recipe or ()), backfill=scope, dask=dask)
    if not dry_run and not (years or area or dataset):
        return execute(request, direct)
    stale = preview(request)
    if not stale:
        raise WorkspaceError("No stored counts match that selection. `lifetab status` shows what there is.")
    if not dry_run:
        return execute(request, direct)
    for step, units in stale.items():
        print(f"Would build {step} for {units:,} area-years.")


def withdraw(
    sources: Annotated[list[str], Argument(help="File names, paths or source ids.")],
    workspace: options.WorkspaceDir = options.DEFAULT_WORKSPACE,
    direct: options.Direct = False,
) -> None:
    """Take back wrong files. The versions they replaced count again."""
    from lifetab.flows.job import Request

    execute(Request(_existing(workspace).root, withdraw=tuple(sources)), direct)


def rollback(workspace: options.WorkspaceDir = options.DEFAULT_WORKSPACE) -> None:
    """Publish the previous snapshot again, at once."""
    from lifetab.warehouse.locking import exclusive
    from lifetab.warehouse.snapshots import roll_back

    place = _existing(workspace)
    with exclusive(place):
        print(f"The warehouse is {roll_back(place).name} again.")
    print("The next run applies the stored files and settings anew: withdraw or mend what was wrong first.")


def migrate(workspace: options.WorkspaceDir = options.DEFAULT_WORKSPACE) -> None:
    """Bring a workspace of an earlier lifetab up to this one's format. Any run does so too."""
    from lifetab.flows.pipeline import up_to_date

    with up_to_date(_existing(workspace)) as migrated:
        print(f"The workspace {'now has' if migrated else 'already has'} format {FORMAT_VERSION}.")
