"""Turns the arrays and frames that users pass into stacks, and results back into the same shape."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from lifetab.transforms.ages import AgeGrid
from lifetab.transforms.arrays import Floats, Mask
from lifetab.transforms.errors import LifetabError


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
        try:
            starts = [float(text.removesuffix("+").split("-")[0]) for text in texts]
        except ValueError:
            starts = []
        if len(starts) != size or not all(start.is_integer() for start in starts):
            raise LifetabError(f"Give {size} ages for {self.name}: the whole first age of each band.")
        edges = [int(start) for start in starts]
        if texts[-1].endswith("+") if open_ended is None else open_ended:
            return AgeGrid(tuple(edges), True)
        return AgeGrid((*edges, 2 * edges[-1] - edges[-2] if size > 1 else edges[0] + 1), False)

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
        frame = pd.DataFrame(
            values.T, ages if is_split else given.index, given.columns.drop("age", errors="ignore")
        )
        if "age" in given:
            return frame.reset_index() if is_split else frame.assign(age=given["age"])[given.columns]
        return frame


def series_input(name: str, given: Any) -> SeriesInput:
    """Ages are on the last axis, except in a frame whose index or one of whose columns is called `age`."""
    labels: Any = None
    data, down = given, False
    if isinstance(given, pd.DataFrame) and "age" in given:
        data, labels, down = given.drop(columns="age").T, given["age"], True
    elif isinstance(given, pd.Series | pd.DataFrame) and given.index.name == "age":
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
