"""One argument as a stack with its labels, and a result in the form of that argument."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from lifetab.api.labelled.bands import whole_number
from lifetab.api.labelled.checking import numbers
from lifetab.api.labelled.finding_ages import (
    KEY_ROLES,
    Evidence,
    Place,
    ages_of_frame,
    ages_of_series,
    numbers_rows,
    role_of,
)
from lifetab.transforms.arrays import Floats, Ints
from lifetab.transforms.errors import LifetabError

ONCE_EACH = "Give every band once, and put the columns that tell series apart in the index."
_ENDS = {"age_width": None, "age_to": 1, "age_below": 0}


@dataclass(frozen=True)
class Form:
    """How a Series or DataFrame was laid out. It is held with its ages running down."""

    given: pd.Series | pd.DataFrame
    frame: pd.DataFrame
    place: Place
    figures: list[int]
    """The columns of `frame` that hold series."""
    groups: Ints
    """For each row, the group of rows with the same keys, such as area and sex."""
    positions: Ints
    """For each row, the position of its age among the argument's labels."""
    set_aside: list[Any]
    """Columns that were moved to the index before the frame was turned."""

    def filled(self, values: Floats) -> Any:
        """What was given, with `values` in place of its figures."""
        cells = values.reshape(-1, len(self.figures), values.shape[1])[self.groups, :, self.positions]
        return self._holding(self.frame, cells)

    def on_other_ages(self, values: Floats, ages: Ints) -> Any:
        firsts = np.unique(self.groups, return_index=True)[1]
        frame, all_ages = self.frame.iloc[firsts.repeat(len(ages))].copy(), np.tile(ages, len(firsts))
        if self.place.axis == "cells":
            frame.isetitem(self.place.position, all_ages)
            frame = frame.reset_index(drop=True) if numbers_rows(frame.index) else frame
        else:
            levels = _levels(frame.index)
            levels[self.place.position] = pd.Index(
                all_ages.tolist(), name=levels[self.place.position].name or "age"
            )
            frame.index = pd.MultiIndex.from_arrays(levels) if len(levels) > 1 else levels[0]
        cells = values.reshape(len(firsts), len(self.figures), -1).swapaxes(1, 2).reshape(len(frame), -1)
        result = self._holding(frame, cells)
        return result.drop(columns=_end_columns(frame)) if self.place.axis == "cells" else result

    def _holding(self, frame: pd.DataFrame, cells: Floats) -> Any:
        if isinstance(self.given, pd.Series):
            return pd.Series(cells[:, 0], frame.index, name=self.given.name)
        result = pd.DataFrame(cells, frame.index, frame.columns[self.figures])
        for position in sorted(set(range(frame.shape[1])) - set(self.figures)):
            result.insert(position, frame.columns[position], frame.iloc[:, position].array, True)
        if self.place.axis != "columns":
            return result
        return result.T.reset_index(self.set_aside) if self.set_aside else result.T


@dataclass(frozen=True)
class Argument:
    """`values` is series by ages, in the order given. An array has no labels and no form."""

    name: str
    values: Floats
    leading: tuple[int, ...]
    """The shape before the ages."""
    labels: pd.Index | None = None
    evidence: Evidence = Evidence.NONE
    series: pd.Index | None = None
    form: Form | None = None


def as_pandas(given: Any) -> Any:
    """Other labelled data as pandas holds it: a dict, xarray's arrays, and frames such as Polars's."""
    if isinstance(given, np.ndarray | pd.Series | pd.DataFrame):
        return given
    if isinstance(given, Mapping):
        return pd.Series(given) if all(map(np.isscalar, given.values())) else given
    if hasattr(given, "coords") and hasattr(given, "to_series") and len(given.coords):
        return given.to_series()
    if hasattr(given, "__arrow_c_stream__") and hasattr(given, "columns"):
        import pyarrow

        return pyarrow.table(given).to_pandas()
    return given


def read_argument(name: str, given: Any, size: int | None = None) -> Argument:
    """`size`, the number of ages expected, tells which way a frame without age labels runs."""
    given = as_pandas(given)
    if not isinstance(given, pd.Series | pd.DataFrame):
        values = numbers(name, given)
        if values.ndim and values.size:
            return Argument(name, values.reshape(-1, values.shape[-1]), values.shape[:-1])
    elif isinstance(given, pd.Series) and given.size:
        return _read_rows(name, given, given.to_frame(), ages_of_series(name, given), [0], [])
    elif given.size:
        return _read_frame(name, pd.DataFrame(given), size)
    raise LifetabError(f"{name} must hold a value for each age.")


