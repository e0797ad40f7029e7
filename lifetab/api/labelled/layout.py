"""Several arguments as stacks on one grid, and the layout that gives results back as they came."""

import math
from collections.abc import Mapping, Sized
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from lifetab.api.labelled.aligning import Ages, bands_in_order_given, merged, rising, settle_ages
from lifetab.api.labelled.argument import Argument, Form, as_pandas, read_argument
from lifetab.api.labelled.bands import bands_of
from lifetab.api.labelled.checking import numbers, of_type
from lifetab.api.labelled.finding_ages import counts_rows
from lifetab.api.labelled.pairing_series import series_order
from lifetab.api.labelled.warning import series_name, warn
from lifetab.raw.words.ages import Band
from lifetab.transforms.ages import AgeGrid
from lifetab.transforms.arrays import Floats, Ints, Mask
from lifetab.transforms.errors import LifetabError


@dataclass(frozen=True, eq=False)
class Layout:
    """The ages and the series of what a user gave."""

    grid: AgeGrid
    leading: tuple[int, ...] = ()
    """The shape before the ages: () for one series."""
    series: pd.Index | None = None
    """The label of each series, if they have any."""
    form: Form | None = field(default=None, repr=False)
    order: Ints | None = field(default=None, repr=False)
    """Where each of the grid's ages stood in the first argument, if they were out of order."""
    rows: pd.Index | None = field(default=None, repr=False)
    """The first argument's own labels along its ages."""
    widths: Floats | None = field(default=None, repr=False)
    """Of each band without the ages left out after it, where gaps were allowed."""
    restores_order: bool = field(default=True, repr=False)
    """False for a life table, whose columns rise by age whatever order its data came in."""

    def __len__(self) -> int:
        return math.prod(self.leading)

    def of_table(self, grid: AgeGrid) -> "Layout":
        """For a life table made from this input. On the same ages it still pairs with the input's rows."""
        if np.array_equal(grid.ages, self.grid.ages):
            return replace(self, grid=grid, form=None, restores_order=False)
        return Layout(grid, self.leading, self.series)

    def read(self, name: str, given: Any) -> Floats:
        """A further argument as a stack on these ages and series. One number or one series serves for all."""
        shape, given = (len(self), len(self.grid)), as_pandas(given)
        if isinstance(given, pd.Series | pd.DataFrame) or _is_list_of_series(given):
            argument = _argument(name, given, shape[1])
            # A table from q_x closes its last band, though the user may write it as open.
            bands = bands_of(self.grid)
            bands = bands if self.grid.is_open else [*bands[:-1], Band(bands[-1].age, None)]
            as_given = bands if self.order is None else [bands[place] for place in np.argsort(self.order)]
            ages = Ages("the table", as_given, self.rows)
            own = bands_in_order_given(argument, ages)
            merged({ages.source: ages.bands, name: own})
            values = _by_rising_age(argument.values, rising(own))
            if len(values) > 1:
                values = self.in_order(name, values, argument.series)
            return np.broadcast_to(values, shape)
        values = numbers(name, given)
        if self.order is not None and values.size > 1:
            remedy = f"The other data are not in order of age, so label {name} by age too."
            if self.restores_order:
                raise LifetabError(remedy)
            warn("paired_by_position", f"{name} is taken to be in order of age. {remedy}")
        try:
            return np.broadcast_to(values, (*(self.leading or (1,)), shape[1])).reshape(shape)
        except ValueError:
            raise LifetabError(f"Give {name} as one number, or one for each of {shape[1]} ages.") from None

    def in_order(self, name: str, values: NDArray[Any], series: pd.Index | None) -> NDArray[Any]:
        """Rows that belong to the labels `series`, in the order of this layout's."""
        order = series_order(name, series, "the other data", self.series)
        if len(values) != len(self):
            raise LifetabError(f"{name} has {len(values)} series, where there should be {len(self)}.")
        return values if order is None else values[order]

    def one_for_each(self, name: str, given: Any) -> NDArray[Any]:
        """One value, or one for each series: in their order, or by their labels in a Series or dict."""
        given = as_pandas(given)
        try:
            values = np.ravel(numbers(name, given) if np.ma.isMaskedArray(given) else given)
        except ValueError:
            values = np.empty(0)
        if len(values) not in (1, len(self)):
            raise LifetabError(f"{name} must be one value, or one for each series.")
        if isinstance(given, pd.Series) and len(self) > 1:
            return self.in_order(name, values, given.index)
        return np.broadcast_to(values, len(self))

    def refuse(self, name: str, values: Floats, where: Mask, rule: str) -> None:
        """Raises for the first value at fault, if any is, with its age and its series."""
        if where.any():
            row, position = np.argwhere(where)[0]
            series = f" of series {series_name(self.series, row)}" if len(values) > 1 else ""
            raise LifetabError(
                f"{name} is {values[row, position]:g} at age {self.grid.ages[position]}{series}: {rule}."
            )

    def require_counts(self, name: str, values: Floats) -> None:
        if not 0 <= values.min() <= values.max() < np.inf:
            rule = "it must be a number, 0 or more, and cannot be missing or masked"
            self.refuse(name, values, ~(np.isfinite(values) & (values >= 0)), rule)

    def by_age(self, values: Floats, grid: AgeGrid | None = None) -> Any:
        """A stack as an array, Series or DataFrame like the first argument; on `grid` if its ages differ."""
        is_regrouped = grid is not None and not np.array_equal(grid.ages, self.grid.ages)
        if self.order is not None and self.restores_order and not is_regrouped:
            values = values[:, np.argsort(self.order)]
        if self.form is None:
            return values.reshape(*self.leading, -1)
        return (
            self.form.on_other_ages(values, grid.ages) if grid and is_regrouped else self.form.filled(values)
        )

    def by_series(self, values: NDArray[Any]) -> Any:
        """One value for each series: a number for one, a Series for labelled ones, else an array."""
        if not self.leading:
            return values.item()
        return values.reshape(self.leading) if self.series is None else pd.Series(values, self.series)

    def with_labels(self, frame: pd.DataFrame, rows: Ints) -> pd.DataFrame:
        """`frame`, whose rows belong to the series `rows`, with columns for their labels at its end."""
        if self.series is None or counts_rows(self.series):
            return frame
        frame = frame.copy()
        for level, name in enumerate(self.series.names):
            heading = "label" if name is None else str(name)
            while heading in (*frame.columns, *frame.index.names):
                heading += "_label"
            frame[heading] = self.series.get_level_values(level)[rows].array
        return frame

    def frame(self, columns: Mapping[Any, NDArray[Any]]) -> pd.DataFrame:
        """Stacks as columns, one row for each series and age. Several series are numbered in `series`."""
        rows = np.arange(len(self)).repeat(len(self.grid))
        ages = {
            "age": np.tile(self.grid.ages, len(self)),
            "age_width": pd.array(np.tile(self.grid.widths, len(self)), dtype="Int64"),
        }
        numbered = {"series": rows} if self.leading else {}
        values = {name: stack.ravel() for name, stack in columns.items()}
        return self.with_labels(pd.DataFrame(numbered | ages | values), rows)


