"""Life annuities, assurances and commutation columns, on tables by single ages.

Dickson, Hardy and Waters (2009), Actuarial Mathematics for Life Contingent Risks, chapters 4 and 5.
Every value is tables by ages: the table's own, or the exact `ages` given, which may have fractions.
An open group dies at its constant rate. A value that needs ages beyond a partial table is NaN.
"""

from dataclasses import replace

import numpy as np

from lifetab.transforms.actuarial.payments import (
    WOOLHOUSE_HOLDS_BELOW,
    Payments,
    discount,
    is_count,
    is_number,
)
from lifetab.transforms.actuarial.survival import is_reached, survival, yearly_survival
from lifetab.transforms.ages import AgeGrid
from lifetab.transforms.arrays import Floats, ratio, sum_above
from lifetab.transforms.errors import LifetabError
from lifetab.transforms.life_tables.identities import Tables
from lifetab.transforms.life_tables.survivors import refuse_at, tables_with_ax

YEARLY = Payments()


def _for_life(paid: Floats, carried: Floats) -> Floats:
    """V_x = paid_x + carried_x·V_x+1, where the last year repeats for ever."""
    value = np.empty(paid.shape)
    value[..., -1] = paid[..., -1] / (1 - carried[..., -1])
    for year in reversed(range(paid.shape[-1] - 1)):
        value[..., year] = paid[..., year] + carried[..., year] * value[..., year + 1]
    return value


def _undeferred(
    tables: Tables, v: float, term: int | None, payments: Payments, ages: Floats
) -> tuple[Floats, Floats]:
    """The annuity in advance, and the value of its last year's amount to those who outlive the term."""
    fractions, fraction = np.unique(ages % 1, return_inverse=True)
    years = np.arange(tables.grid.edges[0], tables.grid.edges[-1] + 2)
    paid, carried = payments.one_year(tables, fractions[:, None] + years, v)

    def after(elapsed: int, values: Floats) -> Floats:
        return values[:, fraction, np.minimum(ages.astype(int) + elapsed, years[-1]) - years[0]]

    due, endowment = np.zeros((2, len(paid), len(ages)))
    if term is None:
        problem = "the open group's value is infinite. Raise the interest."
        refuse_at(carried[:, :1, -1] >= 1, tables.grid.ages[-1:], problem)
        level = _for_life(paid, carried)
        due = after(0, _for_life(level, carried) if payments.increasing else level)
    elif not is_count(term):
        raise LifetabError(f"The term is {term!r}. Give a whole number of years, or None for life.")
    else:
        endowment += 1
        for year in range(int(term)):
            due += (year + 1 if payments.increasing else 1) * endowment * after(year, paid)
            endowment *= after(year, carried)
        endowment *= term if payments.increasing else 1
    if payments.within_year == "woolhouse" and payments.frequency != 1:
        due[after(0, carried) < v * np.exp(-WOOLHOUSE_HOLDS_BELOW)] = np.nan
    return due, endowment


def _values(
    tables: Tables, interest: float, term: int | None, payments: Payments, ages: Floats | None
) -> tuple[Floats, Floats, Floats]:
    """The annuity in advance, and the values of every rise in its yearly amount and of its ending."""
    v = discount(interest)
    ages = tables.grid.ages.astype(float) if ages is None else ages
    waited = pure_endowment(tables, interest, payments.deferred, payments, ages)
    # Rounded, so that 64.3 deferred by 0.7 is 65 and not a hair less.
    starts = np.round(ages + payments.deferred, 12)
    due, ending = _undeferred(tables, v, term, payments, starts)
    rises = (
        _undeferred(tables, v, term, replace(payments, frequency=1, increasing=False), starts)[0]
        if payments.increasing
        else 1.0
    )
    due, rises, ending = (np.where(waited == 0, 0, waited * value) for value in (due, rises, ending))
    return due, rises, ending


