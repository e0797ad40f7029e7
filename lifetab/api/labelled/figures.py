"""Arguments that hold one figure for each series, and no ages."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from lifetab.api.labelled.argument import as_pandas
from lifetab.api.labelled.checking import numbers
from lifetab.api.labelled.layout import Layout
from lifetab.transforms.ages import AgeGrid
from lifetab.transforms.arrays import Floats
from lifetab.transforms.errors import LifetabError


def layout_of_figures(arguments: Mapping[str, Any], grid: AgeGrid) -> Layout:
    """The series of the first argument that has labels, or else the shape of the largest."""
    given = {name: as_pandas(value) for name, value in arguments.items() if value is not None}
    shapes = {name: np.asarray(value, dtype=object).shape for name, value in given.items()}
    for name, shape in shapes.items():
        if 0 in shape or isinstance(given[name], pd.DataFrame):
            raise LifetabError(f"{name} must be one value, or one for each series.")
    for value in given.values():
        if isinstance(value, pd.Series):
            return Layout(grid, (len(value),), value.index)
    if len({shape for shape in shapes.values() if np.prod(shape) > 1}) > 1:
        raise LifetabError(f"Each of {', '.join(given)} must be one value, or one for each series.")
    return Layout(grid, max(shapes.values(), key=lambda shape: (np.prod(shape), len(shape)), default=()))


def figures(layout: Layout, name: str, given: Any) -> Floats:
    """A finite number for each series."""
    values = numbers(name, layout.one_for_each(name, given))
    if not np.isfinite(values).all():
        raise LifetabError(f"{name} must hold numbers, none of them missing.")
    return values


def optional_figures(layout: Layout, name: str, given: Any) -> Floats | None:
    return None if given is None else figures(layout, name, given)


def growth_rates(layout: Layout, given: Any) -> Floats:
    growth = figures(layout, "growth", given)
    if (np.abs(growth) >= 0.25).any():
        raise LifetabError("growth must be a yearly rate, not a percentage: 0.02 for 2% a year.")
    return growth
