"""What a step says of itself. Order, staleness, batches and the deletion of old rows follow from it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

if TYPE_CHECKING:
    from lifetab.flows.steps.batch.workbench import Workbench


@dataclass(frozen=True)
class Scope:
    """The units whose counts a unit's results may read. A unit is one area and year, with all its sexes."""

    name: str
    shared: tuple[str, ...]
    """The columns on which those units agree."""
    years: tuple[int, int] | None = None
    """How far they lie before and after the unit's year; None for no limit."""

    @property
    def is_wide(self) -> bool:
        return self.years is None


def neighbouring_years(before: int = 0, after: int = 0) -> Scope:
    name = "neighbouring years" if before or after else "unit"
    return Scope(name, ("dataset", "area", "stratum"), (before, after))


UNIT = neighbouring_years(0, 0)
ALL_YEARS_OF_AREA = Scope("all years of an area", ("dataset", "area", "stratum"))
ALL_AREAS_OF_YEAR = Scope("all areas of a year", ("dataset", "stratum", "year"))
# Built once for the workspace, from what is bundled.
NO_COUNTS = Scope("no counts", ())

EVERY_ROW = "true"


@dataclass(frozen=True)
class Step:
    """A module in this folder declares its steps with a function `steps(settings)`."""

    name: str
    """A kind and, after a colon, a variant if there are several: `heaping`, `recipe:saura`."""
    build: Callable[["Workbench"], None]
    writes: Mapping[str, str]
    """For each table but `findings`, the SQL condition for this step's rows. `variant` is as in its name."""
    scope: Scope = UNIT
    needs: tuple[str, ...] = ()
    """Steps that are built wherever this one is.

    A need of the unit or of neighbouring years shares its work on the bench. A wider one runs first and
    hands on its rows (`bench.handed`); this step is then stale only where those rows have changed.
    """
    settings: object = None
    """Whatever else its results depend on, as JSON can hold it."""
    version: int = 1
    """Raise it when results change: this step and those that need it are rebuilt."""
    wanted: Literal["always", "by default", "on request"] = "by default"
    follows: str | None = None
    """It is also wanted wherever this other step is."""
    applies: str = EVERY_ROW
    """An SQL condition on a row of sql/planning/units.sql. Elsewhere it costs nothing."""
    is_idle: Callable[["Workbench"], bool] = lambda bench: False
    """Whether a batch plainly has nothing for it. It then counts as built, and Prefect is spared a task."""
    heeds_naming: bool = False
    """It builds more where it was asked for by name (`bench.named`) than where it is merely a default."""
    about: str = ""
    """What it builds, in the words of a dry run."""

    @property
    def kind(self) -> str:
        return self.name.partition(":")[0]

    @property
    def title(self) -> str:
        """For people, as in Prefect's list of tasks."""
        return self.name.replace("recipe:", "life tables:").replace(":", ": ")


def by_default(is_default: bool) -> Literal["by default", "on request"]:
    return "by default" if is_default else "on request"
