"""`lifetab simulate`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from lifetab.cli import options
from lifetab.warehouse.workspace import Workspace


def simulate(
    workspace: options.WorkspaceDir = options.DEFAULT_WORKSPACE,
    out: Annotated[
        Path | None, Option(help="Folder for the files; the workspace's inbox by default.")
    ] = None,
    areas: Annotated[int, Option(help="How many areas.", min=1)] = 1,
    years: Annotated[str, Option(help="First and last year of deaths.")] = "2000:2009",
    size: Annotated[int, Option(help="People in each area.", min=1, max=10**10)] = 5_000_000,
    heaping: Annotated[float, Option(help="Share of people over 60 who round their age.", min=0, max=1)] = 0,
    seed: Annotated[int, Option(help="The same seed gives the same files.", min=0)] = 0,
) -> None:
    """Write a simulated country: populations, deaths by triangle, and its true life tables."""
    from lifetab.flows.ingest.simulated_files import write_simulation

    for path in write_simulation(
        out or Workspace(workspace).inbox, areas, options.year_range(years), size, heaping, seed
    ):
        print(f"Wrote {path}")
