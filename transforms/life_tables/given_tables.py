"""Whole life tables from the columns that a file gives: any of qx, lx, dx and mx, with what else it has."""

from collections.abc import Mapping

import numpy as np

from lifetab.transforms.ages import AgeGrid, Counts
from lifetab.transforms.arrays import Floats, Ints, at_next_age, ratio, sum_above
from lifetab.transforms.findings import Finding, flag_ages, flag_rows
from lifetab.transforms.life_tables.identities import Tables, tables_from_probabilities, tables_from_rates
from lifetab.transforms.life_tables.old_age import ClosedTables, Closure

BASES = ("qx", "lx", "dx", "mx")
# With no more than this share left at the last age, when they die hardly bears on the younger ages.
FEW_SURVIVORS = 0.05
_YEARS_APART = 0.25


class _Columns:
    """The given columns on one grid that ends in an open group; NaN where the file has no value."""

    def __init__(self, given: Mapping[str, Counts], male_share: Floats) -> None:
        self.given, self.male_share = given, male_share
        longest = max((given[name].grid for name in BASES if name in given), key=len)
        self.grid = AgeGrid(longest.edges, True)
        self.findings: list[Finding] = []

    def __getitem__(self, name: str) -> Floats:
        if name not in self.given:
            return np.full((len(self.male_share), len(self.grid)), np.nan)
        return self.given[name].on(self.grid)

    def given_ax(self) -> Floats:
        """As printed, else from L and l."""
        widths, ax, lx = self.grid.widths, self["ax"], self["lx"]
        wide = widths >= 4
        are_shares = (ax[:, wide] <= 1).all(axis=1) & (wide.sum() > 2)
        ax = np.where(are_shares[:, None] & (widths > 1), ax * widths, ax)
        message = "No ax exceeds 1, so each is taken as a share of its band."
        self.findings += flag_rows("info", "ax_as_share", are_shares, message)
        message = "The ax at {ages} is wider than its band; the usual rule stands there."
        self.findings += flag_ages("warning", "ax_not_used", ax > widths, self.grid.ages, message)
        implied = ratio(self["person_years"] - widths * at_next_age(lx), lx - at_next_age(lx))
        ax = np.where(np.isnan(ax), implied, ax)
        return np.where((ax > 0) & (ax <= widths), ax, np.nan)

    def qx(self, ax: Floats) -> Floats:
        """From the first of BASES that reaches each age."""
        qx, dx = self["qx"], self["dx"]
        counted = np.where(np.isnan(dx), np.nan, sum_above(np.nan_to_num(dx)))
        for lx, after in ((self["lx"], at_next_age(self["lx"])), (counted, counted - dx)):
            qx = np.where(np.isnan(qx), np.where(lx == 0, 1, ratio(lx - after, lx)), qx)
        usual = tables_from_rates(self["mx"], self.grid, self.male_share).ax
        from_rates = tables_from_rates(
            self["mx"], self.grid, self.male_share, np.where(np.isnan(ax), usual, ax)
        )
        qx = np.where(np.isnan(qx), from_rates.qx, qx)
        qx[:, -1] = 1
        return qx

    def open_ex(self, qx: Floats, ax: Floats) -> Floats:
        """NaN where nothing says how long those who reach the last age live."""
        last = [self["ex"], self["ax"], ratio(1, self["mx"]), ratio(self["person_years"], self["lx"])]
        candidates = [column[:, -1] for column in last]
        if len(self.grid) > 1:
            width, q = self.grid.widths[-2], qx[:, -2]
            within = width - (width - np.nan_to_num(ax[:, -2], nan=width / 2)) * q
            candidates.append(ratio(self["ex"][:, -2] - within, 1 - q))
        found = np.full(len(qx), np.nan)
        for candidate in candidates:
            found = np.where(np.isnan(found) & (candidate > 0), candidate, found)
        return found


def _tables(qx: Floats, ax: Floats, grid: AgeGrid, male_share: Floats, open_ex: Floats) -> Tables:
    usual = tables_from_probabilities(qx, grid, male_share, open_ex=open_ex).ax
    return tables_from_probabilities(qx, grid, male_share, np.where(np.isnan(ax), usual, ax), open_ex=open_ex)


def given_tables(given: Mapping[str, Counts], male_share: Floats) -> Closure:
    """Each table on a radix of 100,000. One that does not say how it ends is closed only if few are left."""
    columns = _Columns(given, male_share)
    grid, ax = columns.grid, columns.given_ax()
    qx = columns.qx(ax)
    open_ex, closure = columns.open_ex(qx, ax), Closure(findings=columns.findings)
    left = np.prod(1 - qx[:, :-1], axis=1)
    usable = ~np.isnan(left) & (len(grid) > 1)
    closure.findings += flag_rows(
        "warning",
        "no_table",
        ~usable,
        "No table: it needs two ages or more, and an lx, qx, mx or dx that covers them all.",
    )
    if not usable.any():
        return closure
    last_age, last_width = grid.ages[-1], grid.widths[-2]
    assumed = np.isnan(open_ex) & (left <= FEW_SURVIVORS)
    open_ex[assumed] = last_width / 2
    remedy = "Give their ex, or the band in which the last of them die."
    closure.findings += flag_rows(
        "warning",
        "open_group_assumed",
        assumed & (left > 0),
        lambda row: (
            f"Nothing says how long the {left[row]:.2%} who reach {last_age} live; "
            f"they are given {last_width / 2:g} years each. {remedy}"
        ),
    )
    partial = usable & np.isnan(open_ex)
    closure.findings += flag_rows(
        "warning",
        "partial_table",
        partial,
        lambda row: f"{left[row]:.1%} reach {last_age}, so the table has no life expectancy. {remedy}",
    )
    # Half a year at the last age is how tables print q = 1. As an open group, some would outlive it.
    ends = usable & (assumed | ((open_ex == 0.5) & (last_width == 1)))
    ax[ends, -1] = open_ex[ends]
    for chosen, bands in (
        (usable & ~partial & ~ends, grid),
        (ends, AgeGrid((*grid.edges, int(last_age + last_width)), False)),
        (partial, AgeGrid(grid.edges, False)),
    ):
        if len(rows := np.flatnonzero(chosen)):
            kept = np.ix_(rows, np.arange(len(bands)))
            tables = _tables(qx[kept], ax[kept], bands, male_share[rows], open_ex[rows])
            closure.parts.append(ClosedTables.without_counts(rows, tables))
            closure.findings += _disagreements(tables, columns["ex"][kept], rows)
    return closure


def _disagreements(tables: Tables, printed_ex: Floats, rows: Ints) -> list[Finding]:
    """Among the last few survivors the print's rounding alone moves e_x."""
    apart = (np.abs(tables.ex - printed_ex) > _YEARS_APART) & (tables.lx > tables.lx[:, :1] / 100)
    message = (
        f"The file's ex is over {_YEARS_APART} years from what its other columns give at {{ages}}. "
        "It may be curtate, or mistyped; published_tables has it as given."
    )
    return [f.among(rows) for f in flag_ages("warning", "given_ex_differs", apart, tables.grid.ages, message)]
