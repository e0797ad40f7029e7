"""Life annuities, assurances and commutation columns, on tables by single ages.

An open group dies at its constant rate. A value that needs ages beyond a partial table is NaN.
"""

import numpy as np

from lifetab.transforms.ages import AgeGrid
from lifetab.transforms.arrays import Floats, Ints, ratio, sum_above
from lifetab.transforms.errors import LifetabError
from lifetab.transforms.life_tables.identities import Tables
from lifetab.transforms.life_tables.survivors import refuse_at, tables_with_ax


def _survival(tables: Tables, ages: Ints) -> Floats:
    """The chance of living one more year, at ages that may lie past the table's end."""
    grid = tables.grid
    if (grid.widths > 1).any():
        raise LifetabError(f"Yearly payments need single ages, not {grid}. Interpolate the table first.")
    closed = len(grid.edges) - 1
    beyond = np.exp(-tables.mx[:, -1]) if grid.is_open else np.where(tables.qx.max(axis=1) == 1, 0, np.nan)
    return np.column_stack([1 - tables.qx[:, :closed], beyond])[:, np.minimum(ages - grid.edges[0], closed)]


def _discount(interest: float) -> float:
    if not -1 < interest < np.inf:
        raise LifetabError(f"The interest is {interest}. Give a yearly rate above -1, such as 0.04.")
    return 1 / (1 + interest)


def _due_and_endowment(tables: Tables, interest: float, term: int | None) -> tuple[Floats, Floats]:
    """ä, and the value of 1 paid to those alive when the term ends."""
    v, ages = _discount(interest), tables.grid.ages
    due, endowment = np.zeros(tables.lx.shape), np.zeros(tables.lx.shape)
    if term is None:
        carried = v * _survival(tables, np.r_[ages, ages[-1] + 1])
        refuse_at(carried[:, -1:] >= 1, ages[-1:], "the open group's value is infinite. Raise the interest.")
        value = 1 / (1 - carried[:, -1])
        for position in reversed(range(len(ages))):
            due[:, position] = value = 1 + carried[:, position] * value
    elif term < 1 or term % 1:
        raise LifetabError(f"The term is {term}. Give a whole number of years, or None for life.")
    else:
        endowment += 1
        for year in range(int(term)):
            due += endowment
            endowment *= v * _survival(tables, ages + year)
    return np.where(tables.lx > 0, due, np.nan), endowment


def annuity(tables: Tables, interest: float, term: int | None = None, due: bool = True) -> Floats:
    """At each age, the value of 1 a year while alive: paid in advance (ä), or if not `due` in arrears."""
    value, endowment = _due_and_endowment(tables, interest, term)
    return value if due else value - 1 + endowment


def assurance(tables: Tables, interest: float, term: int | None = None, endowment: bool = False) -> Floats:
    """The value of 1 at the end of the year of death, or with `endowment` at the term's end if sooner."""
    due, on_survival = _due_and_endowment(tables, interest, term)
    value = 1 - interest * _discount(interest) * due
    return value if endowment else value - on_survival


def commutation(tables: Tables, interest: float) -> dict[str, Floats]:
    """D = v^x·l and C = v^(x+1)·d for one year of age; N and M sum them, and S and R sum those."""
    v, ages = _discount(interest), tables.grid.ages
    survival = _survival(tables, ages)
    discounted = v**ages * tables.lx
    columns = {"D": discounted, "C": v * discounted * (1 - survival)}
    for once, twice, value in (("N", "S", annuity), ("M", "R", assurance)):
        columns[once] = np.where(tables.lx == 0, 0, discounted * value(tables, interest))
        terms = columns[once].copy()
        if tables.grid.is_open:
            terms[:, -1] /= 1 - v * survival[:, -1]
        columns[twice] = sum_above(terms)
    return columns


def joint_lives(first: Tables, second: Tables, older_by: int = 0) -> Tables:
    """The table of two independent lives until either dies, by the age of the first.

    The second is `older_by` years older. `annuity` and `assurance` value it like any table.
    """
    grids = ((first.grid, 0), (second.grid, older_by))
    start = max(grid.edges[0] - shift for grid, shift in grids)
    ends = [grid.edges[-1] - shift for grid, shift in grids if not grid.is_open]
    end = min(ends) if ends else max(grid.edges[-1] - shift for grid, shift in grids)
    if end <= start:
        raise LifetabError(f"The tables have no ages {older_by} years apart. Check `older_by`.")
    grid = AgeGrid(tuple(range(start, end + 1)), is_open=not ends)
    qx = 1 - _survival(first, grid.ages) * _survival(second, grid.ages + older_by)
    ax = np.full(qx.shape, 0.5)
    if grid.is_open:
        qx[:, -1], ax[:, -1] = 1, ratio(1, first.mx[:, -1] + second.mx[:, -1])
    return tables_with_ax(qx, ax, grid, first.lx[0, 0])


def last_survivor_annuity(first: Tables, second: Tables, interest: float, older_by: int = 0) -> Floats:
    """ä while either lives, at the ages of `joint_lives`: ä_x + ä_y − ä_xy."""
    joint = joint_lives(first, second, older_by)
    one, other = (
        annuity(table, interest)[:, np.minimum(ages - table.grid.edges[0], len(table.grid) - 1)]
        for table, ages in ((first, joint.grid.ages), (second, joint.grid.ages + older_by))
    )
    return one + other - annuity(joint, interest)
