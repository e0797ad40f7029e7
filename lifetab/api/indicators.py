"""`lifetab.standardised_rate`, `lifetab.smr` and the standard populations."""

from functools import cache
from typing import Any

import duckdb
import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from lifetab.api.counts_by_age import by_series, names_ages, read_counts
from lifetab.api.labelled import Layout, checked, warn_of
from lifetab.sql import scripts
from lifetab.transforms.ages import Counts
from lifetab.transforms.errors import LifetabError
from lifetab.transforms.indicators.standardisation import RateLimits, mortality_ratios, standardised_rates


@cache
def _standards() -> pd.DataFrame:
    """The warehouse's view is their one source."""
    with duckdb.connect() as connection:
        connection.execute(scripts("views")["standard_populations"])
        return pd.DataFrame(connection.sql("FROM standard_populations ORDER BY standard, age").df())


@checked
def standard_population(name: str = "esp2013") -> pd.Series:
    """Eurostat's standard of 2013, `esp2013`, or the WHO's for 2000-2025, `who2000`, by age band."""
    rows = _standards()[_standards()["standard"] == name]
    if rows.empty:
        raise LifetabError(f"The standard is {name!r}. Choose esp2013 or who2000, or give weights by age.")
    bands = [f"{age}-{age + 4}" for age in rows["age"].iloc[:-1]] + [f"{rows['age'].iloc[-1]}+"]
    return pd.Series(rows["weight"].to_numpy(), pd.Index(bands, name="age"), name=name)


def _beside(layout: Layout, arguments: dict[str, Any]) -> list[Counts]:
    """Counts on bands of their own if they name them, else on the layout's; one series, or one for each."""
    if any(map(names_ages, arguments.values())):
        own, stacks = read_counts(arguments, None, None, None, 0)
        if len(own) > 1:
            stacks = {name: layout.in_order(name, values, own.series) for name, values in stacks.items()}
    else:
        own, stacks = layout, {name: layout.read(name, given) for name, given in arguments.items()}
        for name, values in stacks.items():
            layout.require_counts(name, values)
    shape = (len(layout), len(own.grid))
    return [Counts(own.grid, np.broadcast_to(values, shape)) for values in stacks.values()]


@checked
def standardised_rate(
    deaths: Any,
    exposure: Any,
    standard: Any = "esp2013",
    *,
    ages: ArrayLike | None = None,
    first_age: int | None = None,
    open_ended: bool | None = None,
    level: float = 0.95,
    method: RateLimits | None = None,
    per: float = 100_000,
) -> Any:
    """The death rate that each population would have with the age structure of `standard`, and its interval.

    `standard` is `esp2013`, `who2000` or weights by age. Counts for some ages alone give their rate.
    The limits are Dobson's, or below 10 deaths Fay and Feuer's, unless `method` is `dobson` or `gamma`.
    """
    if not 0 < per < np.inf:
        raise LifetabError(f"per is {per}. Give the number of people that the rate is for, such as 100000.")
    layout, died, at_risk = _counts(deaths, exposure, ages, first_age, open_ended)
    (weights,) = _beside(
        layout, {"standard": standard_population(standard) if isinstance(standard, str) else standard}
    )
    columns, findings = standardised_rates(died, at_risk, weights, level, method)
    warn_of(findings, layout.series)
    return by_series(
        layout,
        columns | {name: per * np.asarray(columns[name], float) for name in ("rate", "se", "lower", "upper")},
    )


@checked
def smr(
    deaths: Any,
    exposure: Any,
    reference_deaths: Any,
    reference_exposure: Any,
    *,
    ages: ArrayLike | None = None,
    first_age: int | None = None,
    open_ended: bool | None = None,
    level: float = 0.95,
) -> Any:
    """The deaths over those expected at the reference's rates, with Byar's limits, or exact ones below 10.

    `deaths` are by age, or for one population may be its total.
    """
    if np.isscalar(deaths):
        layout, at_risk, _ = _counts(exposure, exposure, ages, first_age, open_ended)
        if len(layout) > 1 or not (isinstance(deaths, int | float | np.number) and 0 <= deaths < np.inf):
            raise LifetabError("Give deaths by age, or for one population its total, 0 or more.")
        totals = np.array([deaths], dtype=float)
    else:
        layout, died, at_risk = _counts(deaths, exposure, ages, first_age, open_ended)
        totals = died.values.sum(axis=1)
    given = {"reference_deaths": reference_deaths, "reference_exposure": reference_exposure}
    their_deaths, their_exposure = _beside(layout, given)
    columns, findings = mortality_ratios(totals, at_risk, their_deaths, their_exposure, level)
    warn_of(findings, layout.series)
    return by_series(layout, columns)


def _counts(
    deaths: Any, exposure: Any, ages: ArrayLike | None, first_age: int | None, open_ended: bool | None
) -> tuple[Layout, Counts, Counts]:
    layout, stacks = read_counts({"deaths": deaths, "exposure": exposure}, ages, first_age, open_ended, 80)
    return layout, Counts(layout.grid, stacks["deaths"]), Counts(layout.grid, stacks["exposure"])
