"""`lifetab report`."""

import time
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from lifetab.cli import options
from lifetab.warehouse.workspace import Workspace

if TYPE_CHECKING:
    from lifetab.report.selection import Filters


def write_and_announce(workspace: Path, filters: "Filters") -> None:
    from lifetab.flows.engines.progress import WORKERS
    from lifetab.report.writing import write_report

    started = time.monotonic()
    index, selection = write_report(Workspace(workspace.resolve()), filters, WORKERS)
    if selection.notice:
        print(selection.notice)
    pages = f"{len(selection.keys):,} population{'s' * (len(selection.keys) != 1)}"
    print(f"Wrote the report on {pages} in {time.monotonic() - started:.1f} s. Open {index}")


def report(
    workspace: options.WorkspaceDir = options.DEFAULT_WORKSPACE,
    dataset: Annotated[list[str] | None, Option(help="Only this dataset; repeatable.")] = None,
    area: Annotated[list[str] | None, Option(help="Only this area; repeatable.")] = None,
    sex: Annotated[list[str] | None, Option(help="Only female, male or total; repeatable.")] = None,
    years: Annotated[str | None, Option(help="Only these years, as in 1990:1995.")] = None,
    everything: Annotated[
        bool, Option("--all", help="Draw every population that matches, however many there are.")
    ] = False,
) -> None:
    """Write the HTML report, which works offline, into the workspace's report folder."""
    span = options.year_range(years) if years is not None else None
    from lifetab.report.selection import MOST_PAGES, Filters

    sexes = [name.lower() for name in sex or ()]
    write_and_announce(
        workspace, Filters(dataset or (), area or (), sexes, span, None if everything else MOST_PAGES)
    )
