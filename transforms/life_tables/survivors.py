"""Life tables from what old sources give: survivors, deaths alone, or persons living in each year."""

import numpy as np
from numpy.typing import ArrayLike

from lifetab.transforms.ages import AgeGrid, Counts
from lifetab.transforms.arrays import Floats, Mask, at_next_age, ratio, sum_above
from lifetab.transforms.errors import LifetabError
from lifetab.transforms.findings import Finding, flag_rows
from lifetab.transforms.life_tables.identities import RADIX, Tables, tables_from_probabilities


def refuse_at(wrong: Mask, ages: ArrayLike, problem: str) -> None:
    """Raise `problem` for the first wrong cell of a stack of series by ages."""
    if wrong.any():
        row, position = np.argwhere(wrong)[0]
        raise LifetabError(f"Series {row + 1}, age {np.asarray(ages)[position]}: {problem}")


def tables_with_ax(qx: Floats, ax: Floats, grid: AgeGrid, radix: float) -> Tables:
    """Tables whose a_x is given, so that sex plays no part. An open group's a is its expectation."""
    return tables_from_probabilities(qx, grid, np.zeros(len(qx)), ax, radix, ax[:, -1])


def edge_survivors(tables: Tables) -> Floats:
    """l at every edge of the grid: `lx`, and the survivors of the last band where that is closed."""
    if tables.grid.is_open:
        return tables.lx
    return np.column_stack([tables.lx, tables.lx[:, -1] - tables.dx[:, -1]])


def tables_from_survivors(
    lx: Floats, ages: ArrayLike, open_ex: ArrayLike | None = None, radix: float = RADIX
) -> Tables:
    """Tables from survivors at exact ages, at any steps, with deaths spread evenly over each step.

    Survivors of the last age live `open_ex` more years; without it such a table has no e_x.
    """
    edges = np.asarray(ages, dtype=float)
    if lx.ndim != 2 or edges.shape != lx.shape[1:] or not all(age.is_integer() for age in edges):
        raise LifetabError("Give survivors as series by ages, and one whole age for each column.")
    grid = AgeGrid(tuple(map(int, edges)), is_open=open_ex is not None)
    refuse_at(~np.isfinite(lx) | (lx < 0), grid.edges, "survivors are missing or negative. Give a count.")
    refuse_at(lx[:, :1] == 0, grid.edges, "nobody is alive at the first age. Leave the series out.")
    refuse_at(np.diff(lx) > 0, grid.edges[1:], "survivors rise. Check this figure and the one before.")
    qx = np.where(lx > 0, ratio(lx - at_next_age(lx, 0), lx), 1)[:, : len(grid)]
    ax = np.tile(grid.widths / 2, (len(lx), 1))
    if open_ex is not None:
        ax[:, -1] = open_ex
        refuse_at(~(ax > 0) | np.isinf(ax), grid.ages, "`open_ex` must be a positive number of years.")
    return tables_with_ax(qx, ax, grid, radix)


def tables_from_deaths(deaths: Counts, open_ex: ArrayLike | None = None) -> tuple[Tables, list[Finding]]:
    """Halley's method: take the deaths as those of one cohort. An open group needs `open_ex`."""
    grid, values = deaths.grid, deaths.values
    if grid.is_open != (open_ex is not None):
        raise LifetabError("Give `open_ex`, the years lived in the open group, if and only if there is one.")
    refuse_at(~(values >= 0), grid.ages, "deaths are missing or negative. Give a count; 0 if none died.")
    lx = np.pad(sum_above(values), ((0, 0), (0, int(not grid.is_open))))
    return tables_from_survivors(lx, grid.edges, open_ex), stationary_warning(len(deaths))


def stationary_warning(tables: int) -> list[Finding]:
    return flag_rows(
        "warning",
        "stationary_assumed",
        np.ones(tables, dtype=bool),
        "A table from deaths alone holds only if births and mortality were constant for a lifetime, "
        "with no migration. In a growing population it understates the expectation of life.",
    )


def tables_from_persons(persons: Floats, births: Floats) -> Tables:
    """Tables whose L is a stationary population by single ages from 0; its last column is an open group.

    Survivors at a birthday are the mean of the years on either side, and straight in the last closed year.
    """
    years = persons[:, :-1]
    lx = np.column_stack([births, (years[:, :-1] + years[:, 1:]) / 2])
    lx = np.column_stack([lx, 2 * years[:, -1] - lx[:, -1]])
    ages = np.arange(lx.shape[1])
    refuse_at(np.diff(np.column_stack([births, years])) > 0, ages, "persons rise. Smooth them first.")
    even = tables_from_survivors(lx, ages, ratio(persons[:, -1], lx[:, -1]))
    ax, died = even.ax.copy(), -np.diff(lx)
    ax[:, :-1] = np.where(died > 0, ratio(years - lx[:, 1:], died), 0.5)
    return tables_with_ax(even.qx, ax, even.grid, RADIX)


def rebased(tables: Tables, age: int, radix: float) -> Floats:
    """l_x scaled to `radix` at `age`; NaN in a table where nobody reaches it."""
    if age not in tables.grid.ages:
        raise LifetabError(f"No band starts at age {age}. Choose the start of one of {tables.grid}.")
    return radix * ratio(tables.lx, tables.lx[:, [tables.grid.edges.index(age)]])


def require_same_ages(first: Tables, second: Tables) -> None:
    if first.grid != second.grid:
        raise LifetabError(f"The tables have ages {first.grid} and {second.grid}. Build both on the same.")


def blend(first: Tables, second: Tables, first_share: float) -> Tables:
    """The table of a cohort of which `first_share` is born under `first`. Lambert took one third town."""
    require_same_ages(first, second)
    if not 0 <= first_share <= 1:
        raise LifetabError(f"The first table's share is {first_share}. Give one from 0 to 1.")
    one, other = first_share / first.lx[:, :1], (1 - first_share) / second.lx[:, :1]
    lx, dx = one * first.lx + other * second.lx, one * first.dx + other * second.dx
    lived = one * first.dx * first.ax + other * second.dx * second.ax
    ax = np.where(dx == 0, first.ax, ratio(lived, dx))
    return tables_with_ax(np.where(lx == 0, 1, ratio(dx, lx)), ax, first.grid, first.lx[0, 0])