def _is_list_of_series(given: Any) -> bool:
    return isinstance(given, list | tuple) and bool(given) and all(isinstance(s, pd.Series) for s in given)


def _argument(
    name: str, given: Any, size: int | None, ages: Any = None, first: int | None = None
) -> Argument:
    if not _is_list_of_series(given):
        return read_argument(name, given, size)
    parts = {f"{name}[{number}]": series for number, series in enumerate(given)}
    layout, stacks = read_by_age(parts, ages, first, counts=False)
    one = read_argument(name, given[0], size)
    values = np.concatenate(list(stacks.values()))
    values = values if layout.order is None else values[:, np.argsort(layout.order)]
    return replace(one, values=values, leading=(len(values),), series=None, form=None)


def _by_rising_age(values: Floats, order: Ints | None) -> Floats:
    return values if order is None else values[:, order]


def read_by_age(
    arguments: Mapping[str, Any],
    ages: Any = None,
    first_age: int | None = None,
    open_ended: bool | None = None,
    *,
    open_if_bare: bool = False,
    gaps_allowed: bool = False,
    counts: bool = True,
) -> tuple[Layout, dict[str, Floats]]:
    """The arguments as stacks, series by rising ages, aligned by label; and the layout of the first.

    The last band is open if `open_ended` says so; if that is None, as its label says; and if the label is a
    bare number, if `open_if_bare`. Every value must be a number from 0 up, unless `counts` is false.
    """
    size = len(ages) if np.iterable(ages) and isinstance(ages, Sized) else None
    first_age = of_type("first_age", first_age, int | None)
    given = [_argument(name, value, size, ages, first_age) for name, value in arguments.items()]
    first = given[0]
    grid, widths, orders = settle_ages(given, ages, first_age, open_ended, open_if_bare, gaps_allowed)
    named = next((argument for argument in given if argument.series is not None), first)
    layout = Layout(
        grid, first.leading, named.series, first.form, orders.get(first.name), first.labels, widths
    )
    stacks = {}
    for argument in given:
        order = series_order(argument.name, argument.series, named.name, named.series)
        if (
            len(argument.values) != len(first.values)
            or len({argument.leading, first.leading} - {(), (1,)}) > 1
        ):
            raise LifetabError(
                f"{first.name} has shape {(*first.leading, len(grid))} and {argument.name} "
                f"{(*argument.leading, len(grid))}; they must agree."
            )
        values = _by_rising_age(argument.values, orders.get(argument.name))
        stacks[argument.name] = values if order is None else values[order]
        if counts:
            layout.require_counts(argument.name, stacks[argument.name])
    return layout, stacks