def pure_endowment(
    tables: Tables, interest: float, term: float, payments: Payments = YEARLY, ages: Floats | None = None
) -> Floats:
    """The value of 1 paid after `term` years to those then alive: v^n·l_x+n / l_x."""
    if not (is_number(term) and (term == 0 or (term > 0 and is_count(np.ceil(term))))):
        raise LifetabError(f"The term is {term!r}. Give a number of years, 0 or more.")
    ages = tables.grid.ages.astype(float) if ages is None else ages
    value: Floats = is_reached(tables, ages, payments.constant_force) * discount(interest) ** term
    for year in range(int(np.ceil(term))):
        value *= survival(tables, ages + year, min(1, term - year), payments.constant_force)
    return value


def annuity(
    tables: Tables,
    interest: float,
    term: int | None = None,
    due: bool = True,
    payments: Payments = YEARLY,
    ages: Floats | None = None,
) -> Floats:
    """The value of the payments while alive: in advance (ä), or if not `due` in arrears."""
    value, rises, ending = _values(tables, interest, term, payments, ages)
    return value if due else value - payments.interval * (rises - ending)


def assurance(
    tables: Tables,
    interest: float,
    term: int | None = None,
    endowment: bool = False,
    payments: Payments = YEARLY,
    ages: Floats | None = None,
) -> Floats:
    """The value of 1 at the end of the year of death, or of its m-th part: A = 1 − d(m)·ä(m) − E.

    With `endowment` it is paid at the term's end if that is sooner.
    """
    due, rises, ending = _values(tables, interest, term, payments, ages)
    value = rises - payments.discount_rate(discount(interest)) * due
    return value if endowment else value - ending


def commutation(tables: Tables, interest: float) -> dict[str, Floats]:
    """D = v^x·l and C = v^(x+1)·d for one year of age; N and M sum them, and S and R sum those."""
    v, ages = discount(interest), tables.grid.ages
    surviving = yearly_survival(tables, ages)
    discounted = v**ages * tables.lx
    columns = {"D": discounted, "C": v * discounted * (1 - surviving)}
    for once, twice, value in (("N", "S", annuity), ("M", "R", assurance)):
        columns[once] = np.where(tables.lx == 0, 0, discounted * value(tables, interest))
        terms = columns[once].copy()
        if tables.grid.is_open:
            terms[:, -1] /= 1 - v * surviving[:, -1]
        columns[twice] = sum_above(terms)
    return columns


def joint_lives(first: Tables, second: Tables, older_by: int = 0) -> Tables:
    """The table of two independent lives until either dies, by the age of the first.

    The second is `older_by` years older. `annuity` and `assurance` value it like any table.
    """
    if not is_number(older_by) or older_by % 1 != 0:
        raise LifetabError(f"older_by is {older_by!r}. Give a whole number of years, below 0 if younger.")
    older_by = int(older_by)
    grids = ((first.grid, 0), (second.grid, older_by))
    start = max(grid.edges[0] - shift for grid, shift in grids)
    ends = [grid.edges[-1] - shift for grid, shift in grids if not grid.is_open]
    end = min(ends) if ends else max(grid.edges[-1] - shift for grid, shift in grids)
    if end <= start:
        raise LifetabError(f"The tables have no ages {older_by} years apart. Check `older_by`.")
    grid = AgeGrid(tuple(range(start, end + 1)), is_open=not ends)
    qx = 1 - yearly_survival(first, grid.ages) * yearly_survival(second, grid.ages + older_by)
    ax = np.full(qx.shape, 0.5)
    if grid.is_open:
        qx[:, -1], ax[:, -1] = 1, ratio(1, first.mx[:, -1] + second.mx[:, -1])
    return tables_with_ax(qx, ax, grid, first.lx[0, 0])


def last_survivor_annuity(first: Tables, second: Tables, interest: float, older_by: int = 0) -> Floats:
    """ä while either lives, at the ages of `joint_lives`: ä_x + ä_y − ä_xy."""
    joint = joint_lives(first, second, older_by)
    one, other = (
        annuity(table, interest)[:, np.minimum(ages - table.grid.edges[0], len(table.grid) - 1)]
        for table, ages in ((first, joint.grid.ages), (second, joint.grid.ages + int(older_by)))
    )
    return one + other - annuity(joint, interest)
