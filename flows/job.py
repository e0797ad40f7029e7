"""What a run is asked to do. Only paths, names and settings pass between its steps."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Protocol, TypeVar

from lifetab.flows.settings import Settings
from lifetab.raw.reading import ReadOptions
from lifetab.warehouse.workspace import Workspace

Item = TypeVar("Item")
Result = TypeVar("Result")


@dataclass(frozen=True)
class Offer:
    """A file or folder to ingest."""

    path: Path
    options: ReadOptions = field(default_factory=ReadOptions)
    citation: str | None = None
    origin: str | None = None
    """For a fetched file, its URL without credentials."""

    @property
    def place(self) -> str:
        return self.origin or str(self.path)


@dataclass(frozen=True)
class Link:
    """A URL to fetch and ingest."""

    url: str = field(repr=False)
    options: ReadOptions = field(default_factory=ReadOptions)
    settings: str = ""
    """The text of a settings file for what is fetched."""


@dataclass(frozen=True)
class Backfill:
    """Areas and years to recompute even if nothing changed. With `full`, in a new warehouse file."""

    dataset: str | None = None
    area: str | None = None
    first_year: int | None = None
    last_year: int | None = None
    full: bool = False


@dataclass(frozen=True)
class Request:
    workspace: Path
    offers: tuple[Offer, ...] = ()
    """Without any, the inbox is read and the request holds for the whole workspace."""
    recipes: tuple[str, ...] = ()
    graduations: tuple[str, ...] = ()
    laws: tuple[str, ...] = ()
    backfill: Backfill | None = None
    withdraw: tuple[str, ...] = ()
    """Ids, names or paths of sources."""
    settle_seconds: float = 0
    """A file changed more recently than this may still be arriving, and is left for the next run."""
    dask: str | None = None
    """`local`, or a scheduler's address."""
    project: bool = False
    """Also project mortality, in the areas that have enough years."""
    links: tuple[Link, ...] = ()
    accept: tuple[str, ...] = ()
    """Ids, names or paths of sources that are held back."""
    is_scheduled: bool = False
    """A scheduled run does nothing while the workspace is paused."""
    is_throwaway: bool = False
    """The workspace is deleted after the run, so it stores only what the run itself needs."""

    @property
    def names_inputs(self) -> bool:
        return bool(self.offers or self.links)

    @property
    def reads_inbox(self) -> bool:
        return not (self.names_inputs or self.backfill or self.withdraw or self.accept)


@dataclass(frozen=True)
class Job:
    request: Request
    settings: Settings
    run_id: str
    started_at: datetime

    @property
    def workspace(self) -> Workspace:
        return Workspace(self.request.workspace)


class Engine(Protocol):
    """Runs the pipeline's stages and their tasks: as plain calls, or through Prefect."""

    def stage(self, name: str, body: Callable[[], Result]) -> Result: ...

    def part(self, name: str, body: Callable[[], str]) -> None:
        """One step within a task, in that task's thread or worker. `body` gives a line for its log."""

    def each(
        self,
        label: str,
        step: Callable[[Job, Item], Result],
        job: Job,
        items: Sequence[Item],
        together: bool = False,
    ) -> list[Result]:
        """Results in the order of `items`. With `together`, tasks may overlap."""
