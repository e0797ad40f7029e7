"""Causes of death from Python: Bernoulli's and Lambert's models, and Arriaga's decomposition."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from lifetab.api.labelled import Layout, checked, numbers, read_by_age, warn_of
from lifetab.api.labelled.argument import as_pandas, read_argument
from lifetab.api.table import LifeTable
from lifetab.transforms.ages import AgeGrid
from lifetab.transforms.arrays import Floats
from lifetab.transforms.errors import LifetabError
from lifetab.transforms.history import bernoulli as smallpox
from lifetab.transforms.history.double_decrement import immunity
from lifetab.transforms.indicators.decomposition import arriaga_by_age, arriaga_by_cause
from lifetab.transforms.life_tables.causes import cause_shares

ByCause = Mapping[Any, ArrayLike] | pd.DataFrame


@checked
@dataclass(frozen=True)
class Disease:
    """The never infected are counted at the start of each band; infections and their deaths within it."""

    natural: LifeTable
    without: LifeTable
    never_infected: Floats
    infections: Floats
    deaths: Floats
    model: smallpox.Smallpox = field(repr=False)

    def _one_a_table(self, values: Floats) -> Any:
        return values.reshape(self.natural.mx.shape[:-1])[()]

    def inoculation_gain(self, risk: float) -> Any:
        """Years gained by inoculating everybody at the first age, if that kills the share `risk`."""
        return self._one_a_table(self.model.inoculation_gain(risk))

    @property
    def break_even_risk(self) -> Any:
        return self._one_a_table(self.model.break_even_risk)

    def to_frame(self) -> pd.DataFrame:
        flows = {name: getattr(self, name) for name in ("never_infected", "infections", "deaths")}
        return self.natural.frame({"lx": self.natural.lx, **flows, "lx_without": self.without.lx})


@checked
def bernoulli(table: LifeTable, n: ArrayLike = 8, m: ArrayLike = 8, *, year_by_year: bool = False) -> Disease:
    """Remove a disease that infects 1 in `n` a year and kills 1 case in `m`, constant or by age.

    It is solved exactly, or `year_by_year` as in Bernoulli's own tables.
    """
    model = smallpox.bernoulli(
        table.stack, table.layout.read("n", n), table.layout.read("m", m), year_by_year
    )
    never, infections, deaths = map(table.shaped, (model.never_infected, model.infections, model.deaths))
    return Disease(table, table.like(model.without), never, infections, deaths, model)


def _fractional(ages: Any) -> Floats | None:
    """Exact ages that are not all whole, and so can label no band."""
    exact = np.asarray(ages, dtype=object).ravel()
    if not any(isinstance(age, float) and age % 1 > 0 for age in exact):
        return None
    if not (np.diff(points := numbers("ages", exact)) > 0).all():
        raise LifetabError("The ages of the living must rise.")
    return points


def _between_ages(living: Layout, name: str, given: Any) -> Floats:
    """Events between the counts of the living, labelled by the count before each or by the one after."""
    argument = read_argument(name, given, len(living.grid) - 1)
    if len(argument.values) > 1:
        raise LifetabError(f"Give {name} as one series.")
    if argument.values.shape[1] != len(living.grid) - 1:
        raise LifetabError(f"Give {len(living.grid) - 1} values of {name}, one fewer than of the living.")
    edges = living.grid.edges[: len(living.grid)]
    before = Layout(AgeGrid(edges, False))
    if argument.labels is None:
        return replace(before, order=living.order).read(name, given)
    if living.rows is not None and living.rows.is_unique and argument.labels.isin(living.rows).all():
        rows = living.rows if living.order is None else living.rows[living.order]
        places = rows.get_indexer(argument.labels)
        if set(places) in (set(range(len(places))), set(range(1, len(rows)))):
            return argument.values[:, np.argsort(places)]
    is_by_end = set(argument.labels) == set(edges[1:])
    return (Layout(AgeGrid(edges[1:], True)) if is_by_end else before).read(name, given)


@checked
def lambert(
    living: ArrayLike,
    deaths: ArrayLike,
    infections: ArrayLike | None = None,
    *,
    ages: ArrayLike | None = None,
) -> pd.DataFrame:
    """Lambert's double-decrement table, and his risks as `one_in_…`.

    `living` is counted at exact `ages` (0, 1, 2 … by default); `deaths` from the disease and `infections`
    fall between them, and so are one fewer. Without `infections`, his assumption n = m stands.
    """
    exact = _fractional(ages)
    layout, stacks = read_by_age(
        {"living": living}, ages if exact is None else range(len(exact)), gaps_allowed=True
    )
    if len(layout) > 1:
        raise LifetabError("Give living as one series.")
    cases = None if infections is None else _between_ages(layout, "infections", infections)
    table = immunity(stacks["living"], _between_ages(layout, "deaths", deaths), cases)
    names = ("living", "without", "immune", "never_infected", "infections", "deaths")
    columns = {name: getattr(table, name) for name in (*names, "deaths_never_infected", "deaths_immune")}
    columns |= {f"one_in_{name}": values for name, values in table.risks().items()}
    frame = pd.DataFrame({name: pd.Series(values[0]) for name, values in columns.items()})
    return frame.set_axis(pd.Index(layout.grid.ages if exact is None else exact, name="age"))


def _by_cause(layout: Layout, name: str, deaths: Any) -> dict[Any, Floats]:
    """Each cause's deaths on the table's ages, from a dict or from a frame that runs either way."""
    deaths = as_pandas(deaths)
    if isinstance(deaths, Mapping) and "age" in deaths:
        ages = pd.Index(np.ravel(deaths["age"]), name="age")
        columns = {cause: numbers(name, values).ravel() for cause, values in deaths.items() if cause != "age"}
        if any(len(values) != len(ages) for values in columns.values()):
            raise LifetabError(f"In {name}, give each cause one value for each of {len(ages)} ages.")
        deaths = pd.DataFrame(columns, ages)
    if isinstance(deaths, pd.DataFrame | pd.Series):
        deaths = _causes_of_frame(layout, name, deaths)
    if not isinstance(deaths, Mapping):
        raise LifetabError(f"Give {name} as a dict of causes, or a DataFrame with a column for each.")
    return {cause: layout.read(f"{name} of {cause}", values) for cause, values in deaths.items()}


def _causes_of_frame(layout: Layout, name: str, deaths: Any) -> dict[Any, Any]:
    argument = read_argument(name, deaths, len(layout) * len(layout.grid))
    assert argument.form is not None
    causes = argument.form.frame.columns[argument.form.figures]
    if len(layout) == 1:
        if argument.series is not None and len(argument.series) > 1:
            # A key such as the year, which all the causes share, is no part of their names.
            levels = map(argument.series.get_level_values, range(argument.series.nlevels))
            causes, *others = [level for level in levels if level.nunique() > 1] or [argument.series]
            if others:
                raise LifetabError(f"{name} must be of one population, but differs by {causes.name}.")
        return {
            cause: pd.Series(row, argument.labels) for cause, row in zip(causes, argument.values, strict=True)
        }
    if argument.values.shape[1] == len(layout) * len(layout.grid):
        return dict(zip(causes, argument.values.reshape(len(causes), *layout.leading, -1), strict=True))
    if not isinstance(deaths, pd.DataFrame) or argument.form.place.axis == "columns":
        raise LifetabError(
            f"For several tables, give {name} a column for each cause, or as a dict of causes."
        )
    return {cause: deaths.drop(columns=causes.drop(cause)) for cause in causes}


def _shares(table: LifeTable, deaths: dict[Any, Floats], causes: list[Any]) -> Floats:
    shares, findings = cause_shares(table.stack, np.stack([deaths[cause] for cause in causes], axis=1))
    warn_of(findings, table.series)
    return shares


@checked
def decompose(
    first: LifeTable,
    second: LifeTable,
    first_deaths: ByCause | None = None,
    second_deaths: ByCause | None = None,
) -> pd.DataFrame:
    """Arriaga's parts of e(second) − e(first), by age in `years`; and by cause, given both tables' deaths."""
    one, other = first.stack, first.paired(second)
    columns = {"years": arriaga_by_age(one, other)}
    if first_deaths is None and second_deaths is None:
        return first.frame(columns)
    if first_deaths is None or second_deaths is None:
        raise LifetabError("Give the deaths of both tables, by the same causes.")
    deaths = _by_cause(first.layout, "first_deaths", first_deaths)
    other_deaths = _by_cause(second.layout, "second_deaths", second_deaths)
    if (causes := list(deaths)) and set(causes) != set(other_deaths):
        raise LifetabError("Give the deaths of both tables, by the same causes.")
    if not causes or {"years", "age_width", "series"} & set(causes):
        raise LifetabError("Name at least one cause, and none of them years, age_width or series.")
    other_shares = first.layout.in_order(
        "The second table",
        _shares(second, other_deaths, causes),
        second.series if len(second.layout) > 1 else None,
    )
    parts = arriaga_by_cause(one, other, _shares(first, deaths, causes), other_shares)
    return first.frame(columns | dict(zip(causes, parts.swapaxes(0, 1), strict=True)))
