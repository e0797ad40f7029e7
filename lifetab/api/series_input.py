"""The reader of one argument that the first release had, kept for the programs that call it."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lifetab.api.labelled import Layout, read_by_age
from lifetab.api.labelled.argument import read_argument
from lifetab.transforms.ages import AgeGrid
from lifetab.transforms.arrays import Floats, Mask
from lifetab.transforms.errors import LifetabError


@dataclass(frozen=True)
class SeriesInput:
    """`values` is series by ages, in the order given."""

    name: str
    given: Any
    values: Floats
    shape: tuple[int, ...]
    labels: Any = None
    ages_run_down: bool = False

    def grid(self, ages: ArrayLike | None, first_age: int | None, open_ended: bool | None) -> AgeGrid:
        layout, _ = read_by_age({self.name: self.given}, ages, first_age, open_ended, counts=False)
        if layout.order is not None:
            raise LifetabError(f"The ages of {self.name} must rise.")
        return layout.grid

    def refuse(self, where: Mask, grid: AgeGrid, rule: str) -> None:
        Layout(grid).refuse(self.name, self.values, where, rule)

    def require_same_ages(self, other: "SeriesInput") -> None:
        _, stacks = read_by_age({self.name: self.given, other.name: other.given}, counts=False)
        if not np.array_equal(stacks[other.name], other.values, equal_nan=True):
            raise LifetabError(f"Give {self.name} and {other.name} in the same order.")

    def check_counts(self, grid: AgeGrid) -> None:
        Layout(grid).require_counts(self.name, self.values)

    def shaped_like_given(self, values: Floats, grid: AgeGrid) -> Any:
        form = read_argument(self.name, self.given).form
        if form is None:
            return values.reshape(*self.shape[:-1], -1)
        return (
            form.filled(values)
            if values.shape == self.values.shape
            else form.on_other_ages(values, grid.ages)
        )


def series_input(name: str, given: Any) -> SeriesInput:
    argument = read_argument(name, given)
    shape = (*argument.leading, argument.values.shape[1])
    runs_down = argument.form is not None and argument.form.place.axis != "columns"
    return SeriesInput(name, given, argument.values, shape, argument.labels, runs_down)
