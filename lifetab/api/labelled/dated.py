"""Arguments that belong to a time: a date, one census, and counts for a run of calendar years."""

from calendar import isleap
from collections.abc import Mapping
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from lifetab.api.labelled.argument import as_pandas
from lifetab.api.labelled.bands import whole_number
from lifetab.api.labelled.finding_ages import role_of
from lifetab.api.labelled.layout import Layout, read_by_age
from lifetab.transforms.ages import AgeGrid, Counts
from lifetab.transforms.arrays import Floats
from lifetab.transforms.errors import LifetabError

_YEARS = range(1000, 3000)


def decimal_year(name: str, given: Any) -> float:
    """The start of the day given. A whole number is refused: it could mean 1 January or mid-year."""
    if isinstance(given, float) and _YEARS.start <= given < _YEARS.stop:
        return given
    try:
        day = given if isinstance(given, date) else date.fromisoformat(str(given)[:10])
        return day.year + (day.timetuple().tm_yday - 1) / (365 + isleap(day.year))
    except ValueError:
        raise LifetabError(
            f"{name} must be a date such as '2001-06-30', or a decimal year such as 2001.5, not {given!r}."
        ) from None


def census_dates(dates: Any) -> tuple[float, float]:
    pair = list(dates) if np.iterable(dates) and not isinstance(dates, str) else []
    if len(pair) != 2:
        raise LifetabError("Give dates as a pair, such as ('2001-10-10', '2011-10-09').")
    return decimal_year("The first date", pair[0]), decimal_year("The second date", pair[1])


def _times(given: Any) -> list[Any]:
    """The index levels and columns that hold a year or a date."""
    if not isinstance(given, pd.Series | pd.DataFrame):
        return []
    names = [*given.index.names, *(given.columns if given.ndim == 2 else ())]
    return [name for name in names if role_of(name) in ("year", "date")]


def _values(given: Any, name: Any) -> Any:
    return given.index.get_level_values(name) if name in given.index.names else given[name]


def _undated(name: str, given: Any) -> Any:
    """Without its one date, so that its series pair with those of another time."""
    given = as_pandas(given)
    for time in _times(given):
        if _values(given, time).nunique() > 1:
            raise LifetabError(f"{name} holds more than one {time}. Select one.")
        if time not in given.index.names:
            given = given.drop(columns=time)
        else:
            given = given.droplevel(time) if given.index.nlevels > 1 else given.reset_index(drop=True)
    return given


def read_census(name: str, given: Any, ages: Any, signed: bool = False) -> tuple[Layout, Counts]:
    """Counts of one time. A last age that is a bare number is open."""
    layout, stacks = read_by_age({name: _undated(name, given)}, ages, open_if_bare=True, counts=not signed)
    if signed:
        layout.refuse(name, stacks[name], ~np.isfinite(stacks[name]), "it must be a number")
    return layout, Counts(layout.grid, stacks[name])


def read_beside(layout: Layout, name: str, given: Any, ages: Any, signed: bool = False) -> Counts:
    """Counts on ages of their own, for the series of `layout`."""
    own, counts = read_census(name, given, ages, signed)
    return Counts(own.grid, layout.in_order(name, counts.values, own.series))


def split_years(name: str, given: Any) -> dict[int, Any] | None:
    """A dict by year, or a frame with years along an axis or in a column, year by year. Otherwise None."""
    given = as_pandas(given)
    parts: Mapping[Any, Any] = {}
    if isinstance(given, Mapping):
        parts = given
    elif (times := _times(given)) and (given.index.nlevels > 1 or times[0] not in given.index.names):
        years = _values(given, times[0])
        parts = {year: _undated(name, given[np.asarray(years == year)]) for year in years.unique()}
    elif isinstance(given, pd.Series) and _are_years(given.index):
        parts = dict(given.items())
    elif isinstance(given, pd.DataFrame) and _are_years(given.index):
        parts = {year: row.rename(None) for year, row in given.iterrows()}
    elif isinstance(given, pd.DataFrame) and _are_years(given.columns):
        parts = {year: column.rename(None) for year, column in given.items()}
    if not parts:
        return None
    if not _are_years(pd.Index(list(parts))):
        raise LifetabError(f"{name} must be labelled by single calendar years, such as 2001.")
    return dict(sorted((int(whole_number(year) or 0), part) for year, part in parts.items()))


def _are_years(labels: pd.Index) -> bool:
    return labels.is_unique and all(whole_number(label) in _YEARS for label in labels)


def each_year(name: str, given: Any) -> dict[int, Any]:
    if not (parts := split_years(name, given)):
        raise LifetabError(f"Give {name} by calendar year: a dict of years, or a frame with a year column.")
    if missing := sorted(set(range(min(parts), max(parts))) - set(parts)):
        raise LifetabError(
            f"{name} lacks {missing[0]}. Give every year; a cohort is followed through them all."
        )
    return parts


def read_years(
    layout: Layout, name: str, parts: Mapping[int, Any], ages: Any, signed: bool = False
) -> tuple[AgeGrid, Floats]:
    """Series by years by ages."""
    yearly = [read_beside(layout, f"{name} of {year}", part, ages, signed) for year, part in parts.items()]
    if len({counts.grid for counts in yearly}) > 1:
        raise LifetabError(f"{name} must have the same ages in every year. Sum them into the same bands.")
    return yearly[0].grid, np.stack([counts.values for counts in yearly], axis=1)
