"""`lifetab backfill`, `withdraw`, `accept`, `rollback` and `migrate`."""

import sys
from collections.abc import Callable
from typing import Annotated

from typer import Argument, BadParameter, Option

from lifetab.cli import options
from lifetab.cli.running import execute
from lifetab.transforms.errors import LifetabError
from lifetab.warehouse.sources import Source, all_sources, files_to_withdraw
from lifetab.warehouse.workspace import FORMAT_VERSION, Workspace, WorkspaceError

_Finder = Callable[[list[Source], tuple[str, ...]], list[Source]]
_Sources = Annotated[list[str], Argument(help="File names, paths, URLs or source ids.")]


def backfill(
    workspace: options.WorkspaceDir = options.DEFAULT_WORKSPACE,
    years: Annotated[str | None, Option(help="Only these years, as in 1990:1995.")] = None,
    area: Annotated[str | None, Option(help="Only this area.")] = None,
    dataset: Annotated[str | None, Option(help="Only this dataset.")] = None,
    recipe: options.Recipes = None,
    full: Annotated[bool, Option("--full", help="Rebuild the whole warehouse in a new file.")] = False,
    dry_run: Annotated[bool, Option("--dry-run", help="Only say what would be built, and why.")] = False,
    direct: options.Direct = False,
    dask: options.Dask = None,
) -> None:
    """Recompute results from the stored Parquet files."""
    from lifetab.flows.job import Backfill, Request
    from lifetab.flows.pipeline import stale_results
    from lifetab.flows.plan.in_words import NOTHING_MATCHES, plan_in_words

    if full and (years or area or dataset):
        raise BadParameter("--full rebuilds everything, so it takes no --years, --area or --dataset")
    span = options.year_range(years) if years else [None]
    scope = Backfill(dataset, area, span[0], span[-1], full)
    request = Request(
        Workspace.existing(workspace).root, recipes=tuple(recipe or ()), backfill=scope, dask=dask
    )
    if not dry_run and not (years or area or dataset):
        return execute(request, direct)
    if not (lines := plan_in_words(stale_results(request))):
        raise WorkspaceError(NOTHING_MATCHES)
    if not dry_run:
        return execute(request, direct)
    print("\n".join(lines))


def _ids(place: Workspace, names: list[str], find: _Finder) -> tuple[str, ...]:
    """Found before the run, so that a slip of typing does not count as a failed one."""
    from lifetab.flows.ingest.addresses import without_credentials

    found = find(all_sources(place), tuple(map(without_credentials, names)))
    return tuple(source.source_id for source in found)


def withdraw(
    sources: _Sources,
    workspace: options.WorkspaceDir = options.DEFAULT_WORKSPACE,
    direct: options.Direct = False,
) -> None:
    """Take back wrong files. The versions they replaced count again."""
    from lifetab.flows.job import Request

    place = Workspace.existing(workspace)
    execute(Request(place.root, withdraw=_ids(place, sources, files_to_withdraw)), direct)


def accept(
    sources: _Sources,
    workspace: options.WorkspaceDir = options.DEFAULT_WORKSPACE,
    direct: options.Direct = False,
) -> None:
    """Let revisions count that were held back because they lose ages."""
    from lifetab.flows.ingest.holding_back import held_back_files
    from lifetab.flows.job import Request

    place = Workspace.existing(workspace)
    execute(Request(place.root, accept=_ids(place, sources, held_back_files)), direct)


def rollback(workspace: options.WorkspaceDir = options.DEFAULT_WORKSPACE) -> None:
    """Publish the previous snapshot again, at once, and pause the schedule."""
    from lifetab.flows.publish.refreshing import refresh
    from lifetab.flows.settings import load_settings
    from lifetab.flows.watch.pausing import pause
    from lifetab.warehouse.locking import exclusive
    from lifetab.warehouse.snapshots import roll_back

    place = Workspace.existing(workspace)
    with exclusive(place):
        snapshot = roll_back(place)
        pause(place, "a rollback")
        print(
            f"The warehouse is {snapshot.name} again, and the schedule is paused until `lifetab resume`.\n"
            "The next run applies the stored files and settings anew: withdraw or mend what was wrong first."
        )
        try:
            unrefreshed = refresh(place, load_settings(place.settings))
        except LifetabError as error:
            unrefreshed = [f"No report or export was refreshed: {error}"]
    for sentence in unrefreshed:
        print(f"Warning: {sentence}", file=sys.stderr)


def migrate(workspace: options.WorkspaceDir = options.DEFAULT_WORKSPACE) -> None:
    """Bring a workspace of an earlier lifetab up to this one's format. Any run does so too."""
    from lifetab.flows.pipeline import up_to_date

    with up_to_date(Workspace.existing(workspace)) as migrated:
        print(f"The workspace {'now has' if migrated else 'already has'} format {FORMAT_VERSION}.")
