"""Causes of death from Python: Bernoulli's and Lambert's models, and Arriaga's decomposition."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from lifetab.api.graduation import warn_of
from lifetab.api.series_input import series_input
from lifetab.api.table import LifeTable
from lifetab.transforms import bernoulli as smallpox
from lifetab.transforms.arrays import Floats
from lifetab.transforms.errors import LifetabError
from lifetab.transforms.history.double_decrement import immunity
from lifetab.transforms.indicators.decomposition import arriaga_by_age, arriaga_by_cause
from lifetab.transforms.life_tables.causes import cause_shares

ByCause = Mapping[str, ArrayLike] | pd.DataFrame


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


def bernoulli(table: LifeTable, n: ArrayLike = 8, m: ArrayLike = 8, *, year_by_year: bool = False) -> Disease:
    """Remove a disease that infects 1 in `n` a year and kills 1 case in `m`, constant or by age.

    It is solved exactly, or `year_by_year` as in Bernoulli's own tables.
    """
    model = smallpox.bernoulli(table.stack, n, m, year_by_year)
    never, infections, deaths = map(table.shaped, (model.never_infected, model.infections, model.deaths))
    return Disease(table, table.like(model.without), never, infections, deaths, model)


def _one_series(name: str, values: ArrayLike) -> Floats:
    given = series_input(name, values)
    if len(given.values) > 1:
        raise LifetabError(f"Give {name} as one series.")
    return given.values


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
    cases = None if infections is None else _one_series("infections", infections)
    table = immunity(_one_series("living", living), _one_series("deaths", deaths), cases)
    size = table.living.shape[1]
    if ages is not None and np.shape(ages) != (size,):
        raise LifetabError(f"Give {size} ages, one for each count of the living.")
    names = ("living", "without", "immune", "never_infected", "infections", "deaths")
    columns = {name: getattr(table, name) for name in (*names, "deaths_never_infected", "deaths_immune")}
    columns |= {f"one_in_{name}": values for name, values in table.risks().items()}
    frame = pd.DataFrame({name: pd.Series(values[0]) for name, values in columns.items()})
    return frame.set_axis(pd.Index(np.arange(size) if ages is None else np.asarray(ages), name="age"))


def _shares(table: LifeTable, deaths: ByCause, causes: list[str]) -> Floats:
    try:
        by_cause = [np.asarray(deaths[cause], dtype=float).reshape(table.stack.mx.shape) for cause in causes]
    except ValueError:
        raise LifetabError(
            f"Give each cause's deaths as numbers, one for each of {len(table.age)} ages."
        ) from None
    shares, findings = cause_shares(table.stack, np.stack(by_cause, axis=1))
    warn_of(findings)
    return shares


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
    if first_deaths is None or second_deaths is None or set(first_deaths) != set(second_deaths):
        raise LifetabError("Give the deaths of both tables, by the same causes.")
    causes = [str(cause) for cause in first_deaths if cause != "age"]
    if not causes or {"years", "age_width", "series"} & set(causes):
        raise LifetabError("Name at least one cause, and none of them years, age_width or series.")
    parts = arriaga_by_cause(
        one, other, _shares(first, first_deaths, causes), _shares(second, second_deaths, causes)
    )
    return first.frame(columns | dict(zip(causes, parts.swapaxes(0, 1), strict=True)))
