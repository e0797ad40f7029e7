"""Turns the arrays and frames that users pass into stacks, and results back into the same shape."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from lifetab.raw.words.ages import AFTER_LAST, OPEN, Band, band_of
from lifetab.raw.words.headers import column_name
from lifetab.transforms.ages import AgeGrid
from lifetab.transforms.arrays import Floats, Mask
from lifetab.transforms.errors import LifetabError


def _band(text: str) -> Band | None:
    """A plain number may be older than any age that a file can have. `over 85` could mean either age."""
    if re.fullmatch(r"\d+(\.0*)?", text):
        return Band(int(float(text)), None)
    band = band_of(text)
    return None if band and band.doubt == "beyond" else band


def _names_ages(name: object) -> bool:
    return isinstance(name, str) and column_name(name) == "age"


def _age_column(frame: pd.DataFrame) -> Any:
    return next(filter(_names_ages, frame.columns), None)


def _holds_ages(index: pd.Index) -> bool:
    """Whole numbers under no name may be those of rows, unless they step as the abridged ages do."""
    are_labels = all(isinstance(label, str) and band_of(label) for label in index[:200])
    return _names_ages(index.name) or (
        index.name is None and (are_labels or list(index[:4]) == [0, 1, 5, 10])
    )


@dataclass(frozen=True)
class SeriesInput:
    """`values` is series by ages. `labels` are the ages that a frame names for itself."""

    name: str
    given: Any
    values: Floats
    shape: tuple[int, ...]
    labels: Any = None
    ages_run_down: bool = False

    def grid(self, ages: ArrayLike | None, first_age: int | None, open_ended: bool | None) -> AgeGrid:
        """Bands from their first ages. A last label such as `85+` is open unless `open_ended` says not."""
        size = self.values.shape[1]
        labels = ages if ages is not None else self.labels if first_age is None else None
        if labels is None:
            return AgeGrid.single_ages(first_age or 0, size, bool(open_ended))
        texts = [str(label).strip() for label in np.ravel(labels)]
        bands = [band for text in texts if (band := _band(text)) and 0 <= band.age < AFTER_LAST]
        if not len(bands) == len(texts) == size:
            raise LifetabError(f"Give {size} ages for {self.name}: the whole first age of each band.")
        edges = [band.age for band in bands]
        for text, band, start in zip(texts, bands, edges[1:], strict=False):
            # In 0-5, 5-10 a band ends below its second age.
            if band.below not in (None, start, start + (band.doubt == "range")):
                raise LifetabError(
                    f"In {self.name}, the ages {text} are followed by {start}. Give every band once."
                )
        last = bands[-1].below
        if last == OPEN if open_ended is None else open_ended:
            return AgeGrid(tuple(edges), True)
        if last in (None, OPEN) or (size > 1 and bands[-2].below == edges[-1] + 1):
            last = 2 * edges[-1] - edges[-2] if size > 1 else edges[0] + 1
        return AgeGrid((*edges, last), False)

    def refuse(self, where: Mask, grid: AgeGrid, rule: str) -> None:
        if where.any():
            row, position = np.argwhere(where)[0]
            series = f" of series {row}" if len(self.values) > 1 else ""
            raise LifetabError(
                f"{self.name} is {self.values[row, position]:g} at age {grid.ages[position]}{series}: {rule}."
            )

    def require_same_ages(self, other: "SeriesInput") -> None:
        if self.shape != other.shape:
            raise LifetabError(
                f"{self.name} has shape {self.shape} and {other.name} {other.shape}; they must agree."
            )
        if self.labels is not None and other.labels is not None and list(self.labels) != list(other.labels):
            raise LifetabError(
                f"{self.name} and {other.name} name different ages; give both in the same order."
            )

    def check_counts(self, grid: AgeGrid) -> None:
        if not 0 <= self.values.min() <= self.values.max() < np.inf:
            self.refuse(
                ~(np.isfinite(self.values) & (self.values >= 0)), grid, "it must be a number, 0 or more"
            )

    def shaped_like_given(self, values: Floats, grid: AgeGrid) -> Any:
        """An array, Series or DataFrame, as was given."""
        given, is_split = self.given, values.shape != self.values.shape
        if not isinstance(given, pd.Series | pd.DataFrame):
            return values.reshape(*self.shape[:-1], -1)
        ages = pd.Index(grid.ages, name="age")
        if isinstance(given, pd.Series):
            return pd.Series(values[0], ages if is_split else given.index, name=given.name)
        if not self.ages_run_down:
            return pd.DataFrame(values, given.index, ages if is_split else given.columns)
        name = _age_column(given)
        frame = pd.DataFrame(
            values.T, ages if is_split else given.index, given.columns.drop(name, errors="ignore")
        )
        if name is None:
            return frame
        return (
            frame.reset_index(names=name) if is_split else frame.assign(**{name: given[name]})[given.columns]
        )


def series_input(name: str, given: Any) -> SeriesInput:
    """Ages are on the last axis, except in a frame whose index or one of whose columns is named for them."""
    labels: Any = None
    data, down = given, False
    if isinstance(given, pd.DataFrame) and (column := _age_column(given)):
        data, labels, down = given.drop(columns=column).T, given[column], True
    elif (isinstance(given, pd.DataFrame) and _names_ages(given.index.name)) or (
        isinstance(given, pd.Series) and _holds_ages(given.index)
    ):
        data, labels, down = given.T, given.index, True
    elif isinstance(given, pd.DataFrame):
        labels = given.columns
    try:
        values = np.asarray(data, dtype=float)
    except (TypeError, ValueError):
        raise LifetabError(f"{name} must hold only numbers, the same count in every series.") from None
    if values.ndim == 0 or values.size == 0:
        raise LifetabError(f"{name} must hold a value for each age.")
    return SeriesInput(name, given, values.reshape(-1, values.shape[-1]), values.shape, labels, down)
