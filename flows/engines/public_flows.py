"""The flows for people's own deployments. Prefect makes its form from their parameters and docstrings."""

import lifetab.flows.engines.prefect_defaults  # noqa: F401

# isort: split
import datetime
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any, Literal

from prefect import State
from prefect.states import Completed
from pydantic import BeforeValidator, Field

from lifetab.flows.engines.prefect_flows import ending, flow_named, leave_summary, run_in_flow
from lifetab.flows.ingest.gathering import inputs_named
from lifetab.flows.job import Backfill, Request
from lifetab.flows.pipeline import Outcome, stale_results
from lifetab.flows.plan.in_words import NOTHING_MATCHES, plan_in_words
from lifetab.raw.reading import ReadOptions
from lifetab.transforms.errors import LifetabError
from lifetab.warehouse.workspace import Workspace


def _listed(given: Any) -> Any:
    """The form shows a plain list of texts. A call from Python may also give paths, one alone, or None."""
    items = [given] if isinstance(given, str | Path) else given or ()
    return [str(item) if isinstance(item, Path) else item for item in items]


Names = Annotated[Sequence[str], BeforeValidator(_listed)]
Year = Annotated[int, Field(ge=1, le=9998)]
Measure = Literal["population", "deaths", "exposure", "births", "migration", "mx", "qx", "lx", "dx"]


def _folder(workspace: str | Path) -> Path:
    return Path(workspace).expanduser().resolve()


@flow_named("lifetab")
def run_flow(
    workspace: Path = Path("workspace"),
    paths: Names = (),
    recipes: Names = (),
    graduations: Names = (),
    laws: Names = (),
    project: bool = False,
    dataset: str | None = None,
    area: str | None = None,
    stratum: str | None = None,
    sex: Literal["female", "male", "total"] | None = None,
    year: Year | None = None,
    date: datetime.date | None = None,
    measure: Measure | None = None,
    settle_seconds: Annotated[float, Field(ge=0)] = 0,
    dask: str | None = None,
) -> State[Outcome]:
    """Ingest files and build the life tables that they change.

    A run that newly refuses a file publishes the good ones and then ends Failed, with the reason.

    Args:
        workspace: The workspace folder. In a deployment, give its full path.
        paths: Files, folders or URLs. Without any, the inbox and the sources in the settings.
        recipes: Build only these recipes, such as standard, and what they need.
        graduations: Also build these graduations.
        laws: Also fit these laws of mortality.
        project: Also project mortality, by Lee-Carter.
        dataset: The dataset, where a file names none; main by default.
        area: The area, where a file names none.
        stratum: The stratum, where a file names none.
        sex: The sex, where a file names none.
        year: The year, where a file names none.
        date: The day of a census, where a file names none.
        measure: What a file's figures count, where it does not say.
        settle_seconds: Leave a file for the next run if it changed less than this many seconds ago.
        dask: Compute on Dask: local, or a scheduler's address.
    """
    root = _folder(workspace)
    supplied = ReadOptions(dataset, area, stratum, sex, year, date.isoformat() if date else None, measure)
    offers, links = inputs_named(paths, supplied, Workspace(root))
    request = Request(
        root,
        offers,
        tuple(recipes),
        tuple(graduations),
        tuple(laws),
        settle_seconds=settle_seconds,
        dask=dask,
        project=project,
        links=links,
    )
    return ending(request, run_in_flow(request))


@flow_named("lifetab-backfill")
def backfill_flow(
    workspace: Path = Path("workspace"),
    dataset: str | None = None,
    area: str | None = None,
    first_year: Year | None = None,
    last_year: Year | None = None,
    recipes: Names = (),
    full: bool = False,
    dry_run: bool = False,
    dask: str | None = None,
) -> State[Outcome | list[str]]:
    """Recompute results from the files that the workspace has stored.

    Args:
        workspace: The workspace folder. In a deployment, give its full path.
        dataset: Only this dataset.
        area: Only this area.
        first_year: Only this year and later ones.
        last_year: Only this year and earlier ones.
        recipes: Also build these recipes. What was built before is rebuilt in any case.
        full: Rebuild the whole warehouse in a new file.
        dry_run: Build nothing, and say in an artifact what would be built and why.
        dask: Compute on Dask: local, or a scheduler's address.
    """
    is_narrowed = bool(dataset or area or first_year or last_year)
    if full and is_narrowed:
        raise LifetabError("`full` rebuilds everything, so it takes no dataset, area or years.")
    first, last = (first_year or 1, last_year or 9998) if first_year or last_year else (None, None)
    scope = Backfill(dataset or None, area or None, first, last, full)
    root = Workspace.existing(_folder(workspace)).root
    request = Request(root, recipes=tuple(recipes), backfill=scope, dask=dask)
    if dry_run or is_narrowed:
        if not (lines := plan_in_words(stale_results(request))):
            raise LifetabError(NOTHING_MATCHES)
        if dry_run:
            leave_summary(lines, "lifetab-dry-run")
            return Completed(data=lines)
    return ending(request, run_in_flow(request))
