"""The chance of living from one exact age to another, on tables by single ages.

An open group dies at its constant rate. A chance that needs ages beyond a partial table is NaN.
"""

import numpy as np

from lifetab.transforms.arrays import Floats, Ints, ratio
from lifetab.transforms.errors import LifetabError
from lifetab.transforms.life_tables.identities import Tables


def yearly_survival(tables: Tables, ages: Ints) -> Floats:
    """The chance of living one more year, at whole ages that may lie past the table's end."""
    grid = tables.grid
    if (grid.widths > 1).any():
        raise LifetabError(f"Yearly payments need single ages, not {grid}. Call single_ages() first.")
    closed = len(grid.edges) - 1
    beyond = np.exp(-tables.mx[:, -1]) if grid.is_open else np.where(tables.qx.max(axis=1) == 1, 0, np.nan)
    return np.column_stack([1 - tables.qx[:, :closed], beyond])[:, np.minimum(ages - grid.edges[0], closed)]


def _from_birthday(tables: Tables, ages: Ints, part: Floats, constant_force: bool) -> Floats:
    """1 − t·q with deaths uniform in the year of age, or p^t with a constant force."""
    whole_year = yearly_survival(tables, ages)
    is_constant = constant_force | (tables.grid.is_open & (ages >= tables.grid.edges[-1]))
    return np.where(part > 0, np.where(is_constant, whole_year**part, 1 - part * (1 - whole_year)), 1)


def survival(tables: Tables, ages: Floats, years: float | Floats, constant_force: bool = False) -> Floats:
    """Tables by `ages`: the chance of living `years` more, at most one; 0 where nobody is left."""
    whole = np.floor(ages).astype(np.int64)
    start = ages - whole
    end = start + years
    at_start = _from_birthday(tables, whole, start, constant_force)
    at_end = _from_birthday(tables, whole, np.minimum(end, 1), constant_force)
    if (end > 1).any():
        at_end *= _from_birthday(tables, whole + 1, np.maximum(end - 1, 0), constant_force)
    return np.where(at_start == 0, 0, ratio(at_end, at_start))


def is_reached(tables: Tables, ages: Floats, constant_force: bool = False) -> Floats:
    """1 at the ages that somebody reaches, and NaN at the others."""
    grid = tables.grid
    outside = ~((ages >= grid.edges[0]) & (ages < (1e6 if grid.is_open else grid.edges[-1])))
    if outside.any():
        raise LifetabError(f"Age {ages[outside][0]:g} is not in the table. Choose one of {grid}.")
    whole = np.floor(ages).astype(np.int64)
    at_birthday = tables.lx[:, np.minimum(whole - grid.edges[0], len(grid) - 1)]
    return np.where(at_birthday * _from_birthday(tables, whole, ages - whole, constant_force) > 0, 1, np.nan)
