"""Counts for the methods that also serve a range of ages, where a bare last age need not be an open group."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from lifetab.api.labelled import Layout, read_by_age, warn
from lifetab.api.labelled.argument import read_argument
from lifetab.api.labelled.bands import is_band
from lifetab.api.labelled.finding_ages import Evidence
from lifetab.transforms.ages import AgeGrid
from lifetab.transforms.arrays import Floats


def read_counts(
    arguments: Mapping[str, Any],
    ages: ArrayLike | None,
    first_age: int | None,
    open_ended: bool | None,
    surely_open_from: int,
) -> tuple[Layout, dict[str, Floats]]:
    """Single ages that stop at 74 or 89 end there. Another bare last age is open; if low, with a warning."""
    layout, stacks = read_by_age(arguments, ages, first_age, open_ended, open_if_bare=True)
    grid, last = layout.grid, layout.grid.edges[-1]
    labels = [
        *([] if ages is None else np.ravel(np.asarray(ages, dtype=object))),
        *([] if layout.rows is None else layout.rows),
    ]
    if open_ended is not None or not grid.is_open or any(map(is_band, labels)):
        return layout, stacks
    if last % 5 == 4 and last < 99 and grid.is_single[-2:-1].all():
        return replace(layout, grid=AgeGrid((*grid.edges, last + 1), False)), stacks
    if last < surely_open_from:
        warn(
            "open_group_assumed", f"The last age, {last}, is taken as {last}+. Say open_ended=True or False."
        )
    return layout, stacks


def names_ages(given: Any) -> bool:
    """Whether an argument has bands of its own, which may differ from those of the others."""
    return not np.isscalar(given) and read_argument("an argument", given).evidence >= Evidence.STEPS


def by_series(layout: Layout, columns: Mapping[str, Any]) -> Any:
    """A Series of the measures for one population, and a DataFrame with a row each for several."""
    frame = pd.DataFrame(dict(columns), index=layout.series)
    return frame if layout.leading else frame.iloc[0].rename(None)