def _holds_figures(heading: Any, cells: pd.Series) -> bool:
    role, is_fractional = role_of(heading), cells.dtype.kind == "f" and (cells % 1 > 0).any()
    if role in ("age", *_ENDS) or (role in KEY_ROLES and not is_fractional):
        return False
    if cells.dtype.kind in "iufb" or cells.isna().all():
        return True
    return cells.dtype.kind == "O" and bool(pd.to_numeric(cells.astype(str), errors="coerce").notna().any())


def _read_frame(name: str, frame: pd.DataFrame, size: int | None) -> Argument:
    figures = [place for place, column in enumerate(frame.items()) if _holds_figures(*column)]
    place = ages_of_frame(name, frame, figures, size) if figures else None
    if place and place.axis == "cells":
        figures = [position for position in figures if position != place.position]
    if not (place and figures):
        raise LifetabError(f"{name} must hold only numbers, beside its labels; no column of them was found.")
    if place.axis != "columns":
        return _read_rows(name, frame, frame, place, figures, [])
    keys = [heading for position, heading in enumerate(frame.columns) if position not in figures]
    turned = (frame.set_index(keys, append=True) if keys else frame).T
    return _read_rows(name, frame, turned, place, list(range(len(frame))), keys)


def _levels(index: pd.Index) -> list[pd.Index]:
    return [index.get_level_values(level) for level in range(index.nlevels)]


def _end_columns(frame: pd.DataFrame) -> list[Any]:
    return [heading for heading in frame.columns if role_of(heading) in _ENDS]


def _with_ends(ages: pd.Index, frame: pd.DataFrame) -> pd.Index:
    """First ages as whole bands, where a column gives their widths or ends; an empty cell is open."""
    if not (headings := _end_columns(frame)) or any(whole_number(age) is None for age in ages.unique()):
        return ages
    starts, stated = numbers("age", ages), numbers(headings[0], frame[headings[0]])
    added = _ENDS[str(role_of(headings[0]))]
    ends = stated + (starts if added is None else added)
    texts = [f"[{a:g}, {b:g})" if b > a else f"{a:g}+" for a, b in zip(starts, ends, strict=True)]
    return pd.Index(texts, name=ages.name)


def _ages_and_keys(
    name: str, frame: pd.DataFrame, place: Place, figures: list[int]
) -> tuple[pd.Index, list[pd.Index]]:
    levels = _levels(frame.index)
    others = {
        position: pd.Index(frame.iloc[:, position])
        for position in sorted(set(range(frame.shape[1])) - set(figures))
        if role_of(frame.columns[position]) not in _ENDS
    }
    ages = others.pop(place.position) if place.axis == "cells" else levels.pop(place.position)
    keys = [key for key in [*levels, *others.values()] if role_of(key.name) != "age"]
    keys = [key for key in keys if not (place.axis == "cells" and numbers_rows(key))]
    if (
        place.evidence < Evidence.STEPS
        and ages.is_unique
        and any(1 < key.nunique() < len(key) for key in keys)
    ):
        raise LifetabError(f"{name} holds several series, but no ages were found in it. Name those 'age'.")
    # Where no age repeats there is one series, and what changes with age is no key of it.
    return _with_ends(ages, frame), [key for key in keys if not ages.is_unique or key.nunique() == 1]


def _read_rows(
    name: str, given: Any, frame: pd.DataFrame, place: Place, figures: list[int], set_aside: list[Any]
) -> Argument:
    ages, keys = _ages_and_keys(name, frame, place, figures)
    cells = numbers(name, frame.iloc[:, figures])
    groups, positions, labels = np.zeros(len(frame), dtype=np.int64), np.arange(len(frame)), ages
    if keys:
        groups = pd.MultiIndex.from_arrays(keys).factorize()[0]
        positions, distinct = ages.factorize(use_na_sentinel=False)
        labels = pd.Index(distinct, name=ages.name)
        if (repeated := pd.Index(groups * len(labels) + positions).duplicated()).any():
            raise LifetabError(f"{name} has age {ages[repeated][0]} twice in one series. {ONCE_EACH}")
    firsts = np.unique(groups, return_index=True)[1]
    values = np.full((len(firsts), len(figures), len(labels)), np.nan)
    values[groups, :, positions] = cells
    levels = [key[firsts].repeat(len(figures)) for key in keys]
    # The heading of a lone column names what it holds, and not whose it is.
    if len(figures) > 1 or set_aside or any(role_of(heading) for heading in frame.columns.names):
        headings = frame.columns[np.tile(figures, len(firsts))]
        levels += [level for level in _levels(headings) if not (set_aside and numbers_rows(level))]
    series = pd.MultiIndex.from_arrays(levels) if len(levels) > 1 else levels[0] if levels else None
    stack = values.reshape(-1, len(labels))
    leading = (len(stack),) if len(stack) > 1 or place.axis == "columns" else ()
    form = Form(given, frame, place, figures, groups, positions, set_aside)
    return Argument(name, stack, leading, labels, place.evidence, series, form)
